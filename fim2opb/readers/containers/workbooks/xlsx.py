"""xlsx, through openpyxl, which alone tells errors, formulas and codes such as 007 from values.

Its parts are called one by one. `load_workbook` would parse every sheet's text, and make an
object for each cell of a merged range or between two far ones.
"""

from __future__ import annotations

import io
import re
from functools import cache
from itertools import islice
from typing import Any

from fim2opb.errors import InputError
from fim2opb.readers.containers.workbooks.sheet import Merge, Sheet, cell_name, library, shown
from fim2opb.readers.files.source import to_utf8

_TRUE = ("1", "true")


class _SharedStrings:
    """The text of all sheets. Only the entries that are asked for are parsed."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml if xml.startswith(b"<") and b"\0" not in xml[:4] else to_utf8(xml)[0]
        self._openings = re.finditer(rb"<(?:\w+:)?si[\s/>]", self._xml)
        self._starts: list[int] = []
        self._text = cache(self._parse)

    def __getitem__(self, number: int) -> str:
        return self._text(number)

    def _parse(self, number: int) -> str:
        from openpyxl.cell.text import Text
        from openpyxl.xml.functions import fromstring

        missing = max(0, number + 2 - len(self._starts))
        self._starts += (found.start() for found in islice(self._openings, missing))
        start, end = [*self._starts[number : number + 2], None][:2]
        entry = re.match(rb"(?s)<[^>]*/>|.*</(?:\w+:)?si\s*>", self._xml[start:end])
        if start is None or entry is None:
            raise ValueError(f"it lacks the text number {number}")
        without_prefixes = re.sub(rb"(</?)\w+:", rb"\1", entry[0])
        return str(Text.from_tree(fromstring(without_prefixes)).content).replace("x005F_", "")


class Xlsx:
    """A `Workbook` of Excel since 2007."""

    def __init__(self, content: bytes) -> None:
        reader = library("openpyxl.reader.excel", "openpyxl").ExcelReader(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        from openpyxl.styles.stylesheet import apply_stylesheet
        from openpyxl.xml.constants import SHARED_STRINGS

        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        self._archive, self._book = reader.archive, reader.wb
        strings = reader.package.find(SHARED_STRINGS)
        self._strings = strings and _SharedStrings(self._archive.read(strings.PartName[1:]))
        sheets = [
            (sheet, link.target)
            for sheet, link in reader.parser.find_sheets()
            if link.target in reader.valid_files and "chartsheet" not in link.Type
        ]
        self._paths = {sheet.name: path for sheet, path in sheets}
        self.visible = {sheet.name: sheet.state == "visible" for sheet, _ in sheets}

    def sheet(self, title: str) -> Sheet:
        sheet, digits_of_style = Sheet(), cache(self._digits)
        with self._archive.open(self._paths[title]) as xml:
            parser = self._parser(xml)
            for cell in (cell for _, cells in parser.parse() for cell in cells):
                row, column, value = cell["row"] - 1, cell["column"] - 1, cell["value"]
                if cell["data_type"] == "e":
                    sheet.put_error(row, column, value)
                elif (digits := digits_of_style(cell["style_id"])) and shown(value).isdigit():
                    sheet.put(row, column, shown(value).zfill(digits))
                else:
                    sheet.put(row, column, value)
        for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
            bounds = (area.min_row, area.max_row, area.min_col, area.max_col)
            sheet.merges.append(Merge(*(number - 1 for number in bounds)))
        lines = (*parser.row_dimensions.values(), *parser.column_dimensions.values())
        sheet.has_hidden_lines = any(line.get("hidden") in _TRUE for line in lines)
        return sheet

    def _digits(self, style: int) -> int:
        """A code such as 007 is stored as 7 with a format of zeros."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS_MAX_SIZE

        own = self._book._cell_styles[style or 0].numFmtId - BUILTIN_FORMATS_MAX_SIZE
        pattern = self._book._number_formats[own] if own >= 0 else ""
        return len(pattern) if re.fullmatch("00+", pattern) else 0

    def _parser(self, xml: Any) -> Any:
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        book = self._book
        parser = WorkSheetParser(
            xml, self._strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        parse_cell = parser.parse_cell

        def with_stored_value(element: Any) -> Any:
            cell = parse_cell(element)
            is_blank = cell["value"] is None and cell["data_type"] == "n"  # and not the empty text
            if is_blank and element.find(FORMULA_TAG) is not None:
                raise InputError(
                    f"cell {cell_name(cell['row'] - 1, cell['column'] - 1)} has a formula with no "
                    "stored value. Open the workbook in Excel or LibreOffice and save it, so that "
                    "its values are stored."
                )
            return cell

        parser.parse_cell = with_stored_value
        return parser
