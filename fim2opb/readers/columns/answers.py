"""Columns whose cells hold several answers, as those of a question with check boxes do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from fim2opb.data.names import clean
from fim2opb.data.ragged import Ragged
from fim2opb.readers.cells.lists import inside_of_literal, items_in
from fim2opb.readers.cells.tables import Column

SEPARATORS = ";|\n,"
_WORDS_TRIED = 500


def answers_in(word: str, separator: str) -> list[str]:
    """Cuts a cell into its distinct answers. A separator within brackets cuts nothing."""
    if inside_of_literal(word) is not None:
        parts = items_in(word, None)
    elif "(" in word:
        parts = re.split(rf"{re.escape(separator)}(?![^()]*\))", word)
    else:
        parts = items_in(word, separator)
    return [answer for answer in dict.fromkeys(map(clean, parts)) if answer]


def plain_separator(words: Sequence[str]) -> str | None:
    """Finds the separator, if the parts of the cells recur far more than the cells do."""
    some = words[:_WORDS_TRIED]
    text = " ".join(some)
    for separator in (
        each for each in SEPARATORS if text.count(each) > 1 or (each == "\n" and each in text)
    ):
        lists = [answers_in(word, separator) for word in some]
        cells_with = Counter(answer for answers in lists for answer in answers)
        # The parts of `Smith, Ann` or `1,5` keep their places, and answers do not.
        places = Counter(a for _, a in {pair for answers in lists for pair in enumerate(answers)})
        moving = sum(cells_with[answer] for answer, count in places.items() if count > 1)
        is_varied = len(set(map(len, lists))) > 1 and sum(len(each) > 1 for each in lists) > 1
        are_numbers = separator == "," and any(re.search(r"\d,\d", word) for word in some)
        recurs = cells_with.total() >= 2 * len(cells_with) and 3 * moving >= cells_with.total()
        if is_varied and recurs and not are_numbers:
            return separator
    return None


def likeliest_separator(words: Sequence[str], known: Collection[str] = ()) -> str:
    """Picks the separator of a column that is known to hold lists, perhaps of known answers."""
    some = words[:_WORDS_TRIED]
    if known:
        return max(
            SEPARATORS, key=lambda s: sum(a in known for w in some for a in answers_in(w, s))
        )
    present = (each for each in SEPARATORS if any(each in word for word in some))
    return plain_separator(words) or next(present, SEPARATORS[0])


def as_text(column: Column) -> Column:
    """Writes a column of real lists, such as a frame has, as one of literals."""
    if column.starts is None:
        return column
    lists = Ragged(column.starts, column.codes).tolist()
    cells = [repr([column.words[code] for code in own]) if own else "" for own in lists]
    return Column.of_values(cells, "")
