"""From a [preference] section to a preference."""

from typing import Any

from decide.cases.context import Context, required
from decide.cases.sections import Taste
from preferences import CRRA, Exponential, Linear, Power, Preference, Prospect, Utility
from preferences.models import GAMMA, GAMMA_LOSS, named_weighting

_UTILITIES: dict[str, Any] = {
    "linear": Linear,
    "power": Power,
    "exponential": Exponential,
    "crra": CRRA,
    "prospect": Prospect,
}
_DEFAULTS = {
    "expected-value": ("linear", "none"),
    "expected-utility": ("power", "none"),
    "rank-dependent": ("power", "tk"),
    "prospect": ("prospect", "tk"),
}


def build_preference(key: str, taste: Taste, context: Context) -> Preference:
    """Return the model with its changes, and warn of keys that it does not use."""
    family, weighting = _DEFAULTS[taste.model]
    kind, weighting = _UTILITIES[taste.utility or family], taste.weighting or weighting
    unused = taste.model_dump(exclude_none=True, exclude={"model", "utility", "weighting", "basis"})
    parameters = {name: unused.pop(name) for name in kind.__dataclass_fields__ if name in unused}
    if kind is Exponential:
        required(
            taste.risk_aversion, f"{key}.risk_aversion", "exponential utility needs it; 1 over the benefit is usual"
        )
        if taste.model == "prospect":
            parameters.setdefault("loss_aversion", Prospect.loss_aversion)
    weighted = weighting != "none"
    delta = unused.pop("delta", 1.0) if weighting in ("prelec", "log-odds") else 1.0
    with context.at(key):
        utility: Utility = kind(**parameters)
        gains, losses = named_weighting(weighting, unused.pop("gamma", GAMMA) if weighted else 1, delta), None
        if taste.model == "prospect" and weighted:
            losses = named_weighting(weighting, unused.pop("gamma_loss", GAMMA_LOSS), delta, key="gamma_loss")
    context.warnings += [f"{key}.{name} has no effect under this {taste.model} model." for name in unused]
    return Preference(utility, gains, losses, getattr(taste, "basis", "present-value"))
