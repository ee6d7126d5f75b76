"""Delimited text: its separator, and the way from it to cells or columns."""

from __future__ import annotations

import io
import re
from typing import IO, NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Ragged
from fim2opb.errors import InputError, UsageError
from fim2opb.limits import give_python_a_turn
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.lists import SEPARATORS, inside_of_literal, separator_named
from fim2opb.readers.containers import orange, quoting, spmf
from fim2opb.readers.containers.comments import QUOTED_CELL, without_comments
from fim2opb.readers.containers.error_cells import without_error_cells
from fim2opb.readers.files.source import File, to_utf8
from fim2opb.readers.layouts.interpret import Content, TextRows
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import flag

LARGE_TEXT = 2 << 20  # from here, reading by columns pays
_SAMPLE_BYTES = 1 << 15
# A list that no quotes keep whole, and that no other cell follows but a last one.
_BARE_LIST = (
    rb"(?m)^([^\"'\[{\n]*?[,;\t] *|)(\[[^\n]*\]|\{[^\n]*\}|c\([^\n]*\))(?=[,;\t][^\n\]}]*$| *$)"
)
_ID_AND_COLON = rb"(?m)^([A-Za-z]+ ?\d+) ?: +"


class Text(NamedTuple):
    """Delimited text, without comments, and with regular quotes."""

    content: bytes
    separator: str
    item_names: dict[str, str]  # as SPMF's `@ITEM` lines give them to numbers


def open_text(
    file: File, options: ReadRequest, report: Report, is_wrapped: bool = False
) -> Content:
    """Takes the file's content, which is decoded already."""
    text = _prepare(file, options, report)
    if len(text.content) > LARGE_TEXT and text.separator != " ":
        from fim2opb.readers.containers.large_text import open_by_columns

        if table := open_by_columns(io.BytesIO(text.content), text.separator, options, report):
            return table
    rows = TextRows(split(text), text.separator, text.item_names)
    del text
    if not is_wrapped and (inner := unwrapped(rows.cells, options)):
        report.details[-1] = "each row in one cell"
        return open_text(File(file.name, inner), options, report, is_wrapped=True)
    may_have_types = options.header is not False and options.input_format != "basket"
    is_delimited = may_have_types and rows.separator in "\t,;"
    return (orange.open_tab(rows.cells, options, report) if is_delimited else None) or rows


def open_without_holding(
    stream: IO[bytes], name: str, options: ReadRequest, report: Report
) -> Content | None:
    """Opens a long or attribute table part by part, if it is in UTF-8 with nothing to mend."""
    from fim2opb.readers.containers.large_text import HEAD_BYTES, open_by_columns

    if not re.match(rb"[^\0]*[,;\t|]", stream.read(HEAD_BYTES)):
        return None
    stream.seek(0)
    text = plain_head(quoting.read_records(stream, HEAD_BYTES), name, options, report)
    if text is None or text.separator == " ":
        return None
    return open_by_columns(stream, text.separator, options, report, is_raw=True)


def plain_head(head: bytes, name: str, options: ReadRequest, report: Report) -> Text | None:
    """Finds the separator of a text's first records, if they are UTF-8 with nothing to mend."""
    from fim2opb.readers.containers.large_text import plain_text

    if not re.match(rb"(\xef\xbb\xbf)?[\"\w][^\0]*$", head):
        return None
    try:
        text = _prepare(File(name, to_utf8(head)[0]), options, report)
    except InputError:
        return None
    return text if text.content == plain_text(head) else None


def _prepare(file: File, options: ReadRequest, report: Report) -> Text:
    text, item_names = without_comments(without_error_cells(file.take_content(), report), report)
    separator = options.separator and _named_separator(options.separator)
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', text):  # Excel's hint
        text, separator = text[declared.end() - 1 :], separator or declared[1].decode()
    if re.search(r"(?i)\.basket(\.\w+)?$", file.name) and separator in (None, ","):
        text, separator = orange.without_counts(text, report), ","
    if not separator:
        text = _with_lists_quoted(spmf.as_baskets(text, report))
        separator = _detect_separator(text, report)
        text = _with_ids_in_cells(text, separator)
    report.details.append(f"{SEPARATORS.get(separator, repr(separator))}-separated")
    if requoted := quoting.with_double_quotes(text, separator, text[:_SAMPLE_BYTES]):
        text = requoted
    if b'"' in text:
        text = quoting.with_regular_quotes(text, separator)
    return Text(text, separator, item_names)


