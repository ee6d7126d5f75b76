"""What keeps a list of subgroups from misleading: `--out-of`, notes, trends and unproven lines."""

import json
import os
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from support import SAMPLES, cli, posix_only, public, start

import fim2opb
from fim2opb.output import aligned

CASES = SAMPLES / "cases" / "findings"


def notes_of(*arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        list(fim2opb.subgroups(*arguments, **options))
    return " ".join(str(each.message) for each in caught)


def rates(seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"age": rng.integers(18, 80, 150), "plan": rng.choice(list("abc"), 150)})
    table["visits"] = rng.integers(0, 60, 150)
    chance = 0.1 + 0.3 * (table["age"] > 55) * (table["plan"] != "a") + 0.1 * (table["plan"] == "a")
    return table.assign(sales=rng.binomial(table["visits"], chance))


def one_row_a_case(table):
    cases = table.loc[table.index.repeat(table["visits"])]
    is_sale = cases.groupby(level=0).cumcount() < cases["sales"]
    return cases[["age", "plan"]].assign(sales=is_sale * 1).reset_index(drop=True)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", ["count", "share", "percent", "array", "weighted", "lowest"])
def test_out_of_is_one_row_a_case(form):
    tables, options = [rates(), rates(1)], {"lowest": form == "lowest"}
    long = [
        one_row_a_case(pd.concat([t] * (1 + (form == "weighted")), ignore_index=True))
        for t in tables
    ]
    for table in tables:
        shares = (table["sales"] / table["visits"]).fillna(0)
        written = {"share": shares.round(4), "percent": shares.map("{:.1%}".format)}
        table["sales"] = written.get(form, table["sales"])
        if form == "weighted":
            table["w"] = 2
    wanted = fim2opb.subgroups(long[0], "sales", test_data=long[1], **options)
    if form == "array":
        found = fim2opb.subgroups(
            tables[0].drop(columns="sales"), tables[0]["sales"], out_of="visits"
        )
        assert [x[:4] for x in found] == [x[:4] for x in wanted]
        return
    options |= {"weight_col": "w"} if form == "weighted" else {}
    found = fim2opb.subgroups(tables[0], "sales", out_of="visits", test_data=tables[1], **options)
    assert [x.items for x in found] == [x.items for x in wanted] != []
    assert np.array([x[1:] for x in found]) == pytest.approx(np.array([x[1:] for x in wanted]))
    new = tables[1][["age", "plan"]]
    assert pickle.loads(pickle.dumps(found)).assign(new).tolist() == wanted.assign(new).tolist()


def test_out_of_in_a_matrix():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(0, 2, (60, 3)), columns=list("abc")).assign(n=50)
    table["hits"] = rng.binomial(50, 0.1 + 0.4 * table["a"] * table["b"])
    found = fim2opb.subgroups(table, "hits", out_of="n", input_format="matrix", test_data=table)
    (line,) = found
    assert (line.items, line.support) == (("a", "b"), 50 * (table["a"] & table["b"]).sum())
    assert (line.test_support, line.test_mean) == (line.support, pytest.approx(line.mean))
    assert found.assign(table[list("abc")]).tolist() == (table["a"] & table["b"]).tolist()


def test_rates_of_pure_noise():
    query = ["subgroups", CASES / "rates-pure-noise.csv", "--outcome", "rate"]
    assert "--out-of" in cli(*query, "--weight-col", "visits", "-q").stderr
    done = cli(*query, "--out-of", "visits", "--format", "jsonl")
    assert (done.stdout, "Note" in done.stderr) == ("", False)
    assert "out_of" in notes_of(rates(), "sales", weight_col="visits")
    assert "out_of" not in notes_of(
        rates().assign(sales=lambda t: t.age + 0.5), "sales", weight_col="visits"
    )


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ({"sales": 99}, {}, "row 1 has 99 in 'sales', out of 7"),
        ({"sales": 2.5}, {}, "all shares"),
        ({"sales": -1}, {}, "row 1 has -1"),
        ({"visits": 7.5}, {}, "number of cases is a whole number"),
        ({"visits": None}, {}, "has no number of cases"),
        ({}, {"weight_col": "visits"}, "no other role"),
        ({}, {"positive": 1}, "Drop positive"),
    ],
)
def test_mistakes_with_out_of(cells, options, message):
    table = rates().astype({"sales": float, "visits": float})
    for column, cell in ({"visits": 7, "sales": 1} | cells).items():
        table.loc[0, column] = cell
    with pytest.raises(fim2opb.Fim2opbError, match=message):
        fim2opb.subgroups(table, "sales", out_of="visits", **options)


@pytest.mark.parametrize(
    ("name", "column"), [("leak-date", "cancelled_on"), ("leak-when-filled", "reason")]
)
def test_the_leaks_of_the_cases(name, column):
    errors = cli("subgroups", CASES / f"{name}.csv", "--outcome", "left", "-q").stderr
    assert f"'{column}' alone" in errors
    assert "--drop-col" in errors


