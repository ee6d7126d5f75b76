"""Numbers about items, such as prices, for `sum(...)` and `avg(...)`."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from fim2opb.data.names import clean
from fim2opb.errors import InputError, suggest
from fim2opb.readers.numeric import parse_column, parse_number
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reader import naming, split_cells
from fim2opb.readers.source import File, checksum_of, read_bytes, source_name


class ItemData:
    """Columns of text by item name. A column is parsed when a constraint asks for it."""

    def __init__(self, source: Any, options: ReadOptions) -> None:
        self._decimal, self._usual = options.decimal, "."
        self._fold = str.casefold if options.ignore_case else str
        self._source = "item_data"
        self._checksum: str | None = None
        self._columns: dict[str, dict[str, str]] = {}
        if isinstance(source, str | os.PathLike):
            self._source = source_name(source)
            with naming(self._source):
                self._read_file(source)
            return
        columns = source.to_dict() if hasattr(source, "columns") else source
        if not isinstance(columns, Mapping) or not all(
            hasattr(c, "items") for c in columns.values()
        ):
            raise InputError("item_data must be a path, or look like {'price': {'milk': 1.5}}.")
        self._decimal = "."
        for title, column in columns.items():
            self._columns[clean(title)] = {
                self._fold(clean(k)): clean(v) for k, v in column.items()
            }

    def _read_file(self, path: str | os.PathLike[str]) -> None:
        file = File(self._source, read_bytes(path))
        self._checksum = checksum_of([file])
        cells, separator = split_cells(file)
        self._usual = "," if separator == ";" else "."
        while len(cells) and sum(map(bool, cells.text(0))) < 2:  # a title
            cells = cells.skip(1)
        if len(cells) < 2:
            raise InputError("needs a header such as `item,price` and then a line for each item.")
        grid = cells.grid(header=True)
        grid.refuse_repeated_titles(range(grid.width))
        items = [self._fold(item) for item in grid.column(0).text()]
        for column in range(1, grid.width):
            values = self._columns[grid.title(column)] = {}
            for line, item, word in zip(
                grid.lines.tolist(), items, grid.column(column).text(), strict=True
            ):
                if values.setdefault(item, word) != word:
                    raise InputError(
                        f"line {line} lists {item!r} again with other values. Keep one."
                    )

    def origin(self) -> dict[str, str | None]:
        """Its name, with SHA-256 of the unpacked file and of what was read from it."""
        content = File("", json.dumps(self._columns).encode())
        checksums = {"sha256": self._checksum, "content_sha256": checksum_of([content])}
        return {"source": self._source, **checksums}

    def values(self, title: str, items: list[str]) -> list[Fraction]:
        with naming(self._source):
            if title not in self._columns:
                known = f" It has {', '.join(map(repr, self._columns))}."
                raise InputError(
                    f"has no column {title!r}.{suggest(title, self._columns) or known}"
                )
            column = self._columns[title]
            words = [column.get(self._fold(item), "") for item in items]
            if lacking := [item for item, word in zip(items, words, strict=True) if not word]:
                more = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
                raise InputError(
                    f"has no {title} for {lacking[0]!r}{more}. Add it, or `--exclude` the item."
                )
            parsed = parse_column(dict.fromkeys(words), self._decimal, self._usual)
            if parsed is None:
                marks = self._decimal or ".,"
                odd = max(words, key=lambda word: sum(parse_number(word, m) is None for m in marks))
                raise InputError(
                    f"the {title} of {items[words.index(odd)]!r} is {odd!r}, which is no number "
                    "like the others. Write them all like 1.25, without a unit."
                )
            if parsed[1] and any(("," if self._usual == "." else ".") in word for word in words):
                raise InputError(
                    f"{title!r} reads with either decimal mark. Pass `--decimal , or .`"
                )
            values = {word: Fraction(value) for word, value in parsed[0].items()}
            return [values[word] for word in words]
