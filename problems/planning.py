"""How a household's plans are made, and any plan of the user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from preferences.arrays import check_field, check_optional, checked, whole
from preferences.errors import conflict, invalid

MOST_STEPS, MOST_GIVEN_STEPS = 4, 12


@dataclass(frozen=True, kw_only=True)
class GivenStep:
    """One step of `Planning.given`."""

    option: str
    move: str | None = None
    policy: str | None = None
    share: float | None = None
    converted_share: float | None = None
    when: str | None = None
    months: int | None = None


@dataclass(frozen=True, kw_only=True)
class Planning:
    """How plans are made.

    Parameters
    ----------
    steps
        The most that a plan may have, from 1 to 4.
    later_risk
        A later price raises the chance to live on to this power. Below 1, that pays for news of health.
    answered
        The fields of questions that need not be asked.
    given
        A plan of your own, to be valued beside ours. Each step is a dict with `option`, and optionally `move`,
        `policy`, `share` or `converted_share`, and `when` ("today" or "needed") or `months`.
    no_buyer_risk
        The chance, each year, that no buyer will be there from then on.
    smallest_sale
        The least benefit that a buyer bids for. By default 50,000 with US tax, Medicaid or a state, and otherwise 0.
    tolerable_risk
        No coverage is given up today for a chance of running out below this, if waiting leaves clearly more.

    Raises
    ------
    ValueError
        For a number outside its range, or a step with other keys. The message names the parameter.
    """

    steps: int = 3
    later_risk: float = 0.75
    answered: Sequence[str] = ()
    given: Sequence[Mapping[str, Any]] | None = None
    no_buyer_risk: float = 0.1
    smallest_sale: float | None = None
    tolerable_risk: float = 0.1

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", whole("steps", self.steps, least=1, most=MOST_STEPS))
        check_field(self, "later_risk", above=0, most=1)
        check_field(self, "no_buyer_risk", least=0, most=1)
        check_field(self, "tolerable_risk", least=0, most=1)
        check_optional(self, "smallest_sale", least=0)
        object.__setattr__(
            self, "answered", (self.answered,) if isinstance(self.answered, str) else tuple(self.answered)
        )
        if self.given is not None:
            if isinstance(self.given, str | Mapping) or len(self.given) > MOST_GIVEN_STEPS:
                raise invalid("given", f"must be a list of up to {MOST_GIVEN_STEPS} steps")
            given_steps(self)
            object.__setattr__(self, "given", tuple(map(dict, self.given)))


def given_steps(planning: Planning) -> list[GivenStep]:
    """Return the steps of the user's own plan, checked as far as they can be without the case."""
    return [_given_step(keys, f"given[{at}]") for at, keys in enumerate(planning.given or ())]


def _given_step(keys: Mapping[str, Any], key: str) -> GivenStep:
    known = [field.name for field in fields(GivenStep)]
    if not (isinstance(keys, Mapping) and isinstance(keys.get("option"), str) and keys.keys() <= set(known)):
        raise invalid(key, f"must have an option, and no keys but {', '.join(known)}")
    given = {name: value for name, value in keys.items() if value is not None}
    for name in given.keys() & {"share", "converted_share"}:
        given[name] = checked(f"{key}.{name}", given[name], least=0, most=1)
    if "months" in given:
        given["months"] = whole(f"{key}.months", given["months"], most=1_000_000)
    step = GivenStep(**given)
    if step.when not in (None, "today", "needed"):
        raise invalid(f"{key}.when", f'is {step.when!r}; give "today" or "needed", or give months in its place')
    is_today = step.when == "today" and (step.months == 0 or step.option == "keep-until")
    if step.when and step.months is not None and not is_today:
        raise conflict(
            f"{key}.months", "does not go with when; give months for a step on a date, and when for any other"
        )
    return step
