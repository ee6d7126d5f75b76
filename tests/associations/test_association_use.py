"""`associations` as people use it: notes, formats, test data, limits and mistakes."""

import csv
import json
import signal

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet
from support import IS_WINDOWS, OTHER_SOLVERS, ROOT, TABLE1_PATH, cli, posix_only, public, start

import fim2opb

ORDERS = ROOT / "examples" / "orders.csv"
HOSTILE = ["=1+1", '<b>"x", y</b>']
ROWS = [HOSTILE] * 30 + [[HOSTILE[0], "c"]] * 3 + [["c", "d"], ["d", "e"], ["c", "e"]] * 30
FIELDS = ["items", "support", "expected", "lift", "score", "consequent", "confidence"]


def test_every_format_and_frame_has_the_same_finding(tmp_path):
    found = fim2opb.associations(ROWS, top=1)
    (only,) = found
    assert (set(only.items), only.support, only.confidence) == (set(HOSTILE), 30, 1)
    assert (only.consequent, only.expected) == ("=1+1", pytest.approx(33 * 30 / 123))
    wanted = dict(zip(FIELDS, (list(only.items), *only[1:7]), strict=True))
    for name in ("a.jsonl", "a.csv", "a.parquet", "a.spmf", "a.html"):
        assert found.write(tmp_path / name) == 1
    assert json.loads((tmp_path / "a.jsonl").read_text()) == wanted
    assert parquet.read_table(tmp_path / "a.parquet").to_pylist() == [wanted]
    assert found.to_arrow().to_pylist() == found.to_polars().to_dicts() == [wanted]
    assert found.to_pandas().to_dict("records") == [wanted | {"items": frozenset(HOSTILE)}]
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert list(row) == FIELDS
    assert row["consequent"] == '"=1+1"'  # no formula
    assert "#SUP: 30 #EXPECTED: 8.04" in (tmp_path / "a.spmf").read_text()
    page = (tmp_path / "a.html").read_text()
    assert "Seen against expected" in page
    assert "How the findings share items" in page
    assert "<b>" not in page
    assert "by chance" in repr(found)
    assert "=> =1+1" in repr(found)


def test_items_keep_their_python_types():
    (found,) = fim2opb.associations([[1, 2]] * 30 + [[3, 4], [4, 5], [3, 5]] * 30, top=1)
    assert (found.items, found.consequent) == ((1, 2), 1)


def test_noise_says_so_and_names_the_best_candidate(tmp_path):
    rows = [["a", "b"]] * 4 + [["c", "d"], ["a", "c"], ["b", "d"]] * 2
    (tmp_path / "b.txt").write_text("".join(" ".join(row) + "\n" for row in rows))
    done = cli("associations", tmp_path / "b.txt", "--format", "jsonl")
    assert not done.stdout
    assert "No association is significant at alpha 0.05" in done.stderr
    assert "may well be noise, is c, d: seen 2 times, against 1.6 by chance" in done.stderr
    assert fim2opb.associations(rows).best_candidate.items == ("c", "d")
    nothing = fim2opb.associations([["a", "b"]] * 5)
    assert (list(nothing), nothing.best_candidate) == ([], None)
    assert nothing.to_arrow().column_names == list(nothing.to_polars().columns) == FIELDS
    assert not fim2opb.associations(ROWS, exclude=[*HOSTILE, *"cde"]).count()
    assert nothing.write(tmp_path / "a.html") == 0


def test_test_data_has_its_own_chance():
    other = [HOSTILE] * 2 + [["c", "d", "new", "=1+1"]] * 6 + [["c"]] * 50
    (found,) = fim2opb.associations(ROWS, top=1, test_data=other)
    crowding = max(1, (2 * 2 + 6 * 12) / 8 / 3.5**2)
    assert (found.test_support, found.test_expected) == (2, pytest.approx(crowding * 8 * 2 / 8))
    (found,) = fim2opb.associations(ROWS, top=1, test_data=[["c", "d"]])
    assert (found.test_support, found.test_expected) == (0, 0)
    with pytest.raises(fim2opb.InputError, match="has two items"):
        fim2opb.associations(ROWS, test_data=[["c"]])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_test_data_of_a_table_is_compared_by_value_and_weighed():
    table = pd.DataFrame({"age": np.arange(400) % 200, "weight": 1})
    table["kind"] = np.where(table["age"] < 45, "young", np.where(table["age"] % 2, "x", "y"))
    other = pd.DataFrame(
        {"kind": ["young", "young", "x"], "age": [5.5, 150, 7], "weight": [3, 1, 4]}
    )
    (found,) = fim2opb.associations(table, weight_col="weight", test_data=other)
    assert found.items == ("age=0..49", "kind=young")
    assert (found.test_support, found.test_expected) == (3, pytest.approx(7 * 4 / 8))
    with pytest.raises(fim2opb.InputError, match="kind"):
        fim2opb.associations(table, weight_col="weight", test_data=other[["age", "weight"]])


