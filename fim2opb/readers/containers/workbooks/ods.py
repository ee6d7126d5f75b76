"""OpenDocument spreadsheets. calamine gives no merged cells, and reads every sheet at once."""

from __future__ import annotations

import datetime
import html
import re
import zipfile
from xml.parsers import expat

from fim2opb.readers.containers.workbooks.sheet import Merge, Sheet, cell_name, refuse_vast

_BYTES_AT_ONCE = 1 << 18
_CELLS = ("table:table-cell", "table:covered-table-cell")
_LINES = ("table:table-row", "table:table-column")
_BLANKS = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_ATTRIBUTES = rb"""(?:"[^"]*"|'[^']*'|[^>"'])*+"""
Attributes = dict[str, str]


class Ods:
    """A `Workbook` of LibreOffice and its kin. All its sheets are in one XML text."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._xml = xml = archive.read("content.xml")
        styles = re.findall(
            rb"(?s)<style:style (%s)(?<!/)>(.*?)</style:style>" % _ATTRIBUTES,
            xml[: xml.find(b"<office:body")],
        )
        hidden = {_attribute(s, b"style:name") for s, body in styles if b'display="false"' in body}
        self._spans: dict[str, tuple[int, int]] = {}
        self.visible: dict[str, bool] = {}
        for found in re.finditer(rb"<table:table (%s)>" % _ATTRIBUTES, xml):
            title, end = _attribute(found[1], b"table:name"), found.end()
            if not found[1].endswith(b"/"):
                end = xml.index(b"</table:table>", end) + len(b"</table:table>")
            self._spans[title] = found.start(), end
            self.visible[title] = _attribute(found[1], b"table:style-name") not in hidden

    def sheet(self, title: str) -> Sheet:
        table, parser, (start, end) = _Table(), expat.ParserCreate(), self._spans[title]
        parser.StartElementHandler, parser.EndElementHandler = table.start, table.end
        parser.CharacterDataHandler = table.add_text
        for first in range(start, end, _BYTES_AT_ONCE):
            parser.Parse(self._xml[first : min(end, first + _BYTES_AT_ONCE)])
        parser.Parse(b"", True)
        return table.sheet


def _attribute(attributes: bytes, name: bytes) -> str:
    found = re.search(rb"""%s=(["'])(.*?)\1""" % name, attributes)
    return html.unescape(found[2].decode()) if found else ""


class _Table:
    """Takes the parser's events. A row or a cell may stand for a run of equal ones."""

    def __init__(self) -> None:
        self.sheet = Sheet()
        self._row = self._column = self._cells_read = self._cells_made = 0
        self._rows_repeated = 1
        self._cell: Attributes = {}
        self._text: list[str] = []
        self._paragraphs = 0
        self._open: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _LINES and attributes.get("table:visibility", "visible") != "visible":
            self.sheet.has_hidden_lines = True
        if tag == "table:table-row":
            self._column = 0
            self._rows_repeated = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in _CELLS:
            self._cell, self._text, self._paragraphs = attributes, [], 0
        elif tag == "text:p" and self._open[-1] in _CELLS:
            self._text.append("\n" * bool(self._paragraphs))
            self._paragraphs += 1
        elif tag in _BLANKS:
            self.add_text(_BLANKS[tag] * min(int(attributes.get("text:c", 1)), 1000))
        self._open.append(tag)

    def add_text(self, text: str) -> None:
        """Adds text to the cell.

        Comments and drawings have paragraphs too, but not right in the cell.
        """
        if "text:p" in self._open and self._open[self._open.index("text:p") - 1] in _CELLS:
            self._text.append(text)

    def end(self, tag: str) -> None:
        self._open.pop()
        if tag == "table:table-row":
            self._row += self._rows_repeated
        elif tag in _CELLS:
            repeated = int(self._cell.get("table:number-columns-repeated", 1))
            if tag == "table:table-cell":
                self._put(repeated)
            self._column += repeated

    def _put(self, columns: int) -> None:
        cell, text = self._cell, "".join(self._text)
        if cell.get("calcext:value-type") == "error":
            return self.sheet.put_error(self._row, self._column, text)
        if (value := _value(cell, text)) == "":
            return None
        rows = range(self._row, self._row + self._rows_repeated)
        self._cells_read += 1
        self._cells_made += len(rows) * columns
        corner = cell_name(rows.stop - 1, self._column + columns - 1)
        refuse_vast(self._cells_made, self._cells_read, corner)
        for column in range(self._column, self._column + columns):
            for row in rows:
                self.sheet.put(row, column, value)
            if (spanned := int(cell.get("table:number-rows-spanned", 1))) > 1:
                last = column + int(cell.get("table:number-columns-spanned", 1)) - 1
                self.sheet.merges.append(Merge(self._row, self._row + spanned - 1, column, last))
        return None


def _value(cell: Attributes, text: str) -> object:
    match cell.get("office:value-type"):
        case "float" | "percentage" | "currency":
            if text in ("TRUE", "FALSE"):  # as LibreOffice stores those of an xlsx file
                return text == "TRUE"
            is_code = re.fullmatch("0[0-9]+", text)  # such as 007
            return text if is_code else float(cell["office:value"])
        case "boolean":
            return cell["office:boolean-value"].lower() == "true"
        case "date":
            return datetime.datetime.fromisoformat(cell["office:date-value"])
        case "time" if found := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell["office:time-value"]):
            hours, minutes, seconds = map(float, found.groups())
            span = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
            return span if span.days else (datetime.datetime.min + span).time()
    return cell.get("office:string-value", text)
