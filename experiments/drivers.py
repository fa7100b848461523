"""What drives the share, the deal and the split in the papers' own cases."""

import tomllib
from collections.abc import Iterator

import decide
from decide.kinds import examples
from experiments.common import OUT, image, negotiation_case, resale_case, section

_PREFERENCE = {"preference.curvature": (0.6, 0.95), "preference.loss_aversion": (1, 3), "preference.gamma": (0.5, 1)}
_SELLER = {
    **_PREFERENCE,
    "policy.premium": (1, 5),
    "prognosis.yearly_survival.0": (0.1, 0.5),
    "insured.discount_rate": (0.01, 0.06),
}
_HEIRS = {"insured.bequest_weight": (0.5, 1.5)}
_PRICE = {"offer.price": (60, 95)}
_DEAL = {**_SELLER, **_HEIRS, "investor.discount_rate": (0.01, 0.12), "negotiation.bargaining_power": (0.25, 0.75)}
_OWNER = {"insured.age": (60, 80), "insured.income": (6000, 24_000), "insured.illness_cost": (5000, 20_000)}


def run() -> Iterator[str]:
    resale, deal = resale_case("prospect"), negotiation_case("prospect")
    combined = tomllib.loads(examples()["combined"]) | {"preference": {"model": "prospect"}}
    studies = {
        "share": (resale, _SELLER | _PRICE | _HEIRS, "share", 4096),
        "share-with-the-heirs-fixed": (resale, _SELLER | _PRICE, "share", 4096),
        "deal-share": (deal, _DEAL, "share", 256),
        "deal-price": (deal, _DEAL, "price", 256),
        "split": (combined, _PREFERENCE | _OWNER | {"contract.illness_loading": (0, 0.5)}, "annuity_share", 1024),
    }
    for name, (case, vary, of, samples) in studies.items():
        result = decide.sensitivity(case, vary, of=of, samples=samples)
        result.plot(OUT / f"drivers-{name}.png")
        text = f"The mean is {result.mean:.3g}, and the standard deviation {result.sd:.3g}. {' '.join(result.warnings)}"
        yield section(name.replace("-", " ").capitalize(), text + image(f"drivers-{name}"), result.to_frame().round(3))