RNG = np.random.default_rng(0)
X, Z, NOISE = RNG.lognormal(3, 0.5, 3000), RNG.lognormal(1, 0.4, 3000), RNG.normal(size=3000)
LEAKS = {
    "a rare class within one bin": (X, np.quantile(X, 0.97) < X),
    "several thresholds": (X, (X < 11) | ((X > 20) & (X < 23)) | (X > 40)),
    "whether it is filled": (np.where(NOISE > 0.7, X, np.nan), NOISE > 0.7),
    "whether it is empty": (np.where(NOISE > 0.7, np.nan, X), NOISE > 0.7),
    "several categories": (np.char.add("c", (X % 8).astype(int).astype(str)), X % 2 < 1),
    "a rounded share": ((0.19 * X).round(1), X),
    "a logarithm with gaps": (np.where(NOISE > 1, np.nan, -np.log(X)), X),
    "bands": (np.array(["low", "mid", "high"])[np.digitize(X, [15, 30])], X),
    "a difference": (X + Z, X),
    "a ratio": ((X / Z).round(3), X),
}
HONEST = {
    "a strong number for a class": (X + 2 * NOISE, X > 25),
    "a strong category": (np.where(X + 2 * NOISE > 25, "hot", "cold"), X > 25),
    "a strong number": (X + 2 * NOISE, X),
    "groups far apart": (np.where(Z > 3, "big", "small"), 30 * (Z > 3) + NOISE),
}


@pytest.mark.parametrize("name", [*LEAKS, *HONEST])
def test_a_column_that_gives_the_answer_away(name):
    column, outcomes = (LEAKS | HONEST)[name]
    notes = notes_of(pd.DataFrame({"suspect": column, "z": Z, "other": NOISE[::-1]}), outcomes)
    assert bool(re.search("'suspect'.*give the answer away", notes)) == (name in LEAKS), notes


@pytest.mark.parametrize(
    ("name", "outcome"),
    [("titanic", "Survived"), ("telco", "Churn"), ("hr-left", "left"), ("diamonds", "price")],
)
def test_public_tables_draw_no_note(name, outcome):
    assert not cli("subgroups", public(f"tables/{name}.csv.gz"), "--outcome", outcome, "-q").stderr


def test_a_wild_outcome_is_named():
    query = ["subgroups", CASES / "outlier.csv", "--outcome", "profit", "-q"]
    assert "Line 2 has 100000 in 'profit'" in cli(*query).stderr
    assert "Line 2" not in cli(*query, "--lowest").stderr
    wild = np.where(np.isin(np.arange(3000), [4, 70]), -1e4 - X, NOISE)
    assert re.search("Row (5|71) has .* and row (5|71) has", notes_of({"x": X}, wild, lowest=True))
    assert "far beyond" not in notes_of({"x": X}, np.exp(NOISE))


def test_operators_in_values():
    done = cli(
        "subgroups", CASES / "operator-in-value.csv", "--outcome", "bad", "--format", "table"
    )
    assert 'if age != ">45", savings = "< 100"  ' in done.stdout


def shop():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"discount": rng.integers(0, 5, 4000), "kind": rng.choice(list("ab"), 4000)}
    )
    return table, np.array([30, 20, 5, -50, -300])[table["discount"]] + rng.normal(0, 1, 4000)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_trend_and_where_it_crosses_the_mean(tmp_path):
    table, profit = shop()
    found = fim2opb.subgroups(table, profit, lowest=True)
    assert [x.items for x in found] == [(f"discount>{k}",) for k in (3, 2, 1, 0)]
    rows = [re.split(r"(?<=\S)  +", line) for line in repr(found).splitlines()[1:8]]
    assert [row[0] for row in rows] == [
        "if discount>0, a trend along discount:",
        "  | discount>3",
        f"-- above the mean of all rows, {profit.mean():.2f} --",
        "  | 2<discount<=3",
        "  | 1<discount<=2",
        "  | 0<discount<=1",
        "else",
    ]
    is_in = table["discount"] > 0
    assert rows[0][1:] == [f"{is_in.sum():,}", f"{profit[is_in].mean():.1f}"]
    found.write(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert ("a trend along" in page, "An amber one" in page) == (True, True)
    assert found.to_pandas()["mean"].tolist() == [x.mean for x in found]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_table_that_is_written_line_by_line(tmp_path, monkeypatch):
    monkeypatch.setattr(aligned, "_SECONDS_FOR_A_WHOLE_LIST", -1)
    monkeypatch.setattr(aligned, "_SECONDS_WAITED", -1)
    fim2opb.subgroups(*shop(), lowest=True).write(tmp_path / "t.txt", "table")
    starts = [line.split("  ")[0] for line in (tmp_path / "t.txt").read_text().splitlines()]
    lines = [start for start in starts if not start.startswith(("--", "subgroup"))]
    assert lines == ["if discount>3", *(f"else if discount>{k}" for k in (2, 1, 0)), "else"]


@posix_only
def test_a_long_run_shows_progress_and_ends_with_the_best_so_far(tmp_path):
    """The first line is proven at once, and the second would take hours."""
    x = np.random.default_rng(0).random((400, 150)) < 0.7
    x[:, 0] = np.arange(400) < 40
    table = (
        pd.DataFrame(x * 1)
        .add_prefix("i")
        .assign(y=x[:, 0] * 1e3 + 4.5 * x[:, 1] + np.arange(400) * 7 % 11)
    )
    table.to_csv(tmp_path / "m.csv", index=False)
    ours, theirs = os.openpty()
    query = ["subgroups", tmp_path / "m.csv", "--outcome", "y", "--max-size", 9, "--timeout", 3]
    with start(
        *query, "--format", "jsonl", stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as run:
        os.close(theirs)
        first, screen = run.stdout.readline(), b""
        assert run.poll() is None
        with pytest.raises(OSError, match="Input/output"):  # noqa: PT012
            while True:
                screen += os.read(ours, 1 << 16)
    os.close(ours)
    assert (json.loads(first)["items"], run.returncode) == (["i0"], 3)
    assert b"seeking subgroup 2, best score so far" in screen
    assert b"with 1 subgroup proven. The best so far for the next line is unproven" in screen
