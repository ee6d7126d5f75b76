"""SPMF's utility and sequence files, whose baskets are lists of numbers with more beside them."""

from __future__ import annotations

import re

from fim2opb.readers.reading import Report

_LINES_LOOKED_AT = 50
# Items, their total utility, the utility of each, and perhaps a period.
_UTILITIES = rb"([\d ]+):\s*-?[\d.]+\s*:([-\d. ]+)(?::[\d ]+)?"
# Itemsets that each end in -1, with <times> and [utilities] in some files.
_SEQUENCE = rb"(?:(?:<\d+>|\d+(?:\[[-\d.]+\]|\([-\d.]+\))?|-1)\s+)+-[12](?:\s+SUtility:\S+)?"
_NO_ITEM = rb"<\d+>|\[[-\d.]+\]|\([-\d.]+\)|SUtility:\S+|-[12]\b"


def as_baskets(text: bytes, report: Report) -> bytes:
    """The text as it was, if it is neither kind."""
    start = text[: 1 << 16].split(b"\n")[: -1 if len(text) > 1 << 16 else None]
    lines = [line.strip() for line in start if line.strip()][:_LINES_LOOKED_AT]
    if not lines or not re.search(rb":|-[12]", lines[0]):
        return text
    if all(map(_has_utilities, lines)):
        report.details.append("SPMF's utility format")
        report.warnings.append("This file gives each item a utility, which is ignored.")
        return re.sub(rb":.*", b"", text)
    if all(re.fullmatch(_SEQUENCE, line) for line in lines):
        report.details.append("SPMF's sequence format")
        report.warnings.append("Each sequence is read as one basket, and its order is ignored.")
        return re.sub(_NO_ITEM, b"", text)
    return text


def _has_utilities(line: bytes) -> bool:
    found = re.fullmatch(_UTILITIES, line)
    return found is not None and len(found[1].split()) == len(found[2].split())
