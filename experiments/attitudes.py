"""What present bias, disappointment, ambiguity and a criterion of one's own change."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import decide
import preferences
from experiments.common import DATA, SURVIVAL, image, negotiation_case, panels, resale_case, section, solved
from preferences.arrays import Array

_CHANGES: dict[str, dict[str, Any]] = {
    "Expected utility": {},
    "Present bias of 0.7": {"present_bias": 0.7},
    "Disappointment of 1": {"disappointment": 1},
    "Ambiguity of 2": {"ambiguity": 2},
    "The worst scenario": {"criterion": "worst"},
}
_PROGNOSES = {"base": SURVIVAL, "about 7 years": [0.87] * 24}
_RIESKAMP, _GLOECKNER = DATA / "choices/rieskamp2008.csv", DATA / "choices/gloeckner_pachur2012.csv"
_MODELS = ["prospect", "disappointment", "disappointment+prospect"]


@dataclass(frozen=True)
class Worst(preferences.Criterion):
    """Only the worst scenario counts."""

    def __call__(self, worths: Array, probabilities: Array) -> Array:
        return np.asarray(worths.min(axis=-1))


def _moves(outlook: str) -> str:
    rows, name = [], f"attitudes-{outlook.replace(' ', '-')}"
    with panels(name, f"Expected utility, with one change at a time. Prognosis: {outlook}", 2) as (left, right):
        for label, keys in _CHANGES.items():
            resale = resale_case("expected-utility", **keys) | {"prognosis": {"yearly_survival": _PROGNOSES[outlook]}}
            shared = {key: resale[key] for key in ("prognosis", "preference")}
            bargain = solved(negotiation_case("expected-utility") | shared, decide.NegotiationResult)
            nash, no_deal = bargain.deals["nash"], bargain.outside_option
            gains = [deal["insured"] - no_deal for deal in bargain.front]
            shares = decide.sweep(resale, {"offer.price": np.linspace(10, 100, 91)})
            (line,) = left.plot(shares["offer.price"], 100 * shares["share"], label=label)
            right.plot([deal["investor"] for deal in bargain.front], gains, color=line.get_color())
            right.plot(nash["investor"], nash["insured"] - no_deal, "o", color=line.get_color())
            rows.append(
                {
                    "preference": label,
                    "share at 80": f"{solved(resale, decide.ResaleResult).share:.1%}",
                    "Nash share": f"{nash['share']:.1%}",
                    "Nash price": round(nash["price"], 2),
                    "seller's gain": round(nash["insured"] - no_deal, 2),
                    "investor's": round(nash["investor"], 2),
                    "seller's largest gain": round(max(gains), 2),
                    "investor's largest": round(max(deal["investor"] for deal in bargain.front), 2),
                    "no deal": round(no_deal, 2),
                }
            )
        left.set(title="The best share", xlabel="Price, per 100 of benefit", ylabel="Share sold (%)")
        right.set(title="The front, with the Nash deal", xlabel="Investor's profit", ylabel="Seller's gain")
    text = "Gains are over no deal, per 100 of benefit. The seller's is in that preference's own equivalent price."
    return section(f"The share and the front. Prognosis: {outlook}", text + image(name), rows)


def _predictions() -> str:
    if not (_RIESKAMP.exists() and _GLOECKNER.exists()):
        return section("Skipped", "The files of choices are not here; see docs/data.md.")
    fits = {
        "Rieskamp": decide.fit(_RIESKAMP, _MODELS),
        "Glöckner–Pachur": decide.fit(_GLOECKNER, _MODELS, where={"session": 1}),
        "Their second occasion": decide.fit(_GLOECKNER, _MODELS, where={"session": 1}, test=_GLOECKNER),
    }

    def cell(fit: decide.FitResult, model: str) -> str:
        gap = "" if model == fit.best else " (+{gap:.3f} ± {gap_standard_error:.3f})"
        return ("{log_loss:.3f}" + gap).format(**fit.models[model])

    rows = [
        {"Held-out log-loss": f"`{model}`"} | {data: cell(fit, model) for data, fit in fits.items()}
        for model in _MODELS
    ]
    return section("Disappointment against prospect theory", "Each gap to the best has its standard error.", rows)


def run() -> Iterator[str]:
    decide.register("worst", Worst)
    yield from map(_moves, _PROGNOSES)
    yield _predictions()
