"""xls and xlsb, through calamine.

It makes a whole rectangle of a sheet, and ends the process if that does not fit in memory. So
the extent is read first, from the file's own records.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from fim2opb.readers.containers.workbooks.sheet import Merge, Sheet, cell_name, library, refuse_vast

# Kinds of records, in [MS-XLSB].
_ROW, _SHEET, _MERGE = 0, 156, 176
_FILLED_CELLS = range(2, 12)
# In [MS-XLS], a sheet's Dimensions: its first row and column, and the ends of both.
_DIMENSIONS = rb"(?s)\0\x02\x0e\0(..\0\0..[\0\1]\0.\0.[\0\1])\0\0"
_BYTES_OF_A_CELL = 6  # at the least


class _Calamine:
    def __init__(self, content: bytes) -> None:
        calamine = library("python_calamine", "python-calamine")
        self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.visible = {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
        }

    def _filled(self, sheet: Sheet, stored: Any) -> Sheet:
        if stored.start is not None:
            for row, values in enumerate(stored.iter_rows()):
                if values.count("") < len(values):
                    for column, value in enumerate(values, stored.start[1]):
                        sheet.put(row, column, value)
        return sheet


class Xls(_Calamine):
    """A `Workbook` of Excel until 2003, all of whose sheets calamine reads at once."""

    def __init__(self, content: bytes) -> None:
        cells = 0
        for record in re.findall(_DIMENSIONS, content):
            first_row, end_row, first_column, end_column = struct.unpack("<IIHH", record)
            cells += max(0, end_row - first_row) * max(0, end_column - first_column)
            corner = cell_name(end_row - 1, end_column - 1)
            refuse_vast(cells, len(content) // _BYTES_OF_A_CELL, corner)
        super().__init__(content)

    def sheet(self, title: str) -> Sheet:
        sheet, stored = Sheet(), self._book.get_sheet_by_name(title)
        for (first_row, column), (last_row, last_column) in stored.merged_cell_ranges or ():
            sheet.merges.append(Merge(first_row, last_row, column, last_column))
        return self._filled(sheet, stored)


class Xlsb(_Calamine):
    """A binary `Workbook` of Excel since 2007. calamine does not give its merged cells."""

    def __init__(self, content: bytes, archive: zipfile.ZipFile) -> None:
        super().__init__(content)
        self._archive = archive
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._paths = {}
        for kind, record in _records(archive.read("xl/workbook.bin")):
            if kind == _SHEET:
                link, rest = _text(record[8:])
                target = targets.get(link, "")
                self._paths[_text(rest)[0]] = target[1:] if target[:1] == "/" else f"xl/{target}"

    def sheet(self, title: str) -> Sheet:
        sheet, row, filled, last_row, last_column = Sheet(), 0, 0, 0, 0
        for kind, record in _records(self._archive.read(self._paths[title])):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", record)
            elif kind in _FILLED_CELLS:
                filled, last_row = filled + 1, max(last_row, row)
                last_column = max(last_column, *struct.unpack_from("<I", record))
            elif kind == _MERGE:
                sheet.merges.append(Merge(*struct.unpack_from("<4I", record)))
        refuse_vast((last_row + 1) * (last_column + 1), filled, cell_name(last_row, last_column))
        return self._filled(sheet, self._book.get_sheet_by_name(title))


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its length."""
    position = 0
    while position < len(content):
        kind, position = _number(content, position)
        length, position = _number(content, position)
        yield kind, content[position : position + length]
        position += length


def _number(content: bytes, position: int) -> tuple[int, int]:
    """Reads a number of seven bits a byte, lowest first. Also returns where it ends."""
    number = 0
    for shift in range(0, 28, 7):
        number |= (content[position] & 0x7F) << shift
        position += 1
        if content[position - 1] < 0x80:
            break
    return number, position


def _text(record: bytes) -> tuple[str, bytes]:
    """The string that a record starts with, and the rest."""
    end = 4 + 2 * max(0, *struct.unpack_from("<i", record))
    return record[4:end].decode("utf-16-le"), record[end:]
