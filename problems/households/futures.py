"""What may happen besides death. A plan is run through one future at a time."""

from problems.compiling import Record


class Future(Record):
    """One course of events. With every field at 0, it is the expected one."""

    #: Cash that comes today from outside any step, to find an equivalent price.
    windfall: float
