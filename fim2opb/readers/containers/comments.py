"""Comment lines in text, and the names that SPMF gives to item numbers in them."""

from __future__ import annotations

import re

from fim2opb.quantities import plural
from fim2opb.readers.containers.spmf import is_of_spmf
from fim2opb.readers.report import Report

QUOTED_CELL = rb'(?:^|(?<=[,;\t |]))"[^"]*(?:""[^"]*)*"'
_MARKED_LINE = rb"^[ \t]*[#%@].*"
_NUMBERS_ONLY = rb"[\s,;]*\d[\d\s,;]*|[\d\s]*+[-:][-\d\s:]*+"
_CERTAIN_COMMENT = rb"(?i)\s*([#%]+(\s|$)|@(item=|converted_from|relation\s|data\s*$|\w+:\s))"


def has_marked_line(text: bytes) -> bool:
    """Whether some line starts with #, % or @, and so may be a comment."""
    if not any(mark in text for mark in b"#%@"):
        return False
    return bool(re.match(_MARKED_LINE, text) or re.search(rb"\n[ \t]*[#%@]", text))


def without_comments(
    text: bytes, report: Report, is_of_numbers: bool = False
) -> tuple[bytes, dict[str, str]]:
    """Drops the comments of a text.

    Among numbers, any line that starts with # % or @ is a comment. Among words, `#tag` and `@user`
    may be items, so there the mark needs a space after it.
    """
    if not has_marked_line(text):
        return text, {}
    rest = re.sub(_MARKED_LINE, b"", text, flags=re.M)
    numbers_only = is_of_numbers or is_of_spmf(rest) or re.fullmatch(_NUMBERS_ONLY, rest)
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

    text = re.sub(_MARKED_LINE + b"|" + QUOTED_CELL, remove, text, flags=re.M)
    if comments:
        report.details.append(f"{plural(len(comments), 'comment line')} skipped")
    named = re.findall(r"(?im)^\s*@ITEM=(\d+)=(.*\S)", b"\n".join(comments).decode())
    return text, dict(named)
