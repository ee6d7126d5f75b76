"""Reads a column of other data by its own spelling, and brings it to the values of the first."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence

from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import TitledCells
from fim2opb.readers.columns.values import Measured, Values
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.report import Report
from fim2opb.readers.values import scales
from fim2opb.readers.values.numbers import is_currency
from fim2opb.readers.values.scales import Scale, Spelling
from fim2opb.readers.values.words import is_gap_among_numbers, is_mark_of_a_gap, truth_of

_SEARCHED = "the data that was searched"
ValueOf = Callable[[str], Hashable]  # gives None for a word that has none


def on_known_scale(
    known: Scale, column: TitledCells, options: ReadOptions, report: Report
) -> Values:
    """Reads a column whose values are to be compared with those of the scale `known`."""
    measured = Measured.of(column.cells, column.usual_decimal, options)
    if known.type == "number" and all(truth_of(word) is not None for word in measured.words):
        cells = measured.cells  # a flag of 0 and 1 may be True and False here
        spelt = [
            word if (truth := truth_of(word)) is None else f"{truth:d}" for word in cells.words
        ]
        measured = Measured.of(cells.respelt(spelt), column.usual_decimal, options)
    groups = _scales_like(known, measured.words, measured.spelling)
    if measured.spelling.decimal or measured.spelling.date_order:  # which were meant for the first
        groups += _scales_like(known, measured.words, Spelling(None, column.usual_decimal))
    if (scaled := measured.on_first_scale(groups)) is None:
        row = measured.first_misfit(groups)
        raise InputError(
            f"{column.position(row)} has {column.word_in(row)!r} in {column.title!r}, which held "
            f"{known.why} in {_SEARCHED}. Mend it, or name it with `--missing`."
        )
    own = scaled.scale
    if measured.words:
        _compare_units(known, own, column.title, report)
    if known.zone is not None and own.zone is not None:
        scaled = scaled._replace(
            scale=own._replace(zone=known.zone), floats=scaled.floats + (known.zone - own.zone)
        )
    elif known.zone != own.zone and measured.words:
        where = "here" if known.zone is None else f"in {_SEARCHED}"
        report.warnings.append(
            f"{column.title!r} has a time zone only {where}, so clocks are compared as they are "
            "written. Give both a zone, or neither."
        )
    return measured.values(scaled, column.title, report)


def _scales_like(known: Scale, words: Sequence[str], spelling: Spelling) -> list[list[Scale]]:
    """Lists the scales of the known one's type.

    Among rivals, the first data's way of writing comes first, where it had to choose one.
    """

    def is_unlike(scale: Scale) -> bool:
        if known.type == "number":
            return known.mark == "," and scale.mark != ","
        return bool(known.order) and scale.order != known.order

    groups = scales.declared_scales(known.type, words, spelling)
    return [sorted(group, key=is_unlike) for group in groups if group[0].type == known.type]


def _compare_units(known: Scale, own: Scale, title: str, report: Report) -> None:
    if scales.singular(known.unit) == scales.singular(own.unit):
        return
    differ = f"{title!r} holds {own.why} here, and held {known.why} in {_SEARCHED}."
    if known.unit and own.unit:
        raise InputError(f"{differ} Bring them to one unit.")
    if not is_currency(known.unit or own.unit):
        report.warnings.append(f"{differ} They are compared as they stand.")


def as_known_categories(
    known: Sequence[str], column: TitledCells, options: ReadOptions, report: Report
) -> list[str]:
    """Spells each word of a column as the first data did. A new category stays as it is.

    Text is matched exactly. Only a category that is never spelt so here is sought by its value.
    """
    words, fold = list(column.cells.words), str.casefold if options.ignore_case else str
    by_text = {fold(word): word for word in known}
    spelt = [by_text.get(fold(word), word) for word in words]
    lacking = sorted(set(known) - set(spelt))
    new = [word for word in spelt if word and fold(word) not in by_text]
    for of_known, of_new in _ways_to_compare(known, column, options) if lacking and new else ():
        sought: dict[Hashable, list[str]] = {}
        for word in known:
            sought.setdefault(of_known(word), []).append(word)
        sought.pop(None, None)
        found = {word: sought.get(of_new(word), ()) for word in new}
        same = {w: own[0] for w, own in found.items() if len(own) == 1 and own[0] in lacking}
        if same and not column.cells.is_typed:
            word = min(same)
            report.warnings.append(f"In {column.title!r}, {word!r} is taken for {same[word]!r}.")
        spelt, new = [same.get(word, word) for word in spelt], [w for w in new if w not in same]
    _note_strangers(known, spelt, new, column.title, report)
    return spelt


def _ways_to_compare(
    known: Sequence[str], column: TitledCells, options: ReadOptions
) -> Iterator[tuple[ValueOf, ValueOf]]:
    """Each pair reads a word of the first data, and one of this."""
    if set(map(truth_of, known)) <= {True, False} and len(known) <= 2:
        yield truth_of, truth_of
    own = Measured.of(column.cells, column.usual_decimal, options)
    for type in ("number", "date"):
        first = _scale_of(type, known, Spelling(options.decimal, ".", options.date_order))
        other = first and _scale_of(type, own.words, own.spelling)
        if first and other and first.type == other.type and other.unit in ("", first.unit):
            yield first.read, other._replace(zone=None if other.zone is None else first.zone).read


def _scale_of(type: str, words: Sequence[str], spelling: Spelling) -> Scale | None:
    """The one that reads them all, and leaves no doubt."""
    groups = scales.declared_scales(type, words, spelling)
    scaled = next(filter(None, (scales.on_scale(words, rivals) for rivals in groups)), None)
    return scaled.scale if scaled and not scaled.doubt and scaled.scale.form != "serial" else None


def _note_strangers(
    known: Sequence[str], spelt: list[str], new: list[str], title: str, report: Report
) -> None:
    """A new category is no surprise, unless it may be a known one, or a gap, spelt otherwise."""
    lacking = sorted(set(known) - set(spelt))
    by_case = {word.casefold(): word for word in known}
    remedy = "If they are one, spell them alike."
    if alike := [word for word in new if word.casefold() in by_case]:
        own = by_case[alike[0].casefold()]
        report.warnings.append(f"In {title!r}, {alike[0]!r} is not taken for {own!r}. {remedy}")
    elif lacking and new:
        report.warnings.append(
            f"{title!r} never has {lacking[0]!r}, as {_SEARCHED} had, but has {new[0]!r}. {remedy}"
        )
    elif marks := [word for word in new if is_mark_of_a_gap(word)]:
        report.warnings.append(
            f"In {title!r}, {marks[0]} is taken as a value. If it stands for an empty cell, pass "
            f"`--missing`."
        )
    elif "" in spelt and (marks := [word for word in lacking if is_gap_among_numbers(word)]):
        report.warnings.append(
            f"{title!r} never has {marks[0]!r}, as {_SEARCHED} had, but has empty cells. {remedy}"
        )
