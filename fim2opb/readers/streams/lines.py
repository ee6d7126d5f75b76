"""Picks the lines of a long table that count, by the rules of `layouts/gathering.py`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.data.names import clean
from fim2opb.data.ragged import Int64, Mask, starts_of_runs
from fim2opb.readers.containers.text_table import Irregular
from fim2opb.readers.values.numbers import parse_number
from fim2opb.readers.values.words import is_gap_among_numbers

HEADERS, INCOMPLETE, RETURNS, WITHOUT_ITEM = "headers", "incomplete", "returns", "without item"
_WORDS_AT_ONCE = 1 << 18


class LinePlan(NamedTuple):
    """What is read of a long table: its keys, then its item, and then perhaps a quantity."""

    titles: list[str]
    key_count: int
    has_titles: bool  # which may come again among the lines
    skips_incomplete: bool


class Runs(NamedTuple):
    """Some lines that count, as tokens. Run k has `items[starts[k]:starts[k + 1]]`.

    `tally` counts what was left out, and has the title of each column that had gaps.
    """

    keys: list[Int64]  # by column, and then by run
    starts: Int64
    items: Int64
    tally: Counter[object]


class LineSieve:
    """Turns the tokens of some lines into `Runs`. Several threads may use it at once."""

    def __init__(self, plan: LinePlan) -> None:
        self.plan = plan
        self.tokens = [compiled.native.Tokens() for _ in plan.titles]

    def runs(self, columns: Sequence[Int64]) -> Runs:
        """Takes one array for each column of the plan."""
        named, tally = list(columns[: self.plan.key_count + 1]), Counter[object]()
        is_out = np.zeros(len(columns[0]), bool)

        def leave_out(lines: Mask, reason: object) -> None:
            tally[reason] += int(np.count_nonzero(lines & ~is_out))
            np.logical_or(is_out, lines, out=is_out)

        gap = compiled.native.GAP_TOKEN
        titles = [self.tokens[k].find(self.plan.titles[k]) for k in range(len(named))]
        if self.plan.has_titles and gap not in titles:
            leave_out(
                np.logical_and.reduce([c == t for c, t in zip(named, titles, strict=True)]), HEADERS
            )
        gaps = {k: column == gap for k, column in enumerate(named) if column.min(initial=0) == gap}
        if self.plan.skips_incomplete:
            tally.update({k: int(np.count_nonzero(own & ~is_out)) for k, own in gaps.items()})
            for own in gaps.values():
                leave_out(own, INCOMPLETE)
        if len(columns) > len(named):
            leave_out(self._are_returns(columns[-1], is_out), RETURNS)
        lacks_item = gaps.pop(self.plan.key_count, None)
        for place, own in gaps.items():
            if lacks_item is not None:
                leave_out(own & lacks_item, None)  # an empty row
            if (own & ~is_out).any():
                title = self.plan.titles[place]
                raise Irregular(f"some lines have no {title!r} (`--skip-incomplete` skips them)")
        if lacks_item is not None:
            tally[WITHOUT_ITEM] += int(np.count_nonzero(lacks_item & ~is_out))
        *keys, items = [column[~is_out] for column in named] if is_out.any() else named
        starts = starts_of_runs(keys[0])
        for key in keys[1:]:
            starts = np.union1d(starts, starts_of_runs(key))
        if len(starts) < len(items):
            keys = [key[starts] for key in keys]
        return Runs(keys, np.append(starts, len(items)), items, tally)

    def _are_returns(self, quantities: Int64, is_out: Mask) -> Mask:
        """Marks the quantities of zero or less. A gap counts as a purchase."""
        are_returns: Mask = (quantities <= 0) & (quantities != compiled.native.GAP_TOKEN)
        (spelt,) = ((quantities >= compiled.native.FIRST_TEXT_TOKEN) & ~is_out).nonzero()
        tokens, places = np.unique(quantities[spelt], return_inverse=True)
        words = (clean(self.tokens[-1].word(token)) for token in tokens.tolist())
        are_returns[spelt] = np.array([*map(self._is_return, words)], bool)[places]
        return are_returns

    def _is_return(self, word: str) -> bool:
        values = [value for mark in ".," if (value := parse_number(word, mark)) is not None]
        if not values and not is_gap_among_numbers(word):
            raise Irregular(f"{self.plan.titles[-1]!r} has {word!r}, which is no plain number")
        return bool(values) and values[0] <= 0

    def review_keys(self, has_lines_without_item: bool) -> list[str]:
        """Raises `Irregular` if a key needs cleaning, or may be a subtotal's.

        Returns the words of the first key that look like those of cancelled invoices.
        """
        marked: list[str] = []
        for place in range(self.plan.key_count):
            first = 0
            while text := self.tokens[place].text(first, first := first + _WORDS_AT_ONCE).decode():
                is_plain = not re.search(r"[^\0 -~]|(^|\0) | \0", text)
                if not is_plain and any(clean(word) != word for word in text.split("\0")):
                    raise Irregular(f"some of {self.plan.titles[place]!r} have outer blanks")
                if has_lines_without_item and " total\0" in text.lower():
                    raise Irregular("it has lines of subtotals")
                marked += re.findall(r"(?:^|(?<=\0))C\d+(?=\0)", text) if not place else ()
        return marked
