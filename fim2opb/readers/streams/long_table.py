"""A long table from its parts, with the notes that it would draw if it were read whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import ID, LABEL
from fim2opb.data.names import clean
from fim2opb.data.packed_rows import PackedRows
from fim2opb.data.ragged import Int64
from fim2opb.errors import InputError
from fim2opb.pipeline import map_in_order
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.containers.text_table import Irregular
from fim2opb.readers.layouts import gathering, long, review
from fim2opb.readers.layouts.choose import settle
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.streams.lines import HEADERS, INCOMPLETE, RETURNS, LinePlan, LineSieve
from fim2opb.readers.streams.orders import GatheredOrders, Orders
from fim2opb.spelling import flag

_FOR_WHOLE_DATA = ("utility_col", "item_separator", "missing", "given_outcomes")


class Part(NamedTuple):
    """Some lines that a thread can read, to a column of tokens for each of a sieve's."""

    read: Callable[[LineSieve], Sequence[Int64]]
    share_done: float  # of the whole table, with this part


def refuse_options(options: ReadRequest) -> None:
    """Raises `Irregular` for an option that needs a value for each line or transaction."""
    for name in [*(role.option for role in options.roles()), *_FOR_WHOLE_DATA]:
        if name in options.given():
            raise Irregular(f"{flag(name)} is given")


def gather(
    parts: Iterable[Part], plan: LinePlan, are_whole: Sequence[bool], tell: Callable[[float], None]
) -> GatheredOrders:
    """Reads the parts on this machine's cores. `tell` is given the share that is done."""
    sieve = LineSieve(plan)
    orders = Orders(sieve)
    for runs, done in map_in_order(lambda part: (sieve.runs(part.read(sieve)), part[1]), parts):
        orders.add(runs)
        tell(done)
    return orders.gathered(are_whole)


class LongTable:
    """A long table of which only the top has been read. That settles its columns.

    `places` has the keys, the item and any quantity, as the `plan` does.
    """

    def __init__(self, top: Table, options: ReadRequest, report: Report) -> None:
        self._top, self._options, self._report = top, options, report
        settle("long", options, report)
        report.untitled_width = None if top.titles else top.width
        keys, item = long.settle_columns(top, options, report)
        self.places = [*keys, item, *gathering.quantity_columns(top, item, options)]
        if len(set(self.places)) < len(self.places):
            raise Irregular("one column has two roles")
        titles = [top.title(place) for place in self.places]
        self.plan = LinePlan(titles, len(keys), bool(top.titles), options.skip_incomplete)

    def database(self, gathered: GatheredOrders, has_whole_items: bool = False) -> Database:
        """Makes the database of all the lines. Whole items are integers in Python's results."""
        store, words, ids, *_ = gathered
        self._note(gathered)
        if not len(store):
            raise InputError("holds no transactions. Give at least one row with an item.")
        labels = [int(word or 0) for word in words] if has_whole_items else None
        rows = PackedRows(store, np.arange(len(words), dtype=np.int32))
        database = Database.from_words([*map(clean, words)], rows, {LABEL: labels, ID: ids})
        if self._options.input_format is None:
            review.check_items(database, self._report)
        return database

    def _note(self, gathered: GatheredOrders) -> None:
        tally, report, titles = gathered.tally, self._report, self.plan.titles
        if tally[HEADERS]:
            report.note_further_headers(tally[HEADERS])
        lacking = [title for place, title in enumerate(titles) if tally[place]]
        gathering.note_incomplete(tally[INCOMPLETE], lacking, report)
        gathering.note_returns(tally[RETURNS], self._top, self.places[-1], self._options, report)
        least, marked, ids, has_plain_numbers, any_counts = gathered.cancellations
        if least and 2 * marked <= ids and has_plain_numbers and any_counts:
            gathering.note_cancellations(titles[0], least, report)
