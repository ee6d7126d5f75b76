"""Workbooks, as Excel shows them.

openpyxl reads xlsx, since it alone tells errors, formulas and codes such as 007 from plain
values. python-calamine reads the other kinds.
"""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from importlib import import_module
from typing import Any

from fim2opb.errors import Fim2opbError, InputError, UsageError
from fim2opb.quantities import plural
from fim2opb.readers.cells import Cells
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report
from fim2opb.readers.source import ZIP_MAGIC
from fim2opb.readers.tables import cell_text

Rows = list[list[str]]


def _library(module: str, package: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"is a workbook, and reading one needs {package}. Run: pip install {package}"
        ) from None


def _shown(value: object) -> str:
    """Excel shows 15 digits, and stores a control character as _x000D_."""
    if isinstance(value, float):
        value = float(f"{value:.15g}")
    elif isinstance(value, str) and "_x" in value:
        value = re.sub("_x(00[01][0-9A-Fa-f])_", lambda found: chr(int(found[1], 16)), value)
    return cell_text(value)


class _Xlsx:
    def __init__(self, content: bytes, report: Report) -> None:
        self._content, self._report = content, report
        self._openpyxl = _library("openpyxl", "openpyxl")
        archive = zipfile.ZipFile(io.BytesIO(content))
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
        self._has_formulas = any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets)
        # Read row by row, a sheet is quicker, but tells neither of these.
        self._is_whole = any(re.search(rb'mergeCell |hidden="(1|true)"', sheet) for sheet in sheets)
        self._book = self._load(read_only=not self._is_whole, data_only=True)
        self.visible = {each.title: each.sheet_state == "visible" for each in self._book.worksheets}

    def _load(self, **how: bool) -> Any:
        return self._openpyxl.load_workbook(io.BytesIO(self._content), **how)

    def rows(self, title: str) -> Rows:
        sheet = self._book[title]
        if not self._is_whole:
            sheet.reset_dimensions()  # some programs record a wrong size
        cells = [list(row) for row in sheet.iter_rows()]
        if self._has_formulas:
            self._refuse_formulas_without_values(title, cells)
        errors = [cell for row in cells for cell in row if cell.data_type == "e"]
        if errors:
            self._report.warnings.append(
                f"{plural(len(errors), 'cell')} with an error, such as {errors[0].value} in "
                f"{errors[0].coordinate}, made no item."
            )
        rows = [[self._text(cell) for cell in row] for row in cells]
        if self._is_whole:
            self._repeat_merged_cells(sheet, rows)
            self._note_hidden(sheet)
        return rows

    @staticmethod
    def _text(cell: Any) -> str:
        """A code such as 007 is stored as 7 with a format of zeros."""
        text = "" if cell.data_type == "e" else _shown(cell.value)
        if text.isdigit() and re.fullmatch("00+", cell.number_format or ""):
            return text.zfill(len(cell.number_format))
        return text

    def _refuse_formulas_without_values(self, title: str, cells: list[list[Any]]) -> None:
        sheet = self._load(read_only=True)[title]
        sheet.reset_dimensions()
        for formula in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            stored = cells[formula.row - 1][formula.column - 1]
            if stored.value is None and stored.data_type == "n":  # and not the empty text
                raise InputError(
                    f"cell {formula.coordinate} has a formula with no stored value. Open the "
                    "workbook in Excel or LibreOffice and save it, so that its values are stored."
                )

    @staticmethod
    def _repeat_merged_cells(sheet: Any, rows: Rows) -> None:
        """Down their column. A cell that is merged across is a title, and stays one cell."""
        for area in sheet.merged_cells.ranges:
            if area.min_col == area.max_col:
                for row in rows[area.min_row : area.max_row]:
                    row[area.min_col - 1] = rows[area.min_row - 1][area.min_col - 1]

    def _note_hidden(self, sheet: Any) -> None:
        lines = (*sheet.row_dimensions.values(), *sheet.column_dimensions.values())
        if any(line.hidden for line in lines):
            self._report.warnings.append(
                "The sheet has hidden rows or columns, which are read too. To leave them out, copy "
                "the visible cells to a new sheet."
            )


class _OtherWorkbook:
    """xls, xlsb and ods."""

    def __init__(self, content: bytes) -> None:
        calamine = _library("python_calamine", "python-calamine")
        self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.visible = {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
        }

    def rows(self, title: str) -> Rows:
        values = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return [[_shown(value) for value in row] for row in values]


def _is_xlsx(content: bytes) -> bool:
    if not content.startswith(ZIP_MAGIC):
        return False
    return not {"xl/workbook.bin", "content.xml"} & set(
        zipfile.ZipFile(io.BytesIO(content)).namelist()
    )


def read_workbook(content: bytes, options: ReadOptions, report: Report) -> Cells:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = _Xlsx(content, report) if _is_xlsx(content) else _OtherWorkbook(content)
            return _read_sheet(book, options, report)
    except (Fim2opbError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their zip and XML readers raise
        raise InputError(
            f"is neither a sound workbook nor a zip of one file ({error}). "
            "Save it again as xlsx or CSV."
        ) from None


def _read_sheet(book: _Xlsx | _OtherWorkbook, options: ReadOptions, report: Report) -> Cells:
    wanted, titles = options.sheet, list(book.visible)
    if wanted is not None and wanted not in titles:
        raise UsageError(f"There is no sheet {wanted!r}. Choose {', '.join(map(repr, titles))}.")
    visible = [title for title in titles if book.visible[title]] or titles
    for title in visible if wanted is None else [wanted]:
        rows = book.rows(title)
        width = max(map(len, rows), default=0)
        padded = (row + [""] * (width - len(row)) for row in rows[options.skip_lines :])
        cells = Cells.of(enumerate(padded, options.skip_lines + 1))
        if len(cells):
            break
    report.details.append(f"sheet {title!r}")
    if wanted is None and len(visible) > 1:
        report.doubts.append("for another sheet, pass `--sheet`")
    return cells
