"""What was decided while reading, so that no decision is silent."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ints
from fim2opb.quantities import plural, some_of

if TYPE_CHECKING:
    from fim2opb.readers.request import ReadRequest
    from fim2opb.readers.values.conditions import ColumnType, Outcome


class ColumnInfo(NamedTuple):
    """What became of one column of a table.

    `type` is category, number, date, time, duration, flag, list, id, text or empty. `role` is
    items, id, class, weight, dropped or left out. `missing` is a share, and `items` how many it
    makes.
    """

    name: str
    type: str
    role: str
    missing: float
    items: int
    why: str


class Report:
    """What the readers have decided about some data, and what they doubt."""

    def __init__(self) -> None:
        self.layout_name = ""  # as `--input-format` has it
        self.layout = ""
        self.why = ""  # completes "It was read so because ..."
        self.evidence: tuple[str, ...] = ()  # for the key and the item of a long table
        self.details: list[str] = []  # go into the one line about the input
        self.doubts: list[str] = []  # other plausible readings, with the flag for each
        self.warnings: list[str] = []
        self.further_notes: list[str] = []  # which only `info` shows
        self.left_out = ""  # for Python, where nobody sees the details
        self.describe_columns: Callable[[], list[ColumnInfo]] = list  # which may take a while
        self.untitled_width: int | None = None  # of a table whose columns go by their places
        self.types: dict[str, ColumnType] = {}  # of the columns that make items, by title
        self.outcome: Outcome | None = None
        self.wild_outcomes: dict[
            int, str
        ] = {}  # a note on the highest under 1, the lowest under -1
        # Lists the groups of columns that give the outcome away, and have one of these titles.
        self.giveaways: Callable[[Collection[str]], list[list[str]]] = lambda titles: []
        self.lines: Ints | None = None  # of the baskets in their file, from 1
        self.item_names: Mapping[str, str] = {}  # as SPMF's `@ITEM` lines give them to numbers
        self.is_suspect = False
        self.has_survey_header = False  # or one of `--header-rows`
        self.has_ranges = False  # numbers were binned, and by no choice of the user's

    def suspect(self, message: str) -> None:
        """A sign of a misread. The first is the one message, and lesser doubts give way to it."""
        if not self.is_suspect:
            self.warnings.append(message)
        self.is_suspect = True

    def leave_out(self, titles: list[str], remedy: str) -> None:
        """Records the columns that make no items, though the user did not ask for that."""
        if titles:
            self.left_out = (
                f"Left out {some_of(titles, 6)}, which {'make' if titles[1:] else 'makes'} no "
                f"items; fim2opb.info says why. To decide otherwise, pass {remedy}."
            )

    def note_further_headers(self, count: int) -> None:
        """Records that lines were skipped which equal the header."""
        self.warnings.append(f"Skipped {plural(count, 'line')} equal to the header.")

    def adopt(self, trial: Report) -> None:
        self.why = trial.why
        self.details += trial.details
        self.doubts += trial.doubts
        self.warnings += trial.warnings

    def adopt_outcome(self, trial: Report) -> None:
        """Takes over the outcome of a whole reading that was tried, and kept."""
        details, doubts, warnings = self.details, self.doubts, self.warnings
        vars(self).update(vars(trial))
        self.details, self.doubts = details + trial.details, doubts + trial.doubts
        self.warnings = warnings + trial.warnings


class Reading(NamedTuple):
    """A database, with the name of its source and how that was read."""

    database: Database
    source: str
    report: Report
    request: ReadRequest

    def describe(self, more: str = "") -> str:
        """The one line on how the input was read."""
        report, database = self.report, self.database
        details = f" ({'; '.join(report.details)})" if report.details else ""
        size = (
            f"{plural(database.transactions, 'transaction')}, {plural(len(database.names), 'item')}"
        )
        if database.positive is not None:
            size = size.replace(", ", f" ({database.positives:,} positive), ")
        line = f"Read {self.source} as {report.layout}{details}: {size}{more}."
        doubts = "" if report.is_suspect else "; ".join(dict.fromkeys(report.doubts))
        return f"{line} {doubts[0].upper()}{doubts[1:]}." if doubts else line
