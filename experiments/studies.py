"""Three studies of our own."""

from collections.abc import Iterator

import numpy as np

import decide
from experiments.common import MODELS, OUT, SURVIVAL, image, negotiation_case, panels, resale_case, section

_PROGNOSES = {"base": SURVIVAL, "about 3 years": [0.7] * 9, "about 7 years": [0.87] * 24}


def _disagreement() -> str:
    rows = []
    with panels("disagreement", "The best share under each model", len(_PROGNOSES)) as all_axes:
        for axes, (name, survival) in zip(all_axes, _PROGNOSES.items(), strict=True):
            case = resale_case("prospect") | {"prognosis": {"yearly_survival": survival}}
            frame = decide.sweep(case, {"offer.price": np.linspace(10, 100, 91), "preference.model": MODELS})
            for model, marker in zip(MODELS, "o^s.", strict=True):
                shares = frame[frame["preference.model"] == model]
                axes.plot(
                    shares["offer.price"],
                    100 * shares["share"],
                    marker,
                    markersize=2.5,
                    label=model if name == "base" else None,
                )
            axes.set(title=f"Prognosis: {name}", xlabel="Price, per 100 of benefit", ylabel="Share sold (%)")
            for price in (40, 60, 80):
                compared = decide.compare(case | {"offer": {"price": price}}).to_dict()
                advice = {model: f"{row['share']:.0%}" for model, row in compared["models"].items()}
                worst, safest = max(max(row.values()) for row in compared["regret"].values()), compared["minimax"]
                rows.append(
                    {
                        "prognosis": name,
                        "price": price,
                        **advice,
                        "worst cost of a wrong model": round(worst, 1),
                        "safest share": f"{safest['share']:.0%}",
                        "its worst cost": round(safest["worst_regret"], 1),
                    }
                )
    return section("How far the models disagree", "Costs are per 100 of benefit." + image("disagreement"), rows)


def _weightings() -> str:
    rows, gammas = [], np.linspace(0.3, 1, 71)
    with panels("weightings", "Prelec against Tversky–Kahneman, at a price of 70", 2) as both:
        for axes, model in zip(both, MODELS[2:], strict=True):
            for index, (name, survival) in enumerate(_PROGNOSES.items()):
                case = resale_case(model, price=70) | {"prognosis": {"yearly_survival": survival}}
                frame = decide.sweep(case, {"preference.weighting": ["tk", "prelec"], "preference.gamma": gammas})
                tk, prelec = 100 * frame["share"].to_numpy().reshape(2, -1)
                axes.plot(gammas, tk, color=f"C{index}", label=f"{name}: Tversky–Kahneman")
                axes.plot(gammas, prelec, "--", color=f"C{index}", label=f"{name}: Prelec")
                rows += [
                    {
                        "model": model,
                        "prognosis": name,
                        "gamma": round(gammas[at], 2),
                        "tk (%)": round(tk[at], 1),
                        "prelec (%)": round(prelec[at], 1),
                    }
                    for at in (10, 31)
                ]
            axes.set(title=model, xlabel="γ", ylabel="Share sold (%)")
    return section("Prelec against Tversky–Kahneman", "The same γ in both, and δ = 1." + image("weightings"), rows)


def _bargaining() -> str:
    compared, rows = decide.compare(negotiation_case("prospect")), []
    compared.plot(OUT / "bargaining.png")
    for model, result in compared.results.items():
        row: dict[str, object] = {"model": model}
        for deal in ("posted_price", "nash"):
            point = result.deals[deal]
            row |= {
                f"{deal}: seller's gain": round(point["insured"] - result.outside_option, 2),
                f"{deal}: investor's": round(point["investor"], 2),
            }
        rows.append(row)
    return section("Who gains from bargaining", "Gains over no deal, per 100 of benefit." + image("bargaining"), rows)


def run() -> Iterator[str]:
    yield from (_disagreement(), _weightings(), _bargaining())
