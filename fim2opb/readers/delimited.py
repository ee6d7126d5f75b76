"""Splits delimited text into cells: comments, the separator and quotes."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Ragged
from fim2opb.errors import InputError, UsageError
from fim2opb.limits import give_python_a_turn
from fim2opb.quantities import plural
from fim2opb.readers.cells import Cells
from fim2opb.readers.reading import Report

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "pipe", " ": "space"}
_SAMPLE_BYTES = 1 << 15
_QUOTED = rb'(?:^|(?<=[,;\t |]))"[^"]*(?:""[^"]*)*"'
_MARKED_LINE = rb"^[ \t]*[#%@].*"
_CERTAIN_COMMENT = rb"(?i)\s*([#%]+(\s|$)|@(item=|converted_from|relation\s|data\s*$|\w+:\s))"


def split_text(
    text: bytes, separator: str | None, report: Report
) -> tuple[Cells, str, dict[str, str]]:
    """The cells, the separator, and the names that SPMF's `@ITEM` lines give to numbers."""
    text, item_names = _remove_comments(text, report)
    separator = separator and _named_separator(separator)
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', text):  # Excel's hint
        text, separator = text[declared.end() - 1 :], separator or declared[1].decode()
    separator = separator or _detect_separator(text, report)
    report.details.append(f"{SEPARATORS.get(separator, repr(separator))}-separated")
    if compiled.AVAILABLE and b'"' not in text:
        rows, words = compiled.native.split_text(text, separator, give_python_a_turn)
        cells = Cells.cleaned(Ragged.from_native(rows), words, np.arange(1, len(rows.starts)))
    else:
        cells = Cells.of(_split_quoted(text.decode(), separator))
    return cells, separator, item_names


def _named_separator(given: str) -> str:
    by_name = {name: character for character, name in SEPARATORS.items()} | {"\\t": "\t"}
    separator = by_name.get(given, given)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n':
        raise UsageError(
            f"`--separator` must be one ASCII character or one of "
            f"{', '.join(SEPARATORS.values())}; not {given!r}."
        )
    return separator


def _remove_comments(text: bytes, report: Report) -> tuple[bytes, dict[str, str]]:
    """Among numbers, any line that starts with # % or @ is a comment. Among words, `#tag` and
    `@user` may be items, so there the mark needs a space after it."""
    if not any(mark in text for mark in b"#%@") or not re.search(_MARKED_LINE, text, re.M):
        return text, {}
    numbers_only = re.fullmatch(rb"[\s,;]*\d[\d\s,;]*", re.sub(_MARKED_LINE, b"", text, flags=re.M))
    comments: list[bytes] = []

    def remove(found: re.Match[bytes]) -> bytes:
        line = found[0]
        if line.startswith(b'"') or re.match(rb"#[,;\t]", line):  # the latter titles a column
            return line
        if not numbers_only and not re.match(_CERTAIN_COMMENT, line):
            if found.start() == 0:
                report.doubts.append("if line 1 is a comment, pass `--skip-lines 1`")
            return line
        comments.append(line)
        return b""

    text = re.sub(_MARKED_LINE + b"|" + _QUOTED, remove, text, flags=re.M)
    if comments:
        report.details.append(f"{plural(len(comments), 'comment line')} skipped")
    named = re.findall(r"(?im)^\s*@ITEM=(\d+)=(.*\S)", b"\n".join(comments).decode())
    return text, dict(named)


def _detect_separator(text: bytes, report: Report) -> str:
    present = [character for character in "\t;,|" if character.encode() in text]
    if not present:
        return " "
    sample = text[:_SAMPLE_BYTES]
    for character in present:  # files sorted by length begin with single items
        if character.encode() not in sample:
            start = text.rfind(b"\n", 0, text.index(character.encode())) + 1
            sample += b"\n" + text[start : start + _SAMPLE_BYTES]
    lines = re.sub(_QUOTED, b"q", sample, flags=re.M).decode(errors="replace").split("\n")
    lines = [line.strip(" ") for line in lines if line.strip()]
    body = " ".join(lines[1:])
    if re.fullmatch(r"[\d\s]+", body) and re.search(r"\d +\d", "\n".join(lines)):
        return " "  # numbers between mixed blanks, perhaps under a title

    def lines_with(character: str) -> int:
        return sum(character in line.strip() for line in lines)

    best = max(present, key=lines_with)
    used, spaced = lines_with(best), lines_with(" ")
    if not used:
        return "\t" if best == "\t" and all(line.endswith("\t") for line in lines) else " "
    if used * 20 < spaced or (best == "|" and used * 2 < len(lines)):
        report.doubts.append(f"to split at {best!r}, pass `--separator {SEPARATORS[best]}`")
        return " "
    for other in present:
        if other != best and lines_with(other) * 2 > used and not re.search(r"\d,\d", body):
            report.doubts.append(f"to split at {other!r}, pass `--separator {SEPARATORS[other]}`")
    return best


def _split_quoted(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """CSV quoting, with spaces allowed around a quoted cell and quotes inside a bare one."""
    ends = r" \t" if separator == " " else re.escape(separator)
    pad = {" ": "", "\t": " *"}.get(separator, "[ \t]*")
    quoted = re.compile(rf'{pad}"([^"]*+(?:""[^"]*+)*+)"{pad}(?=[{ends}\n]|\Z)')
    bare = re.compile(rf"[^{ends}\n]*")
    position, line = 0, 1
    while position < len(text):
        start, end = position, text.find("\n", position)
        end = len(text) if end < 0 else end
        if text.find('"', start, end) < 0:
            plain = text[start:end]
            row = (plain.replace("\t", " ") if separator == " " else plain).split(separator)
            position = end + 1
        else:
            row = []
            while not row or text[position - 1 : position] not in ("\n", ""):
                cell = quoted.match(text, position) or bare.match(text, position)
                assert cell
                if cell.re is bare and cell[0].lstrip().startswith('"') and cell[0].count('"') % 2:
                    raise InputError(
                        f"line {line + text.count(chr(10), start, position)} opens a quote that "
                        "is not closed at the end of a cell. Close it, and double any in a name."
                    )
                row.append(cell[0] if cell.re is bare else cell[1].replace('""', '"'))
                position = cell.end() + 1
        yield line, [word for word in row if word] if separator == " " else row
        line += text.count("\n", start, position)
