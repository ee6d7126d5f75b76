"""Columns that hold no items: ids, the class, weights, and those that the user drops."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import MOST_TRANSACTIONS
from fim2opb.data.ragged import Int64, Mask
from fim2opb.errors import InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Column, Table
from fim2opb.readers.options import OutcomeOptions, ReadOptions
from fim2opb.readers.report import Report
from fim2opb.readers.roles.classes import Classes, read_two_classes
from fim2opb.readers.values.numbers import parse_column, parse_number, split_amount
from fim2opb.spelling import flag

NO_WEIGHT = -1  # in an empty cell


class Roles(NamedTuple):
    """The places of the columns that may make items, and what the others say of each row."""

    items: list[int]
    aside: dict[int, str]  # the others, each with its role
    asked_for: set[int]  # those that the user called ids
    ids: list[str] | None
    weights: Int64 | None
    positive: Mask | None


def dropped_columns(table: Table, options: ReadOptions) -> set[int]:
    """The places that `--drop-col` names."""
    return {table.find(column, flag("drop_col")) for column in options.drop_col}


def named_roles(table: Table, options: ReadOptions) -> dict[int, str]:
    """The columns that options set aside, by place: each is dropped, the weight or the class."""
    roles = dict.fromkeys(dropped_columns(table, options), "dropped")
    for option, column in options.of_transactions().items():
        roles[table.find(column, option)] = "class" if option == options.class_flag else "weight"
    return roles


def columns_without_items(table: Table, options: ReadOptions) -> set[int]:
    """Those that have a named role."""
    return set(named_roles(table, options))


def assign_roles(
    table: Table, options: ReadOptions, report: Report, first_looks_like_id: bool = False
) -> Roles:
    """For a table with one transaction a row."""
    aside, weights = named_roles(table, options), None
    if options.weight_col is not None:
        weighing = table.find(options.weight_col, flag("weight_col"))
        weights = read_weights(table, weighing, options, report)
        refuse_missing_weights(weights, table.position)
    declared = table.declared_types(options.column_types())
    asked_for = {place for place, type in declared.items() if type == "id"}
    asked_for |= {0} if options.id_column else set()

    ids = None
    if 0 not in aside and _starts_with_id(table, declared.get(0), first_looks_like_id, options):
        report.details.append(f"{table.title(0)!r} is the id")
        ids, aside[0] = table.column(0).text(), "id"
    for place in titles.titled(table.titles, titles.ID) if options.id_column is None else ():
        if place not in aside and place not in declared and _is_key(table, place):
            report.details.append(f"{table.title(place)!r} is left out as an id")
            aside[place] = "id"
    places = [place for place in range(table.width) if place not in aside]
    if options.label and places:
        label = places.pop(0 if options.label == "first" else -1)
        report.details.append(f"{table.title(label)!r} is the class")
        aside[label] = "dropped"
    table.refuse_repeated_titles(places)
    return Roles(places, aside, asked_for, ids, *read_class(table, weights, options, report))


def _starts_with_id(
    table: Table, declared: str | None, seems_so: bool, options: ReadOptions
) -> bool:
    if options.id_column is not None:
        return options.id_column
    if declared:
        return declared == "id" and table.is_unique(0)
    is_titled = table.titles and (not table.titles[0] or titles.titled(table.titles[:1], titles.ID))
    return bool(is_titled or (seems_so and options.label != "first")) and _is_key(table, 0)


def _is_key(table: Table, place: int) -> bool:
    """A column titled `bill` may never repeat, and yet hold amounts."""
    words = table.column(place).words[:100]
    are_amounts = all(map(split_amount, words)) and any(
        re.search(r"[.,]\d?[1-9]", w) for w in words
    )
    return table.is_unique(place) and not are_amounts


def read_class(
    table: Table, weights: Int64 | None, options: ReadOptions, report: Report
) -> Classes:
    """For a table with one transaction a row."""
    if isinstance(options, OutcomeOptions) and options.given_outcomes is not None:
        from fim2opb.readers.roles.outcomes import read_given_outcomes

        return read_given_outcomes(table.row_count, weights, options, report)
    if options.class_col is None:
        return Classes(weights, None)
    place = table.find(options.class_col, options.class_flag)
    return classify(
        table.column(place), table.title(place), table.position, weights, options, report
    )


def classify(
    column: Column,
    title: str,
    position: Callable[[int], str],
    weights: Int64 | None,
    options: ReadOptions,
    report: Report,
) -> Classes:
    """`column` has a cell for each transaction."""
    if isinstance(options, OutcomeOptions):
        from fim2opb.readers.roles.outcomes import read_outcome

        return read_outcome(column, title, position, weights, options, report)
    return read_two_classes(column, title, position, weights, options, report)


def numbers_of(
    column: Column, position: Callable[[int], str], what: str, decimal: str | None, usual: str
) -> dict[str, Decimal]:
    """The value of each word but the empty one."""
    words = [word for word in column.words if word]
    if parsed := parse_column(words, decimal, usual):
        return parsed[0]
    odd = next(word for word in words if parse_number(word, decimal or usual) is None)
    row = column.first_row_of(odd)
    raise InputError(f"{position(row)} has {odd!r} as {what}, which is no number. Mend it.")


def read_weights(table: Table, place: int, options: ReadOptions, report: Report) -> Int64:
    """As `weights_of`, for a column of a table."""
    report.details.append(f"weighted by {table.title(place)!r}")
    return weights_of(table.column(place), table.position, options.decimal, table.decimal)


def weights_of(
    column: Column, position: Callable[[int], str], decimal: str | None, usual: str
) -> Int64:
    """A whole number for each row, or `NO_WEIGHT`."""
    values = numbers_of(column, position, "a weight", decimal, usual)
    wrong = {w for w, value in values.items() if not 0 <= value <= MOST_TRANSACTIONS or value % 1}
    if wrong:
        row = int(column.where(word in wrong for word in column.words).argmax())
        raise InputError(
            f"{position(row)} has the weight {column.words[column.codes[row]]}. A weight is a "
            f"whole number from 0 to {MOST_TRANSACTIONS:,}: scale or round the weights."
        )
    by_word = np.array([int(values.get(word, NO_WEIGHT)) for word in column.words], np.int64)
    return by_word[column.codes]


def refuse_missing_weights(weights: Int64, position: Callable[[int], str]) -> None:
    """`position` words a row's place for the message."""
    if (weights == NO_WEIGHT).any():
        raise InputError(f"{position(int(weights.argmin()))} has no weight. Fill it in.")


def naming_columns(table_titles: list[str] | None, named: Iterable[tuple[str, int]]) -> str:
    """Options with columns, for a hint that can be typed as it stands."""
    words, needs_header = [], False
    for option, place in named:
        title = table_titles[place] if table_titles else ""
        is_plain = re.fullmatch(r"[A-Za-z]\w*", title, re.ASCII) and title != "true"
        needs_header |= bool(table_titles) and not is_plain
        words.append(flag(option, title if is_plain else place + 1))
    return " ".join(words + [flag("header", "true")] * needs_header)
