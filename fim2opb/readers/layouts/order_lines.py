"""What the top of a table shows of orders: which lines lie together, and what they share."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fim2opb.data.names import all_integers
from fim2opb.data.ragged import Ints, starts_of_runs
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Column, NestedValues, Table

_ROWS_LOOKED_AT = 1000
_ROWS_AT_A_GLANCE = 400
_WIDEST_WITHOUT_TITLES = 100
_WORDS_LOOKED_AT = 30
_NEARLY_ALL = 0.97
_AMOUNT = r"[^\w\s]* ?\d[\d,.' ]*[.,]\d+(e[-+]\d+)? ?[^\w\s]*|[-(]?[$£€¥] ?\d+\)?|-\d+"
_MOMENT = r"\d+[-/.]\d+[-/.]\d+([ T].*)?|\d\d?:\d\d.*"


class Seen(NamedTuple):
    """One column at the top of a table. `codes` number its values from 0, and are -1 for a gap.

    `kind` is whole, amount, moment, numbered (as `SO17` is) or words.
    """

    place: int
    title: str
    codes: Ints
    words: list[str]  # the first few
    kind: str
    values: int
    lines: int  # that are filled
    together: float  # 1 if equal values are always neighbours
    chance: float  # that two lines have the same value

    @property
    def lines_each(self) -> float:
        """How many lines have one value, on average."""
        return self.lines / self.values

    def is_titled(self, *patterns: str) -> bool:
        """Tells whether the title matches any of the patterns."""
        return any(re.fullmatch(pattern, self.title) for pattern in patterns)


def may_hold_orders(columns: Sequence[Ints]) -> bool:
    """Tells at a glance, from the columns' codes, whether the values are worth a closer look."""
    if not 2 < len(columns) <= _WIDEST_WITHOUT_TITLES:
        return False
    codes = np.column_stack([column[:_ROWS_AT_A_GLANCE] for column in columns])
    rising = np.sort(codes, axis=0)
    runs, values = (1 + (each[1:] != each[:-1]).sum(axis=0) for each in (codes, rising))
    return bool(((values >= 0.85 * runs) & (values > 4) & (values < len(codes))).any())


class OrderLines:
    """The columns of a table's first rows, and how their values bear on each other."""

    def __init__(self, table: Table, aside: Collection[int]) -> None:
        top = table.top(_ROWS_LOOKED_AT)
        self._cells: dict[int, Column] = {}
        seen = (self._seen(top, place) for place in range(table.width) if place not in aside)
        self.columns = [column for column in seen if column]
        self._pairs = cache(self._neighbours)

    def _seen(self, top: Table, place: int) -> Seen | None:
        try:
            self._cells[place] = cells = top.titled_cells(place).cells
        except NestedValues:
            return None
        codes = np.where(cells.gaps(), -1, cells.codes)
        filled = codes[codes >= 0]
        if not len(filled):
            return None
        counts, runs = np.bincount(filled), filled[starts_of_runs(filled)]
        words = [cells.words[code] for code in dict.fromkeys(runs[:_WORDS_LOOKED_AT].tolist())]
        values, chance = np.count_nonzero(counts), counts @ (counts - 1) / len(filled) ** 2
        title = top.titles[place] if top.titles else ""
        figures = int(values), len(filled), float(values / len(runs)), float(chance)
        return Seen(place, title, codes, words, _kind_of(words), *figures)

    def _neighbours(self, place: int) -> tuple[Ints, Ints]:
        codes = next(column.codes for column in self.columns if column.place == place)
        order = np.argsort(codes, kind="stable")
        is_pair = (codes[order[1:]] == codes[order[:-1]]) & (codes[order[1:]] >= 0)
        return order[:-1][is_pair], order[1:][is_pair]

    def settles(self, one: Seen, other: Seen) -> bool:
        """Tells whether lines that agree in one column agree in the other, or leave it empty."""
        first, second = (other.codes[rows] for rows in self._pairs(one.place))
        agreeing = np.count_nonzero((first == second) | (second < 0))
        return bool(len(first) and agreeing >= _NEARLY_ALL * len(first))

    def divides(self, finer: Seen, coarser: Seen) -> bool:
        """Tells whether one column cuts the other's groups of lines into smaller ones."""
        return finer.values > coarser.values and self.settles(finer, coarser)

    def shared(self, key: Seen) -> list[Seen]:
        """Lists the columns that vary, but not among the lines of one key."""
        others = (each for each in self.columns if each is not key and each.chance < 0.9)
        return [each for each in others if each.values > 1 and self.settles(key, each)]

    def repeats(self, key: Seen, item: Seen) -> tuple[int, float]:
        """Counts the pairs of lines with one key and one item, and those that chance would give."""
        is_filled = (key.codes >= 0) & (item.codes >= 0)
        keys = key.codes[is_filled].astype(np.int64)
        both = np.unique(keys << 32 | item.codes[is_filled], return_counts=True)[1]
        sizes = np.bincount(keys)
        return int(both @ (both - 1)) // 2, int(sizes @ (sizes - 1)) / 2 * item.chance

    def counts_lines(self, key: Seen, column: Seen) -> bool:
        """Tells whether a column goes up in equal steps within each key, as line numbers do."""
        if column.kind != "whole" or not 1 < column.values < column.lines / 1.5:
            return False
        words = self._cells[column.place].words
        numbers = np.array([int(w) if w.isdecimal() and len(w) < 18 else -1 for w in words])
        by_line = numbers[column.codes[key.codes >= 0]]
        keys = key.codes[key.codes >= 0]
        order = np.lexsort((by_line, keys))
        steps = np.diff(by_line[order])[np.diff(keys[order]) == 0]
        if len(steps) < 4 or not steps.any():
            return False
        return bool(np.mean(steps == steps[steps > 0].min()) >= 0.9)


def _kind_of(words: list[str]) -> str:
    if all_integers(words) or all(map(str.isdecimal, words)):
        return "whole"
    if all(re.fullmatch(_MOMENT, word) for word in words):
        return "moment"
    if all(re.fullmatch(_AMOUNT, word) or word.isdecimal() for word in words):
        return "amount"
    return "numbered" if titles.are_numbered_alike(set(map(titles.shape, words))) else "words"
