"""Weka's ARFF, dense and sparse."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from fim2opb.data.names import clean
from fim2opb.errors import InputError
from fim2opb.readers.cells import Cells

_VALUE = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_BINARY = ({"0", "1"}, {"t"}, {"f", "t"}, {"false", "true"}, {"1"}, {"true"})
_MOST_CELLS = 200_000_000


class Arff(NamedTuple):
    cells: Cells  # the attributes' names, then the rows
    nominal: set[str]
    binary: bool  # every attribute, but perhaps the last, is declared as a flag


def is_arff(text: bytes) -> bool:
    """CP4IM's item lists have such lines too, but blanks between their numbers."""
    if b"@" not in text or not re.search(rb"(?im)^\s*@attribute\s", text):
        return False
    return not re.search(rb"(?im)^\s*@data\s+\d+ \d[\d ]*$", text)


def _unquote(value: str) -> str:
    value = value.strip()
    if not re.fullmatch(_VALUE, value):
        return value
    escapes = {"n": "\n", "t": "\t", "r": "\r"}
    return re.sub(r"\\(.)", lambda found: escapes.get(found[1], found[1]), value[1:-1])


def _split(text: str, line: int) -> list[str]:
    if not re.search("['\"%]", text):
        return text.split("," if "," in text else "\t")
    fields, position = [], 0
    field = re.compile(rf"\s*((?:\d+\s+)?(?:{_VALUE})|[^,'\"][^,]*?|)(?:\s*(,)|\s*$|\s+%.*$)")
    while found := field.match(text, position):
        fields.append(found[1])
        if not found[2]:
            return fields
        position = found.end()
    raise InputError(
        f"line {line} opens a quote that is not closed at the end of a value. Close it."
    )


def _meaningful_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith("%"):
            yield number, line


def read_arff(text: str) -> Arff:
    lines = _meaningful_lines(text)
    names: list[str] = []
    domains: list[list[str] | None] = []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := re.match(rf"(?i)@attribute\s+({_VALUE}|[^\s{{]+)\s*(\S.*)", line):
            names.append(clean(_unquote(found[1])))
            listed = re.match(r"\{(.*)\}", found[2])
            numeric = re.match("(?i)numeric|real|integer", found[2])
            values = _split(listed[1], number) if listed else []
            domains.append(None if numeric else [_unquote(value) for value in values])
        elif not line.lower().startswith("@relation"):
            raise InputError(f"line {number} is no @relation, @attribute or @data line. Mend it.")
    if not names or not all(names):
        raise InputError("needs an @attribute line with a name for each column, as ARFF has.")
    defaults = [domain[0] if domain else "0" for domain in domains]

    def rows() -> Iterator[tuple[int, list[str]]]:
        yield 1, names
        for count, (number, line) in enumerate(lines):
            if count * len(names) > _MOST_CELLS:
                raise InputError(f"has over {_MOST_CELLS:,} cells, the limit. Save it as baskets.")
            row = _sparse_row(line, number, defaults) if line[0] == "{" else _split(line, number)
            if len(row) != len(names):
                raise InputError(
                    f"line {number} has {len(row)} values for {len(names)} attributes. Mend it."
                )
            yield number, [_unquote(value) or "?" for value in row]

    flags = [{value.lower() for value in domain or ()} in _BINARY for domain in domains]
    nominal = {name for name, domain in zip(names, domains, strict=True) if domain is not None}
    return Arff(
        Cells.of(rows()),
        nominal,
        len(flags) > 1 and all(flags[:-1]) and (flags[-1] or len(flags) > 2),
    )


def _sparse_row(line: str, number: int, defaults: list[str]) -> list[str]:
    row = list(defaults)
    for entry in filter(str.strip, _split(line[1:].removesuffix("}"), number)):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s+(\S.*)", entry)
        if not found or int(found[1]) >= len(row) or not line.endswith("}"):
            raise InputError(
                f"line {number} is no sparse row of the form {{index value, ...}} with indices "
                f"below {len(row)}. Mend it."
            )
        row[int(found[1])] = found[2]
    return row
