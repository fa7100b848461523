"""Dębicka and Heilpern (2020): the optimal share."""

from collections.abc import Iterator

import numpy as np

import decide
from experiments import published
from experiments.common import MODELS, OUT, image, resale_case, section

_TIES = (
    "A blank published share is a tie in the paper. At the rounded price there is no tie, so we show the one optimum. "
    "The jump at issue age 55 is printed as 19.459, 19.475 and 19.4475; it lies at 19.4477."
)


def run() -> Iterator[str]:
    for name, (model, premium, rows) in published.RESALE_OPTIMA.items():
        swept = decide.sweep(resale_case(model, premium), {"offer.price": list(rows)})
        ours = swept[["offer.price", "share", "value"]].round(4)
        ours["published share"], ours["published value"] = zip(*rows.values(), strict=True)
        text = f"The {model} model. Other differences are the paper's rounding of its constants. "
        yield section(name, text + _TIES if model == "prospect" else text, ours)
    for name, (premium, shares) in published.RESALE_SHARES.items():
        vary = {"preference.model": MODELS, "offer.price": published.RESALE_PRICES}
        ours = decide.sweep(resale_case("prospect", premium), vary)[[*vary, "share"]].round(5)
        yield section(
            name, _TIES, ours.assign(published=np.array([shares[model] for model in MODELS], dtype=float).ravel())
        )

    prices, gammas = np.linspace(0, 100, 101), np.linspace(0.28, 1, 37)
    decide.sweep(resale_case("rank-dependent"), {"offer.price": prices}, plot=OUT / "2020-figure-3.png")
    decide.solve(resale_case("rank-dependent")).plot(OUT / "2020-figure-4.png")
    decide.sweep(
        resale_case("rank-dependent"),
        {"preference.gamma": gammas, "offer.price": ["60", "70", "80", "90"]},
        plot=OUT / "2020-figure-5.png",
    )
    decide.sweep(
        resale_case("prospect"),
        {"offer.price": prices, "policy.premium": ["1.4817", "4.2057"]},
        plot=OUT / "2020-figure-6.png",
    )
    curves = {"7a": (1.4817, 80), "7b": (4.2057, 80), "8a": (4.2057, 15), "8b": (4.2057, 19.4477), "8c": (4.2057, 25)}
    for label, (premium, price) in curves.items():
        decide.solve(resale_case("prospect", premium, price)).plot(OUT / f"2020-figure-{label}.png")
    text = "Figure 5 starts at γ = 0.28, below which the weighting is not monotone. Figures 1 and 2 are diagrams."
    yield section("Figures 3 to 8", text + "".join(image(f"2020-figure-{label}") for label in (3, 4, 5, 6, *curves)))
