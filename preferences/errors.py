"""Errors that say what is to blame, shared by all three packages."""


class UsageError(ValueError):
    """A fault in how an answer was asked for, such as a solver that does not apply, and not in its input."""


class InputError(ValueError):
    """Bad input whose message does not begin with the parameter to change, so that it is given as `name`."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(name, message)
        self.name, self.message = name, message

    def __str__(self) -> str:
        return self.message
