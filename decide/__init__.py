"""The front door. The names listed here are public; the submodules are not."""

from decide.comparing import Comparison, compare
from decide.files.life_tables import read_table
from decide.results.base import Result
from decide.solving import solve
from decide.sweeping import sweep
from decide.tapes import value_tape

__all__ = ["Comparison", "Result", "compare", "read_table", "solve", "sweep", "value_tape"]
