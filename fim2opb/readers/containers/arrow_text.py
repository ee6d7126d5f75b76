"""Numbers the words of a text column that Arrow holds, part by part."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa

from fim2opb import compiled
from fim2opb.data.ragged import Int32
from fim2opb.readers.tables import Column


class TextColumn:
    """Arrow's own dictionaries take longer than its parsing does, most of all for ids."""

    def __init__(self, expected_rows: int) -> None:
        self._native = compiled.native.Vocabulary() if compiled.AVAILABLE else None
        self._number: dict[str, int] = {}
        self._codes, self._rows = np.empty(expected_rows, np.int32), 0

    def extend(self, strings: Any) -> None:
        """`strings` is a ChunkedArray without nulls."""
        if self._rows + len(strings) > len(self._codes):
            self._codes = np.resize(self._codes, 2 * self._rows + len(strings))
        for chunk in filter(len, strings.chunks):
            self._codes[self._rows : self._rows + len(chunk)] = self._numbered(chunk)
            self._rows += len(chunk)

    def _numbered(self, strings: Any) -> Int32:
        if self._native is None:
            number = self._number
            codes = [number.setdefault(word, len(number)) for word in strings.to_pylist()]
            return np.array(codes, np.int32)
        _, offsets, characters = strings.buffers()
        kind: Any = np.int64 if pa.types.is_large_string(strings.type) else np.int32
        starts = np.frombuffer(offsets, kind, strings.offset + len(strings) + 1)[strings.offset :]
        text = np.frombuffer(characters or b"", np.uint8)
        return self._native.number_all(text, starts)

    def finish(self) -> Column:
        words = self._native.words() if self._native else list(self._number)
        return Column.of_words(self._codes[: self._rows], words)
