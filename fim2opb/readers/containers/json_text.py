"""JSON and JSON Lines, and Python's way of printing a list of lists."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fim2opb.errors import InputError
from fim2opb.readers.containers import literals
from fim2opb.readers.containers.python_objects import Collection
from fim2opb.readers.files.source import File
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

# No other kind of text starts like this.
_SURELY_JSON = rb'\s*(\[\s*(\[|\{\s*"|"[^"\n]*"\s*[,\]])|\{\s*"[^"\n]*"\s*:)'
_ERRORS = (ValueError, RecursionError)


def open_json(file: File, options: ReadRequest, report: Report) -> Collection | None:
    """Opens a JSON file. Returns None if the text is something else."""
    parsed = _parse_json(file.content, report)
    return None if parsed is None else Collection(parsed, is_text=True)


def _parse_json(text: bytes, report: Report) -> Any:
    """Parses rows in a list or by id, or columns by title. None if the text is something else."""
    try:
        lines = literals.Json(text.decode()).values()
    except _ERRORS as error:
        if (printed := _parse_python(text)) is not None:
            report.details.append("a Python list")
            return _unwrapped(printed)
        if not re.match(_SURELY_JSON, text):
            return None
        if isinstance(error, json.JSONDecodeError):
            cause = f"line {error.lineno}, column {error.colno} is no JSON ({error.msg})"
        else:
            cause = "is JSON that nests too deep or has too long a number"
        raise InputError(
            f"{cause}. Mend it, or pass `--separator comma` if the file is no JSON."
        ) from None
    is_one_row = len(lines) == 1 and _is_row(lines[0])
    report.details.append("JSON" if len(lines) == 1 and not is_one_row else "JSON Lines")
    return lines if len(lines) > 1 or is_one_row else _unwrapped(lines[0])


def _parse_python(text: bytes) -> Any:
    if re.match(rb"\s*(\[\s*[\[({]|\{[^:\n]+:\s*[\[({])", text):
        with suppress(*_ERRORS, TypeError), warnings.catch_warnings(action="ignore"):
            (value,) = literals.Python(text.decode()).values()
            return value if isinstance(value, list | dict) else None
    return None


def _is_row(value: Any) -> bool:
    if isinstance(value, Mapping):
        nested = [each for each in value.values() if isinstance(each, list | dict)]
        are_flat = all(isinstance(each, list) and _is_row(each) for each in nested)
        return len(nested) < len(value) and are_flat
    return isinstance(value, list) and bool(value) and not isinstance(value[0], list | dict)


def _unwrapped(value: Any) -> Any:
    """Finds the rows in {"orders": [...]}, and in the shapes that pandas writes."""
    if not isinstance(value, dict) or not value:
        return value
    columns, rows = value.get("columns"), value.get("data")
    if (
        isinstance(columns, list)
        and isinstance(rows, list)
        and all(isinstance(r, list) for r in rows)
    ):
        return [dict(zip(map(str, columns), row, strict=False)) for row in rows]
    if all(isinstance(each, dict) for each in value.values()):
        row_names = [list(each) for each in value.values()]
        if row_names[0][:1] == ["0"] and all(names == row_names[0] for names in row_names):
            return [{title: cells[row] for title, cells in value.items()} for row in row_names[0]]
    lists = [each for each in value.values() if isinstance(each, list)]
    if len(lists) == 1 and lists[0] and isinstance(lists[0][0], list | dict):
        return lists[0]
    return value
