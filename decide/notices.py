"""A warning that also says what it is about."""

from typing import Literal, Self

Severity = Literal["act", "doubt", "info"]


class Notice(str):
    """A sentence, with a stable `code`, a `severity`, and the dotted key of its `field` if it has one."""

    code: str
    severity: Severity
    field: str | None

    def __new__(cls, text: str, code: str, severity: Severity, field: str | None = None) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.severity, notice.field = code, severity, field
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, Severity, str | None]]:
        return type(self), (str(self), self.code, self.severity, self.field)
