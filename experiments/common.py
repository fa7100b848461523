"""The base case, and how the experiments write their output."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import decide
from preferences.arrays import Array

OUT = Path("out/experiments")
#: Real data that the project may not ship; experiments that need it skip without it.
DATA = Path(os.environ.get("VIATICAL_DATA", "../shared/data"))
MODELS = ["expected-value", "expected-utility", "rank-dependent", "prospect"]
SURVIVAL = [0.1717, 0.4850, 0.0572]
POLAND = {"male": "soa:2871", "female": "soa:2872"}
Case = dict[str, Any]
R = TypeVar("R", bound=decide.Result)


def solved(case: Case, kind: type[R]) -> R:
    result = decide.solve(case)
    assert isinstance(result, kind)
    return result


def resale_case(model: str, premium: float = 1.4817, price: float = 80, **preference: Any) -> Case:
    """Return the base case of Dębicka and Heilpern (2020)."""
    return {
        "problem": "resale",
        "policy": {"benefit": 100, "premium": premium},
        "insured": {"discount_rate": 0.02},
        "prognosis": {"yearly_survival": SURVIVAL},
        "offer": {"price": price},
        "preference": {"model": model, **preference},
    }


def negotiation_case(model: str) -> Case:
    """Return the same case, with its reserve as the floor and an investor at 1%."""
    policy = {"benefit": 100, "premium": 1.4817, "surrender_value": 59.2}
    return resale_case(model) | {
        "problem": "negotiation",
        "policy": policy,
        "offer": {},
        "investor": {"discount_rate": 0.01},
    }


def section(title: str, text: str, rows: Any = None) -> str:
    """Return a Markdown section, with a table if there are rows (a DataFrame, or a list of dicts)."""
    import pandas as pd

    lines = [f"## {title}", "", text, ""]
    if rows is not None:
        frame = pd.DataFrame(rows)
        cells = [
            ["" if pd.isna(cell) else f"{cell:.8g}" if isinstance(cell, float) else str(cell) for cell in row]
            for row in frame.to_numpy(object)
        ]
        lines += [f"| {' | '.join(map(str, row))} |" for row in [list(frame.columns), ["---"] * frame.shape[1], *cells]]
    return "\n".join([*lines, ""])


def image(name: str) -> str:
    return f"\n\n![{name}]({name}.png)"


@contextmanager
def panels(name: str, title: str, count: int = 1) -> Iterator[Any]:
    """Yield a row of axes, and save them as `name`.png."""
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context("seaborn-v0_8-colorblind"):
        figure = Figure(figsize=(3 + 3.5 * count, 4.8), layout="constrained")
        figure.suptitle(title)
        yield figure.subplots(1, count, squeeze=False)[0]
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
        figure.savefig(OUT / f"{name}.png", dpi=110)


def buyers_value(alive: Array, policy: dict[str, float], rate: float) -> float:
    """Return a policy's worth, given the chance to be alive in each month. The buyer stops paying when it suits."""
    factors = (1 + rate) ** (np.arange(len(alive)) / -12)
    flows = policy["benefit"] * -np.diff(alive) * factors[1:] - policy["premium"] / 12 * alive[:-1] * factors[:-1]
    return float(np.cumsum(flows).max(initial=0) / alive[0])
