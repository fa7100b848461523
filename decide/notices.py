"""Warnings with codes that a program can act on. The codes are public, and docs/codes.md gives their meanings."""

from typing import Literal, Self

from typing_extensions import TypedDict

Severity = Literal["act", "doubt", "info"]

_TO_ACT_ON = (
    "account-runs-out",
    "below-legal-floor",
    "better-option",
    "bet-on-illness",
    "cash-not-raised",
    "cash-value-forfeited",
    "do-not-lapse",
    "limit-not-met",
    "loan-grows",
    "medicaid",
    "no-deal",
    "offer-too-low",
    "offer-unfit",
    "plan-is-better",
    "policy-lapses",
    "risk-above-limit",
    "sale-comes-late",
    "seek-offers",
    "ssi-at-risk",
)
#: Doubts about one amount, which the page shows at its field.
SLIPS = (
    "advance-above-coverage",
    "benefits-far-from-benefit",
    "conversion-too-cheap",
    "cost-of-insurance-too-high",
    "dividend-too-high",
    "home-too-cheap",
    "looks-monthly",
    "out-of-scale",
    "premium-too-high",
    "price-above-benefit",
    "price-too-low",
    "ssi-with-savings",
    "value-above-benefit",
)
_OTHER_DOUBTS = (
    "estimate-is-old",
    "file-doubtful",
    "illustration-doubtful",
    "input-doubtful",
    "not-given",
    "outlook-doubtful",
    "result-fragile",
    "study",
)
_FOR_INFORMATION = (
    "approximate",
    "assumed",
    "floor-unknown",
    "left-out",
    "new-loan",
    "no-effect",
    "no-equivalent-price",
    "outlook-source",
    "policy-lapses-if-unchanged",
    "tax-assumed",
    "tie",
)
SEVERITIES: dict[str, Severity] = {
    **dict.fromkeys(_TO_ACT_ON, "act"),
    **dict.fromkeys(SLIPS + _OTHER_DOUBTS, "doubt"),
    **dict.fromkeys(_FOR_INFORMATION, "info"),
}


class Notice(TypedDict):
    """A warning as data. `field` is the dotted key that it is about, or None."""

    code: str
    severity: Severity
    field: str | None
    text: str


class Coded(str):
    """A warning's sentence that knows its code and its field, so that the views can take it as text."""

    code: str
    severity: Severity
    field: str | None

    def __new__(cls, code: str, text: str, field: str | None = None) -> Self:
        warning = super().__new__(cls, text)
        warning.code, warning.severity, warning.field = code, SEVERITIES[code], field
        return warning

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, str | None]]:
        return type(self), (self.code, str(self), self.field)

    def after(self, opening: str) -> "Coded":
        """Return the same warning with some words before it."""
        return Coded(self.code, opening + self, self.field)


def notice_of(warning: str) -> Notice:
    """Return a warning as data. Those of a study's own, such as a fit's, share one code."""
    coded = warning if isinstance(warning, Coded) else Coded("study", warning)
    return Notice(code=coded.code, severity=coded.severity, field=coded.field, text=str(coded))
