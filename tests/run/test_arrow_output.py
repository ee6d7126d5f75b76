"""Results as Parquet, as Arrow files and as Arrow tables."""

import json

import pyarrow as pa
import pytest
from pyarrow import feather, parquet
from support import ROOT, TABLE1, TABLE1_PATH, brute_force, cli

import fim2opb
from fim2opb.output import arrow_files

READERS = {"parquet": parquet.read_table, "arrow": feather.read_table}


@pytest.mark.parametrize("rows_in_a_group", [1, 100_000])
@pytest.mark.parametrize("ending", READERS)
def test_itemsets(tmp_path, monkeypatch, ending, rows_in_a_group):
    monkeypatch.setattr(arrow_files, "_ROWS_IN_A_GROUP", rows_in_a_group)
    found = fim2opb.mine(TABLE1, 2, target="all", solver="pysat", faithful=True)
    found.write(path := tmp_path / f"out.{ending}")
    assert fim2opb.verify(TABLE1, path, 2, target="all")
    for table in (READERS[ending](path), found.to_arrow()):
        rows = table.to_pylist()
        assert {frozenset(r["items"]): r["support"] for r in rows} == brute_force(TABLE1, 2, "all")
        assert table.schema.field("items").type.value_type == pa.string()
        assert pa.types.is_integer(table.schema.field("support").type)


@pytest.mark.parametrize(
    "command",
    [
        ("rules", TABLE1_PATH, "-s", 3, "--sort"),
        ("enumerate", TABLE1_PATH, "-s", 3, "--transactions", "--sort"),
        ("enumerate", TABLE1_PATH, "-s", 7),
        ("contrast", ROOT / "examples/customers.csv", "--class-col", "left"),
        ("subgroups", ROOT / "examples/customers.csv", "--outcome", "left"),
    ],
)
def test_every_query_has_the_values_of_its_json_lines(tmp_path, command):
    cli(*command, "-o", tmp_path / "out.parquet")
    lines = list(map(json.loads, cli(*command, "--format", "jsonl").stdout.splitlines()))
    rows = parquet.read_table(tmp_path / "out.parquet").to_pylist()
    for row, line in zip(rows, lines, strict=True):
        line |= (
            {"transactions": [*map(str, line["transactions"])]} if "transactions" in line else {}
        )
        assert {k: v for k, v in row.items() if line[k] is not None} == {
            k: v for k, v in line.items() if v is not None
        }


def test_the_patterns_of_a_set_are_numbered():
    sets = fim2opb.patterns(TABLE1, 2, 4)
    rows = sets.to_arrow().to_pylist()
    pairs = {(tuple(row["items_1"]), tuple(row["items_2"])) for row in rows}
    assert pairs == {(a.items, b.items) for a, b in sets} != set()


def test_a_stopped_run_leaves_a_sound_file(tmp_path):
    (data := tmp_path / "data.txt").write_text(" ".join(map(str, range(40))) + "\n")
    arguments = ("-s", 1, "--target", "all", "--timeout", 1, "-o", tmp_path / "out.parquet")
    cli("enumerate", data, *arguments, code=fim2opb.LimitReached.exit_code)
    assert parquet.read_metadata(tmp_path / "out.parquet").num_rows > 0


def test_what_cannot_be_written_is_refused(tmp_path):
    for name, more, message in (
        ("out.xlsx", (), "cannot write .xlsx"),
        ("out.csv.gz", (), "cannot write .gz"),
        ("out.parquet", ("--checkpoint", tmp_path / "saved"), "no parquet output"),
    ):
        assert message in cli("enumerate", TABLE1_PATH, "-o", tmp_path / name, *more, code=2).stderr
        assert not (tmp_path / name).exists()


@pytest.mark.parametrize("ask", [fim2opb.mine, fim2opb.rules])
def test_pandas_with_lists_in_place_of_frozensets(ask):
    found = ask([["a", "b"], ["a", "b", "c"], ["c"]], 1, sort=True)
    sets, lists = found.to_pandas(), found.to_pandas(frozensets=False)
    assert list(lists) == list(sets)
    for title in sets:
        is_items = isinstance(sets[title][0], frozenset)
        assert str(lists[title].dtype).startswith("list") == is_items
        assert [*map(frozenset if is_items else float, lists[title])] == sets[title].tolist()
