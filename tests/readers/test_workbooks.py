"""Every kind of workbook gives the same cells, at a cost that follows the sheet's own content."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlwt
from support import SAMPLES

from fim2opb import InputError
from fim2opb.readers.containers.workbooks import read_workbook
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest


def zipped(files):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return sink.getvalue()


def saved(book):
    book.save(sink := io.BytesIO())
    return sink.getvalue()


# Each takes text by (row, column), and merged ranges as first and last row and column.
def xlsx(cells, merges):
    book = openpyxl.Workbook()
    for (row, column), text in cells.items():
        book.active.cell(row + 1, column + 1, text)
    for top, bottom, left, right in merges:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book)


def xls(cells, merges):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s", cell_overwrite_ok=True)
    for merge in merges:
        sheet.merge(*merge)
    for (row, column), text in cells.items():
        sheet.write(row, column, text)
    return saved(book)


def ods(cells, merges):
    spans, rows, next_row = (
        {(top, left): bottom - top + 1 for top, bottom, left, _ in merges},
        [],
        0,
    )
    for row in sorted({row for row, _ in cells}):
        rows += [f'<table:table-row table:number-rows-repeated="{row - next_row}"/>']
        rows, next_row, next_column = [*rows, "<table:table-row>"], row + 1, 0
        for column in sorted(column for own, column in cells if own == row):
            rows.append(
                "<table:covered-table-cell "
                f'table:number-columns-repeated="{column - next_column}"/>'
                f'<table:table-cell table:number-rows-spanned="{spans.get((row, column), 1)}">'
                "<office:annotation><text:p>a comment</text:p></office:annotation>"
                f"<text:p>{cells[row, column]}</text:p></table:table-cell>"
            )
            next_column = column + 1
        rows.append("</table:table-row>")
    return ods_of("".join(rows))


def ods_of(rows):
    table = f'<office:body><table:table table:name="s">{rows}</table:table></office:body>'
    return zipped({"mimetype": "", "content.xml": table})


def xlsb(cells, merges):
    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
            + bytes([len(body)])
            + body
        )

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = [record(129), record(148, bytes(16)), record(145)]
    for (row, column), words in sorted(cells.items()):
        sheet += [
            record(0, struct.pack("<I13x", row)),
            record(6, struct.pack("<I4x", column) + text(words)),
        ]
    sheet += [record(146), *(record(176, struct.pack("<4I", *merge)) for merge in merges)]
    book = [record(143), record(156, bytes(8) + text("rId1") + text("s")), record(144), record(132)]
    links = '<Relationship Id="rId1" Target="worksheets/s.bin" Type="/worksheet"/>'
    return zipped(
        {
            "xl/workbook.bin": b"".join(book),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
            "xl/worksheets/s.bin": b"".join([*sheet, record(130)]),
        }
    )


def rows_of(content, **options):
    cells = read_workbook(content, ReadRequest(**options), Report())
    return {int(cells.lines[row]): " ".join(cells.text(row)).split() for row in range(len(cells))}


@pytest.mark.parametrize("kind", [xlsx, xls, ods, xlsb])
def test_a_merged_cell_holds_for_its_rows(kind):
    cells = {(1, 1): "title", (3, 1): "north", (6, 1): "south"}
    cells |= {(row, 3): f"p{row}" for row in range(3, 8)}
    assert rows_of(kind(cells, [(1, 1, 1, 3), (3, 5, 1, 1), (6, 8, 1, 1)])) == {
        2: ["title"],
        9: ["south"],
        **{row + 1: ["north" if row < 6 else "south", f"p{row}"] for row in range(3, 8)},
    }


def test_the_case_of_merged_cells():
    rows = rows_of((SAMPLES / "cases" / "merged.xls").read_bytes())
    assert [row[0] for row in rows.values()] == ["region", *["north"] * 3, *["south"] * 3]


@pytest.mark.parametrize("kind", [xlsx, ods])
def test_a_far_cell_costs_nothing(kind):
    assert rows_of(kind({(0, 0): "a", (1048575, 16383): "z"}, [])) == {1: ["a"], 1048576: ["z"]}


@pytest.mark.parametrize(
    "content",
    [
        lambda: xlsb({(0, 0): "a", (1048575, 16383): "z"}, []),
        lambda: xlsx({(k, k): "a" for k in range(5000)}, []),
        lambda: ods_of(
            '<table:table-row table:number-rows-repeated="1048576"><table:table-cell '
            'table:number-columns-repeated="1024"><text:p>a</text:p></table:table-cell>'
            "</table:table-row>"
        ),
    ],
)
def test_a_vast_rectangle_is_refused(content):
    with pytest.raises(InputError, match="Delete the stray cells"):
        rows_of(content())


def test_other_sheets_and_their_text_are_not_parsed():
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.create_sheet("other").append(["c"])
    archive = zipfile.ZipFile(io.BytesIO(saved(book)))
    files = {name: archive.read(name) for name in archive.namelist()}
    files["xl/worksheets/sheet2.xml"] = b"<no XML"
    assert rows_of(zipped(files)) == {1: ["a", "b"]}
    with pytest.raises(InputError, match="neither a sound workbook"):
        rows_of(zipped(files), sheet="other")