def split(text: Text) -> Cells:
    """Cuts it into cells, natively where it can."""
    content, separator, _ = text
    least = min(LARGE_TEXT, 4 * _SAMPLE_BYTES) if compiled.AVAILABLE else LARGE_TEXT
    if b'"' in content and len(content) > least and separator != " ":
        from fim2opb.readers.containers.large_text import split_if_rectangular

        if cells := split_if_rectangular(content, separator):
            return cells
    if b'"' in content or not compiled.AVAILABLE:
        if separator == " " and b'"' not in content:
            content = content.replace(b"\t", b" ")
        return Cells.of(quoting.records(content, separator))
    rows, words = compiled.native.split_text(content, separator, give_python_a_turn)
    return Cells.cleaned(Ragged.from_native(rows), words, np.arange(1, len(rows.starts)))


def unwrapped(cells: Cells, options: ReadRequest) -> bytes | None:
    """The text of a file whose rows each became one cell, as when Excel opens it wrongly."""
    is_asked_for = options.separator or options.item_separator or options.item_col is not None
    if not len(cells) or (cells.rows.lengths().max() > 1 and cells.widths.max() > 1):
        return None
    if is_asked_for and not options.transaction_col:
        return None
    filled = [word for word in cells.words[:2000] if word]
    if any(inside_of_literal(word) is not None for word in filled) or any(
        "\n" in w for w in filled
    ):
        return None
    if 5 * sum(bool(re.search("[,;|\t]", word)) for word in filled) < len(filled):
        return None
    lines = [""] * int(cells.lines[-1])
    for line, code in zip(cells.lines.tolist(), cells.firsts().tolist(), strict=True):
        lines[line - 1] = cells.words[code]
    return "\n".join(lines).encode()


def _named_separator(given: str) -> str:
    separator = separator_named(given)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n':
        raise UsageError(
            "`--separator` must be one ASCII character or one of "
            f"{', '.join(SEPARATORS.values())}; not {given!r}."
        )
    return separator


def _with_lists_quoted(text: bytes) -> bytes:
    """Quotes the lists in brackets, if most lines have one, so that no separator cuts them."""
    sample = text[:_SAMPLE_BYTES]
    if not re.search(rb"[\[{]|c\(", sample):
        return text
    lines = sum(bool(line.strip()) for line in sample.split(b"\n"))
    lists = [found[2] for found in re.finditer(_BARE_LIST, sample)]
    are_whole = not any(re.search(rb"[\]}]\s*[,;]?\s*[\[{]", each) for each in lists)
    if 2 * len(lists) < lines or not are_whole:
        return text
    return re.sub(
        _BARE_LIST, lambda found: b'%s"%s"' % (found[1], found[2].replace(b'"', b'""')), text
    )


def _with_ids_in_cells(text: bytes, separator: str) -> bytes:
    """Makes a cell of the id in lines such as `T1: tea, bun`, which textbooks write."""
    lines = [line for line in text[:_SAMPLE_BYTES].split(b"\n")[:-1] if line.strip()]
    ids = {found[1] for line in lines if (found := re.match(_ID_AND_COLON, line))}
    if len(ids) != len(lines) or len(ids) < 3:
        return text
    return re.sub(_ID_AND_COLON, lambda found: found[1] + separator.encode(), text)


def _detect_separator(text: bytes, report: Report) -> str:
    present = [character for character in "\t;,|" if character.encode() in text]
    sample = text[:_SAMPLE_BYTES]
    for character in present:  # files sorted by length begin with single items
        if character.encode() not in sample:
            start = text.rfind(b"\n", 0, text.index(character.encode())) + 1
            sample += b"\n" + text[start : start + _SAMPLE_BYTES]
    if not present:
        return " "
    if len(text) > _SAMPLE_BYTES:
        sample = sample.rpartition(b"\n")[0] or sample
    lines = re.sub(QUOTED_CELL, b"\0", sample, flags=re.M).decode(errors="replace").split("\n")
    lines = [line.strip(" ") for line in lines if line.strip()]
    body = " ".join(lines[1:])
    if re.fullmatch(r"[\d\s]+", body) and re.search(r"\d +\d", "\n".join(lines)):
        return " "  # numbers between mixed blanks, perhaps under a title

    def lines_with(character: str) -> int:
        return sum(character in line.strip() for line in lines)

    def is_even(character: str) -> bool:
        return len({line.count(character) for line in lines}) == 1

    best = max(present, key=lambda character: (lines_with(character), is_even(character)))
    used, spaced = lines_with(best), lines_with(" ")
    if not used:
        if "\0" in lines and all(line == "\0" or "\0" not in line for line in lines):
            return ","  # a quoted row is one cell, so the others are too
        return "\t" if best == "\t" and all(line.endswith("\t") for line in lines) else " "
    if used * 20 < spaced or (best == "|" and used * 2 < len(lines) and spaced):
        report.doubts.append(f"to split at {best!r}, pass {flag('separator', SEPARATORS[best])}")
        return " "
    for other in present:
        if other != best and lines_with(other) * 2 > used and not re.search(r"\d,\d", body):
            report.doubts.append(
                f"to split at {other!r}, pass {flag('separator', SEPARATORS[other])}"
            )
    return best
