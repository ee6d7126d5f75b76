"""Workbooks, as Excel shows them. Only the sheet that is wanted is read."""

from __future__ import annotations

import io
import warnings
import zipfile

from fim2opb.errors import Fim2opbError, InputError, UsageError
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.containers import delimited
from fim2opb.readers.containers.workbooks.binary import Xls, Xlsb
from fim2opb.readers.containers.workbooks.ods import Ods
from fim2opb.readers.containers.workbooks.sheet import Workbook
from fim2opb.readers.containers.workbooks.xlsx import Xlsx
from fim2opb.readers.files.source import ZIP_MAGIC, File
from fim2opb.readers.layouts.interpret import Content, TextRows
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

_ROWS_WITH_TITLES = 15


def open_workbook(file: File, options: ReadRequest, report: Report) -> Content:
    """A sheet may hold a text file's lines, one a cell."""
    cells = read_workbook(file.content, options, report)
    if text := delimited.unwrapped(cells, options):
        return delimited.open_text(File("", text), options, report, is_wrapped=True)
    return TextRows(cells)


def read_workbook(content: bytes, options: ReadRequest, report: Report) -> Cells:
    """The cells of `--sheet`, or of the first visible sheet that has the named columns."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            return _read_sheet(_open(content), options, report)
    except (Fim2opbError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their zip and XML readers raise
        raise InputError(
            f"is neither a sound workbook nor a zip of one file ({error}). "
            "Save it again as xlsx or CSV."
        ) from None


def _open(content: bytes) -> Workbook:
    if not content.startswith(ZIP_MAGIC):
        return Xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return Ods(archive)
    return Xlsb(content, archive) if "xl/workbook.bin" in archive.namelist() else Xlsx(content)


def _read_sheet(book: Workbook, options: ReadRequest, report: Report) -> Cells:
    wanted, titles = options.sheet, list(book.visible)
    if not titles:
        raise InputError("has no sheet that can be read. If it has a password, save it without.")
    if wanted is not None and wanted not in titles:
        raise UsageError(f"There is no sheet {wanted!r}. Choose {', '.join(map(repr, titles))}.")
    visible = [title for title in titles if book.visible[title]] or titles
    named = options.named_titles()
    sheets = []
    for title in visible if wanted is None else [wanted]:
        cells = book.sheet(title).cells(options.skip_lines, trial := Report())
        sheets.append((title, cells, trial))
        top = cells.part(0, min(len(cells), _ROWS_WITH_TITLES))
        if len(cells) and named <= {top.words[code] for code in top.rows.values.tolist()}:
            break
    else:  # so that the error speaks of the first sheet with data
        title, cells, trial = next((each for each in sheets if len(each[1])), sheets[0])
    report.details += trial.details
    report.doubts += trial.doubts
    report.warnings += trial.warnings
    report.details.append(f"sheet {title!r}")
    if wanted is None and len(visible) > 1:
        report.doubts.append("for another sheet, pass `--sheet`")
    return cells
