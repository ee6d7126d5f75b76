"""xlsx workbooks."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from typing import Any

from fim2opb.errors import Fim2opbError, InputError, UsageError
from fim2opb.readers.cells import Cells
from fim2opb.readers.reading import Report


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _shown(cell: Any) -> str:
    """A code such as 007 is stored as 7 with a format of zeros."""
    text = cell_text(cell.value)
    if text.isdigit() and re.fullmatch("00+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))
    return text


def read_workbook(data: bytes, sheet: str | None, skip_lines: int, report: Report) -> Cells:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            "is a workbook, and reading one needs openpyxl. Run: pip install openpyxl"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _read_sheet(book, sheet, skip_lines, report)
    except Fim2opbError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"is neither a sound xlsx workbook nor a zip of one file ({error}). "
            "Save it again as xlsx or CSV."
        ) from None


def _read_sheet(book: Any, wanted: str | None, skip_lines: int, report: Report) -> Cells:
    titles = [sheet.title for sheet in book.worksheets]
    if wanted is not None and wanted not in titles:
        raise UsageError(f"There is no sheet {wanted!r}. Choose {', '.join(map(repr, titles))}.")
    for title in titles if wanted is None else [wanted]:
        book[title].reset_dimensions()  # some programs record a wrong size
        rows = [[_shown(cell) for cell in row] for row in book[title].iter_rows()]
        width = max(map(len, rows), default=0)
        padded = (row + [""] * (width - len(row)) for row in rows[skip_lines:])
        cells = Cells.of(enumerate(padded, skip_lines + 1))
        if len(cells):
            break
    report.details.append(f"sheet {title!r}")
    if wanted is None and len(titles) > 1:
        report.doubts.append("for another sheet, pass `--sheet`")
    return cells
