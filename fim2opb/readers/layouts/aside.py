"""Columns that hold no items: ids, the class, weights, and those that the user drops."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from fim2opb.data.named_columns import ID
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.roles.reading import Named, read_roles_of_rows
from fim2opb.readers.values.numbers import split_amount
from fim2opb.spelling import flag


class SortedColumns(NamedTuple):
    """The places of the columns that may make items, and what the others say of each row."""

    items: list[int]
    aside: dict[int, str]  # the others, each with its role
    asked_for: set[int]  # those that the user called ids
    named: Named


def dropped_columns(table: Table, options: ReadRequest) -> set[int]:
    """The places that `--drop-col` names."""
    return {table.find(column, flag("drop_col")) for column in options.drop_col}


def named_roles(table: Table, options: ReadRequest) -> dict[int, str]:
    """The columns that options set aside, by place, each with its role or as dropped."""
    roles = dict.fromkeys(dropped_columns(table, options), "dropped")
    for role, column in options.roles().items():
        roles[table.find(column, flag(role.option))] = role.name
    return roles


def columns_without_items(table: Table, options: ReadRequest) -> set[int]:
    """Finds the columns that have a named role."""
    return set(named_roles(table, options))


def assign_roles(
    table: Table, options: ReadRequest, report: Report, first_looks_like_id: bool = False
) -> SortedColumns:
    """Sets columns aside, and reads their roles, in a table with one transaction a row."""
    aside = named_roles(table, options)
    declared = table.declared_types(options.column_types())
    asked_for = {place for place, type in declared.items() if type == "id"}
    asked_for |= {0} if options.id_column else set()

    ids = None
    if 0 not in aside and starts_with_id(table, options, declared.get(0), first_looks_like_id):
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
    named = read_roles_of_rows(table, options, report)
    return SortedColumns(places, aside, asked_for, {**named, ID: ids})


def starts_with_id(
    table: Table, options: ReadRequest, declared: str | None = None, seems_so: bool = False
) -> bool:
    """Whether the first column names the rows. `declared` is the type that the user gave it."""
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


def naming_columns(table_titles: list[str] | None, named: Iterable[tuple[str, int]]) -> str:
    """Words options with their columns, for a hint that can be typed as it stands."""
    words, needs_header = [], False
    for option, place in named:
        title = table_titles[place] if table_titles else ""
        is_plain = re.fullmatch(r"[A-Za-z]\w*", title, re.ASCII) and title != "true"
        needs_header |= bool(table_titles) and not is_plain
        words.append(flag(option, title if is_plain else place + 1))
    return " ".join(words + [flag("header", "true")] * needs_header)
