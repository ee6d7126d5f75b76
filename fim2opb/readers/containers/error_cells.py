"""The errors that a spreadsheet's formulas leave in an export, such as `#DIV/0!`."""

from __future__ import annotations

import re

from fim2opb.quantities import plural
from fim2opb.readers.report import Report

# In English, and as Excel writes them in German, French and Spanish.
_ERROR = (
    "#(?:DIV/0!|N/A|NAME\\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ERROR!"
    "|NV|WERT!|BEZUG!|ZAHL!|VALEUR!|NOM\\?|NOMBRE[!?]|N/D|¡(?:DIV/0|VALOR|REF|NUM)!)"
).encode()
_ERROR_CELL = rb'(?m)(?:^|(?<=[,;\t|])) *("?)(%s)\1 *(?=[,;\t|]|$)' % _ERROR


def may_have_error_cells(text: bytes) -> bool:
    """Tells quickly whether a text has the name of such an error anywhere."""
    return b"#" in text and re.search(_ERROR, text) is not None


def without_error_cells(text: bytes, report: Report) -> bytes:
    """Empties the cells of delimited text that hold such an error, with a note."""
    if not may_have_error_cells(text) or not (first := re.search(_ERROR_CELL, text)):
        return text
    emptied, count = re.subn(_ERROR_CELL, b"", text)
    line = text.count(b"\n", 0, first.start()) + 1
    note_errors(count, f"{first[2].decode()} in line {line}", report)
    return emptied


def note_errors(count: int, example: str, report: Report) -> None:
    """Tells the report of cells with an error, which are taken as empty."""
    report.warnings.append(
        f"{plural(count, 'cell')} with an error, such as {example}, made no item."
    )
