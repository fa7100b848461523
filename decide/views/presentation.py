"""What the views ask of an answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from decide.views.canvas import Chart
from decide.views.document import Document, Fact, Notation, Rounded, Table
from decide.views.handout import Handout


class Presentation(ABC):
    """An answer's words, tables and picture."""

    @abstractmethod
    def row(self) -> dict[str, Any]:
        """Return the headline figures, the decision first, as for a row of a sweep."""

    @abstractmethod
    def warnings(self) -> list[str]:
        """Return what a reader should know."""

    @abstractmethod
    def document(self, say: Notation) -> Document:
        """Return the answer in sentences and tables."""

    @abstractmethod
    def chart(self, say: Notation) -> Chart:
        """Return the picture."""

    def main_table(self) -> Sequence[Mapping[str, Any]] | Mapping[str, Any]:
        """Return the data that a researcher would want first, as rows or as columns."""
        return [self.row()]

    def sensitivity(self, say: Notation) -> list[Table]:
        """Return how the answer moves with its inputs."""
        return []

    def method(self) -> list[str]:
        """Return what the model assumes, in sentences."""
        return []

    def inputs(self) -> list[Table]:
        """Return every input, with the defaults filled in."""
        return []

    def facts(self, say: Notation) -> list[Fact]:
        """Return the main inputs, in a client's words."""
        return []

    def readings(self) -> Mapping[str, str]:
        """Return how each file was read, by its key in the case."""
        return {}

    def cover_page(self) -> Mapping[str, Any]:
        """Return the keys of the case's [report]."""
        return {}

    @property
    def rounded(self) -> Rounded:
        """The notation for a client, in the case's currency."""
        return Rounded(self.cover_page().get("currency") or "")

    def handout(self) -> Handout | None:
        """Return the two pages for a client, if the report opens with such."""
        return None