def test_a_column_that_restates_another_draws_a_note(tmp_path):
    rng = np.random.default_rng(0)
    towns = rng.integers(0, 8, 2000)
    table = pd.DataFrame({"town": [f"t{k}" for k in towns], "land": [f"l{k // 3}" for k in towns]})
    table.loc[:3, "land"] = "l2"  # a few slips
    table["likes"] = np.where((towns < 3) ^ (rng.random(2000) < 0.05), "tea", "coffee")
    table["drink"] = table["likes"].str.upper()
    table.to_csv(tmp_path / "t.csv", index=False)
    errors = cli("associations", tmp_path / "t.csv", "-q").stderr
    assert "'land' merely restates 'town'" in errors
    assert "'drink' merely restates 'likes'" in errors
    assert "--drop-col" in errors
    assert "'drink=TEA' as 'likes=tea'" in errors
    honest = cli("associations", tmp_path / "t.csv", "-q", "--drop-col=land", "--drop-col=drink")
    assert (bool(honest.stdout), honest.stderr) == (True, "")
    refused = cli("associations", tmp_path / "t.csv", "--include", "drink=TEA", code=2)
    assert "same rows as 'likes=tea'" in refused.stderr


def test_the_notes_on_public_tables():
    errors = cli("associations", public("tables/adult.csv.gz"), "-q").stderr
    assert "'education.num' merely restates 'education'" in errors
    assert not cli("associations", public("tables/hr-left.csv.gz"), "-q").stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"solver": solver}, solver) for solver in OTHER_SOLVERS),
        ({"max_size": 1}, "two items or more"),
        ({"alpha": 0}, "above 0"),
        ({"binning": "thresholds"}, "overlap"),
        ({"target": "closed"}, "among all itemsets"),
        ({"search": "ld"}, "other solvers"),
        ({"min_utility": 3}, "utility"),
        ({"checkpoint": "folder"}, "not an option"),
    ],
)
def test_what_cannot_be_asked(options, message):
    with pytest.raises(fim2opb.UsageError, match=message):
        fim2opb.associations(ROWS, **options)


def test_data_that_cannot_have_associations(tmp_path):
    with pytest.raises(fim2opb.InputError, match="No transaction of the list has two items"):
        fim2opb.associations([["a"], ["b"], ["a"]])
    cli("compile", TABLE1_PATH, "-o", tmp_path / "i.opb")
    assert "Give `associations` the data" in cli("associations", tmp_path / "i.opb", code=2).stderr


@pytest.mark.parametrize("stop", ["time", pytest.param("ctrl-c", marks=posix_only)])
def test_a_stopped_run_keeps_what_it_has_proven(tmp_path, stop):
    """Two strong pairs are proven at once, and the noise behind them takes hours."""
    matrix = np.random.default_rng(0).random((300, 120)) < 0.5
    matrix[:, :4] = np.repeat(matrix[:, :2], 2, axis=1)
    pd.DataFrame(matrix * 1).add_prefix("i").to_csv(tmp_path / "m.csv", index=False)
    limit = ["--timeout", 9 if IS_WINDOWS else 3] * (stop == "time")
    with start(
        "associations", tmp_path / "m.csv", "--max-size", 9, "--format=jsonl", *limit
    ) as run:
        try:
            first = run.stdout.readline()
            if stop == "ctrl-c":
                run.send_signal(signal.SIGINT)
            errors = run.communicate(timeout=60)[1]
        finally:
            run.kill()
    assert set(json.loads(first)["items"]) & {"i0", "i2"}
    assert run.returncode == (3 if limit else 130), errors
