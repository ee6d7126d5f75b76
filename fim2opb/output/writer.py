"""What a format is, and what it may ask of a query's results."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from fim2opb.declarations import FilePath
from fim2opb.output.columns import Column, View

if TYPE_CHECKING:
    from fim2opb.output.report.page import Page


class Lines(Protocol):
    """A format whose lines do not depend on one another, as `lines.LineWriter` makes one."""

    name: ClassVar[str]
    view: ClassVar[View]

    def header(self, columns: Sequence[Column]) -> bytes:
        """What comes before the first line."""

    def render(self, columns: Sequence[Column], count: int) -> bytes:
        """The lines of `count` results."""


class Answer(Protocol):
    """The results of any kind of query. Each method but `columns` runs the search."""

    comes_slowly: bool  # whether there are few results, with a long search before each

    def on_result(self) -> None:
        """Clears the screen of all else, before a writer shows what it has held back."""

    def batches(self) -> Generator[Any, None, None]:
        """Yields the batches as they are found.

        Each has a `size`. What stops the search is raised after the last.
        """

    def columns(self, batches: Sequence[Any], view: View) -> list[Column]:
        """Makes the columns of these batches together.

        With none, they are empty but have their titles.
        """

    def write_lines(self, path: FilePath, writer: Lines) -> None:
        """Writes a line for each result, which the workers format.

        Only this can carry on from a checkpoint.
        """

    def pages(self, path: FilePath) -> Generator[Page, None, None]:
        """One report; or none, if a stopped search found nothing that should replace `path`."""


class Writer(ABC):
    """One format. An instance writes one file, and `formats.FORMATS` names the class."""

    name: ClassVar[str]
    endings: ClassVar[tuple[str, ...]] = ()  # of the files' names that pick it

    @abstractmethod
    def write(self, answer: Answer, path: FilePath) -> None:
        """Runs the search into this file; "-" is stdout."""
