"""SPMF's utility and sequence files, whose baskets are lists of numbers with more beside them."""

from __future__ import annotations

import re

from fim2opb.readers.report import Report

_LINES_LOOKED_AT = 50
# Items, their total utility, the utility of each, and perhaps a period.
_UTILITIES = rb"([\d ]+):\s*-?[\d.]+\s*:([-\d. ]+)(?::[\d ]+)?"
# Itemsets that each end in -1, with <times> and [utilities] in some files.
_SEQUENCE = rb"(?:(?:<\d+>|\d+(?:\[[-\d.]+\]|\([-\d.]+\))?|-1)\s+)+-[12](?:\s+SUtility:\S+)?"
_NO_ITEM = rb"<\d+>|\[[-\d.]+\]|\([-\d.]+\)|SUtility:\S+|-[12]\b"


def is_of_spmf(text: bytes) -> bool:
    """Whether a text without its comments is of either kind."""
    return _is_utility_file(lines := _first_lines(text)) or _is_sequence_file(lines)


def as_baskets(text: bytes, report: Report) -> bytes:
    """Drops all but the items from such a file. Any other text stays as it was."""
    lines = _first_lines(text)
    if _is_utility_file(lines):
        report.details.append("SPMF's utility format")
        report.warnings.append("This file gives each item a utility, which is ignored.")
        return re.sub(rb":.*", b"", text)
    if _is_sequence_file(lines):
        report.details.append("SPMF's sequence format")
        report.warnings.append("Each sequence is read as one basket, and its order is ignored.")
        return re.sub(_NO_ITEM, b"", text)
    return text


def _first_lines(text: bytes) -> list[bytes]:
    start = text[: 1 << 16].split(b"\n")[: -1 if len(text) > 1 << 16 else None]
    return [line.strip() for line in start if line.strip()][:_LINES_LOOKED_AT]


def _is_utility_file(lines: list[bytes]) -> bool:
    return bool(lines) and all(map(_has_utilities, lines))


def _is_sequence_file(lines: list[bytes]) -> bool:
    is_likely = bool(lines) and lines[0].find(b"-") >= 0
    return is_likely and all(re.fullmatch(_SEQUENCE, line) for line in lines)


def _has_utilities(line: bytes) -> bool:
    found = re.fullmatch(_UTILITIES, line)
    return found is not None and len(found[1].split()) == len(found[2].split())
