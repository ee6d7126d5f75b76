"""`subgroups` as its users meet it: outcomes, items, outputs, other data and limits."""

import json
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import ROOT, SAMPLES, TABLE1_PATH, cli

import fim2opb
from fim2opb import compiled
from fim2opb.queries.subgroups.query import SubgroupQuery

CASES = SAMPLES / "cases" / "tables"
CUSTOMERS = ROOT / "examples" / "customers.csv"


def staff(seed, rows=1500):
    """Four planted groups: a range, a gap, a date, and a denial."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": rng.integers(20, 60, rows),
            "pay": np.where(rng.random(rows) < 0.06, np.nan, rng.integers(20, 90, rows)),
            "hired": pd.Timestamp("2020-01-01")
            + pd.to_timedelta(rng.integers(1000, size=rows), "D"),
            "site": rng.choice(["a", "b", "c", "d", None], rows),
            "remote": rng.integers(2, size=rows),
        }
    )
    planted = [
        frame.age.between(32, 39),
        frame.pay.isna(),
        (frame.hired > "2022-03-01") & (frame.remote == 0) & frame.site.isin(["b", "c", "d"]),
    ]
    return frame.assign(cost=(np.select(planted, [9, 8, 7], 0) + rng.normal(0, 1, rows)).round(2))


def assigned_by_pandas(found, frame):
    numbers = np.zeros(len(frame), int)
    for number, subgroup in enumerate(found, 1):
        held = numbers == 0
        for item in subgroup.items:
            title, operator, value = re.fullmatch(
                r"(\w+)( is missing|!=|<=|=|>)(.*)", item
            ).groups()
            column = frame[title]
            if operator == " is missing":
                held &= column.isna()
                continue
            value = float(value) if column.dtype.kind in "if" else value
            compare = {"!=": column.ne, "<=": column.le, "=": column.eq, ">": column.gt}[operator]
            held &= compare(value) & column.notna()
        numbers[held] = number
    return numbers


def test_the_items_of_a_table():
    frame = pd.DataFrame(
        {
            "n": [1, 2, 3, None],
            "two": list("abab"),
            "three": ["x", "y", "z", None],
            "f": [0, 1, 1, 1],
        }
    )
    query = fim2opb.subgroups(frame, [1, 2, 3, 4])._query
    assert dict(zip(query.database.names, query.database.supports, strict=True)) == {
        "n<=1": 1, "n>1": 2, "n<=2": 2, "n>2": 1, "n is missing": 1, "two=a": 2, "two=b": 2,
        "three=x": 1, "three=y": 1, "three=z": 1, "three!=x": 2, "three!=y": 2, "three!=z": 2,
        "three is missing": 1, "f=0": 1, "f=1": 3,
    }  # fmt: skip


@pytest.mark.parametrize(("values", "items"), [(50, 100), (51, 51)])
def test_denials_end_at_fifty_values(values, items):
    frame = pd.DataFrame({"c": [f"v{k % values}" for k in range(500)], "y": range(500)})
    assert f", {items} items" in fim2opb.subgroups(frame, "y").summary


def test_the_cases():
    with pytest.warns(UserWarning, match="'income' alone separates"):
        (only,) = fim2opb.subgroups(CASES / "missing-marks.csv", "left")
    assert only.items == ("income is missing",)
    found = fim2opb.subgroups(CASES / "near-copies.csv", "left")
    assert ("faults=many",) in [each.items for each in found]


@pytest.mark.parametrize("kind", ["pandas", "polars", "csv", "parquet", "records", "xlsx"])
def test_assign_and_test_data_apply_the_same_conditions(tmp_path, kind):
    def given(frame, name):
        if kind in ("csv", "parquet", "xlsx"):
            write = {"csv": frame.to_csv, "parquet": frame.to_parquet, "xlsx": frame.to_excel}[kind]
            write(path := tmp_path / f"{name}.{kind}", index=False)
            return path
        return {"pandas": frame, "polars": pl.from_pandas(frame)}.get(
            kind, frame.to_dict("records")
        )

    own, other = staff(1), staff(2, 500).iloc[:, ::-1]
    other.loc[::7, "site"] = "new"
    found = fim2opb.subgroups(given(own, "own"), "cost", test_data=given(other, "other"))
    assert {"!=", "missing", "hired>"} <= set(re.findall("!=|missing|hired>", str(list(found))))
    numbers, wanted = assigned_by_pandas(found, own), assigned_by_pandas(found, other)
    assert found.assign(given(other.drop(columns="cost"), "new")).tolist() == wanted.tolist()
    for number, each in enumerate(found, 1):
        inside, tested = own.cost[numbers == number], other.cost[wanted == number]
        assert (each.support, each.test_support) == (len(inside), len(tested))
        assert [each.mean, each.test_mean] == pytest.approx(
            [inside.mean(), tested.mean()], nan_ok=True
        )


@pytest.mark.parametrize("layout", ["baskets", "matrix", "long", "packed", "array"])
def test_other_layouts_with_test_data_and_assign(tmp_path, layout):
    rng = np.random.default_rng(0)
    matrix = np.c_[rng.random((200, 4)) < 0.5, np.ones(200, bool)]
    y = 5 * (matrix[:, 0] & matrix[:, 1]) + rng.integers(3, size=200)
    rows = [[c for c, has in zip("abcde", row, strict=True) if has] for row in matrix]
    pairs = list(zip(y, rows, strict=True))
    text = {
        "baskets": "".join(f"{v} {' '.join(row)}\n" for v, row in pairs),
        "matrix": pd.DataFrame(matrix * 1, columns=list("abcde")).assign(y=y).to_csv(index=False),
        "long": "order,item,y\n"
        + "".join(f"{k},{c},{v}\n" for k, (v, r) in enumerate(pairs) for c in r),
        "packed": "y,items\n" + "".join(f'{v},"{",".join(row)}"\n' for v, row in pairs),
    }
    data, outcome = tmp_path / "data", {"baskets": 1, "array": 5}.get(layout, "y")
    data.write_text(text.get(layout, ""))
    data = np.c_[matrix, y] if layout == "array" else data
    with warnings.catch_warnings(action="ignore"):
        found = fim2opb.subgroups(data, outcome, test_data=data)
    (only,) = found
    assert only.items == ((0, 1) if layout == "array" else ("a", "b"))
    assert (
        (only.support, only.mean)
        == (only.test_support, only.test_mean)
        == ((y > 4).sum(), y[y > 4].mean())
    )
    for other in (data, matrix if layout == "array" else rows):
        assert (found.assign(other) == (y > 4)).all()
    if layout == "array":
        with pytest.raises(fim2opb.InputError, match="Give it the 6 columns"):
            found.assign(matrix[:, 1:])


def test_an_outcome_as_an_array_or_with_gaps_or_weights():
    frame = staff(1).assign(w=2)
    wanted = list(fim2opb.subgroups(frame.drop(columns="w").iloc[5:], "cost"))
    frame.loc[:4, "cost"] = np.nan
    features = frame.drop(columns=["cost", "w"])
    amounts = frame.cost.map("${:.2f}".format, na_action="ignore")
    for outcome in (
        frame.cost,
        frame.cost.to_numpy(),
        frame.cost.tolist(),
        pl.Series(frame.cost),
        amounts,
    ):
        with pytest.warns(UserWarning, match="Left out 5 rows with no outcome"):
            assert list(fim2opb.subgroups(features, outcome)) == wanted
    doubled = fim2opb.subgroups(pd.concat([frame[5:]] * 2, ignore_index=True), "cost", drop_col="w")
    weighted = fim2opb.subgroups(frame[5:], "cost", weight_col="w")
    pd.testing.assert_frame_equal(weighted.to_pandas(), doubled.to_pandas())


def test_lowest_is_the_other_class():
    low = fim2opb.subgroups(CUSTOMERS, "left", lowest=True).to_pandas()
    other = fim2opb.subgroups(CUSTOMERS, "left", positive="no").to_pandas()
    assert len(low)
    assert low["items"].tolist() == other["items"].tolist()
    assert low["mean"].tolist() == pytest.approx(1 - other["mean"])


@pytest.mark.parametrize(
    ("outcome", "options", "message"),
    [
        (None, {}, "Name the column to explain"),
        ("nope", {}, "outcome: there is no column 'nope'"),
        ("same", {}, "is the same in every row"),
        ("empty", {}, "'empty' is empty"),
        ("word", {}, "has 3 values.*positive=VALUE"),
        ("dirty", {}, "row 2 has 'many' in 'dirty', which is no finite number"),
        ([1, 2, 3], {}, "has 4 rows, but the outcome has 3 values"),
        (np.ones((4, 2)), {}, r"the shape \(4, 2\)"),
        ([1, 2, 3, np.inf], {}, "row 4 has 'inf'"),
        (pd.Series([1, 2, 3, 4], [3, 2, 1, 0]), {}, "in another order"),
        ([1, 2, 3, 4], {"test_data": "t.csv"}, "call assign"),
        ("x", {"solver": "minisatp"}, "so minisatp cannot search"),
        ("x", {"solver_command": "a {file}"}, "cannot search"),
        ("x", {"search": "cmg"}, "is for other solvers"),
        ("x", {"checkpoint": "c"}, "not an option"),
        ("x", {"alpha": 0}, "above 0"),
        ("x", {"min_size": 3, "max_size": 2}, "nothing can match"),
        ("x", {"test_data": pd.DataFrame({"x": [1]})}, "has no column 'same'"),
    ],
)
def test_what_is_refused(outcome, options, message):
    columns = {"x": [1, 2, 3, 4], "same": 7, "empty": None, "word": list("abca")}
    frame = pd.DataFrame(columns | {"dirty": ["1", "many", "3", "4"]})
    with (
        pytest.raises(fim2opb.Fim2opbError, match=message),
        warnings.catch_warnings(action="ignore"),
    ):
        fim2opb.subgroups(frame, outcome, **options)


def test_test_data_that_does_not_fit_is_refused(tmp_path):
    frame = pd.read_csv(CUSTOMERS)
    with pytest.raises(fim2opb.InputError, match="'yes!' in 'left', which is neither"):
        fim2opb.subgroups(frame, "left", test_data=frame.replace("yes", "yes!"))
    with pytest.raises(fim2opb.InputError, match="row 1 has 'lots' in 'monthly_fee'"):
        fim2opb.subgroups(frame, "left").assign(frame.assign(monthly_fee="lots"))
    frame.to_csv(test := tmp_path / "test.csv")
    cli("subgroups", CUSTOMERS, "--outcome", "left", "--test-data", test, "-o", test, code=2)
    assert test.read_bytes() == frame.to_csv().encode()


def test_an_instance_and_a_missing_compiler_are_refused(tmp_path, monkeypatch):
    cli("compile", TABLE1_PATH, "-o", tmp_path / "i.opb")
    with pytest.raises(fim2opb.UsageError, match="has no outcome"):
        fim2opb.subgroups(tmp_path / "i.opb", 1)
    monkeypatch.setattr(compiled, "AVAILABLE", False)
    with pytest.raises(fim2opb.Fim2opbError, match="compiler"):
        fim2opb.subgroups(CUSTOMERS, "left")


def test_every_format(tmp_path):
    found = fim2opb.subgroups(staff(1), "cost", test_data=staff(2, 9), stats=tmp_path / "stats")
    text = {}
    for format in ("jsonl", "csv", "fimi", "spmf", "table", "html"):
        assert found.write(tmp_path / format, format) == found.count() > 2
        text[format] = (tmp_path / format).read_text()
    lines = [json.loads(line) for line in text["jsonl"].splitlines()]
    assert list(lines[0]) == [*found.to_pandas()] == found.to_polars().columns
    assert list(lines[0]) == [
        "items",
        "support",
        "mean",
        "baseline",
        "score",
        "test_support",
        "test_mean",
    ]
    assert [line["test_mean"] is None for line in lines] == [not s.test_support for s in found]
    assert pd.read_csv(tmp_path / "csv").score.tolist() == pytest.approx([s.score for s in found])
    assert re.match(
        r"subgroup +rows +mean.*\nif 31<age<=39 .*\n(else if .*\n)+else +\d", text["table"]
    )
    assert "if 31<age<=39" in repr(found)
    assert "if 31&lt;age&lt;=39" in text["html"]
    assert "nan" not in text["table"]
    assert found.stats["subgroups"] == len(lines)
    assert found.stats["options"]["outcome"] == "cost"


def test_noise_is_said_to_be_noise(tmp_path):
    frame = staff(1).assign(cost=np.random.default_rng(0).normal(size=1500))
    frame.to_csv(path := tmp_path / "t.csv", index=False)
    done = cli("subgroups", path, "--outcome", "cost", "--format", "jsonl")
    found = fim2opb.subgroups(frame, "cost")
    found.write(tmp_path / "r.html")
    assert not done.stdout
    assert not list(found)
    assert found.best_candidate.score < 3
    for said in (done.stderr, repr(found), (tmp_path / "r.html").read_text()):
        assert "No subgroup is significant" in said
        assert "The best candidate" in said


@pytest.mark.parametrize("stop", [fim2opb.LimitReached("The time is up."), KeyboardInterrupt()])
def test_a_stopped_run_keeps_what_it_has_proven(tmp_path, monkeypatch, stop):
    wanted, search = fim2opb.subgroups(staff(1), "cost").head(2), SubgroupQuery.best_of

    def stopping(query, run, model, miner):
        if len(model.database.rows) == 1500 - wanted[0].support - wanted[1].support:
            raise stop
        return search(query, run, model, miner)

    monkeypatch.setattr(SubgroupQuery, "best_of", stopping)
    with pytest.raises(type(stop)):
        fim2opb.subgroups(staff(1), "cost").write(tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv").support.tolist() == [s.support for s in wanted]


def test_a_timeout_ends_a_hard_step():
    rng = np.random.default_rng(0)
    rows, outcomes = rng.random((4000, 300)) < 0.8, rng.random(4000)
    with pytest.raises(fim2opb.LimitReached):
        list(fim2opb.subgroups(rows, outcomes, max_size=9, timeout=1))


def test_an_export_whose_lines_each_have_an_outcome_is_a_table():
    lines = pd.DataFrame({"order_id": np.arange(300) // 3, "product": list("abc") * 100})
    profit = np.where(lines["product"] == "b", -5, 3) + np.arange(300) % 7
    for data, outcome in ((lines.assign(profit=profit), "profit"), (lines, profit)):
        with warnings.catch_warnings(action="ignore"):
            assert fim2opb.subgroups(data, outcome, lowest=True).head(1)[0].items == ("product=b",)


def test_an_array_of_measurements_is_a_table():
    features = np.random.default_rng(0).normal(size=(500, 3))
    found = fim2opb.subgroups(features, features[:, 1] + features[:, 0] / 9, top=1)
    assert re.search(r"if column2>-?\d\.\d{4,7} ", repr(found))
    assert found.assign(features).sum() == found.head(1)[0].support
