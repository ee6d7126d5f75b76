"""Numbers, dates and durations in cells, which one reader takes for every role."""

import warnings

import numpy as np
import pandas as pd
import pytest
from support import SAMPLES, cli

import fim2opb
from fim2opb import compiled
from fim2opb.readers.values.words import MANY_VALUES

CASES = SAMPLES / "cases" / "cells"
needs_native = pytest.mark.skipif(not compiled.AVAILABLE, reason="the native solver is not built")


def items(data, **options):
    """Returns each item with its support, and all that was said."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        options = {"input_format": "table", "target": "all", "max_size": 1} | options
        found = {each.items[0]: each.support for each in fim2opb.mine(data, 1, **options)}
    return found, " ".join(str(each.message) for each in said)


def values_of(found, title):
    return {name.split("=")[1]: n for name, n in found.items() if name.startswith(f"{title}=")}


@pytest.mark.parametrize("file", ["accounting.csv", "comma-zero.csv"])
def test_accounts_have_negative_numbers_and_zero(file):
    cells = pd.read_csv(CASES / file).profit.str.replace(r"[ $,)]", "", regex=True)
    right = cells.replace("-", "0").str.replace("(", "-").astype(float)
    found = values_of(items(CASES / file, bins=0)[0], "profit")
    assert {float(value): n for value, n in found.items()} == right.value_counts().to_dict()
    assert right.min() <= 0


@pytest.mark.filterwarnings("ignore:In 'profit', - was read as 0")
def test_accounts_as_utilities(tmp_path):
    lines = ['1,a," $1,200.50 "', '1,b," $(200.25)"', '2,a," $-   "', '2,b," $3.00 "']
    (path := tmp_path / "orders.csv").write_text("\n".join(["order,product,profit", *lines]))
    found = fim2opb.mine(path, 1, target="all", utility_col="profit", min_utility=1)
    assert {each.items: each.utility for each in found} == {("a",): 1200.5, ("a", "b"): 1003.25}


@pytest.mark.parametrize(("file", "title"), [("kilo.csv", "followers"), ("ms-m.csv", "took")])
def test_mixed_units_are_not_binned_in_silence(file, title):
    found, said = items(CASES / file)
    assert not any(".." in value for value in values_of(found, title))
    assert f"'{title}'" in said or title in said


def test_years_of_two_digits_go_as_in_excel_and_draw_a_note():
    found, said = items(CASES / "two-digit-years.csv", bins=0)
    assert "1958-03-15" in values_of(found, "born")
    assert "four-digit years" in said


def test_a_zone_after_pm_counts():
    moments = values_of(items(CASES / "ampm-zones.csv", bins=0)[0], "at")
    assert {"2025-01-13T22:30", "2025-01-14T05:30"} <= moments.keys()


def test_sparks_timestamps_reach_the_year_9999():
    assert any("9999-12-31" in name for name in items(CASES / "int96.parquet", bins=0)[0])


@needs_native
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("file", "outcome", "item", "rows"),
    [
        ("tiny-float.csv", "late", "p>0.585", 16),
        ("postcode-float.csv", "price", "Postcode=3020", 11),
        ("duration-outcome.csv", "took", "team=c", None),
    ],
)
@pytest.mark.parametrize("load", [str, pd.read_csv])
def test_the_first_subgroup(file, outcome, item, rows, load):
    first = next(iter(fim2opb.subgroups(load(CASES / file), outcome)))
    assert (first.items, first.support) == ((item,), rows or first.support)


@needs_native
@pytest.mark.filterwarnings("ignore")
def test_a_duration_is_an_outcome_and_is_shown_as_one(tmp_path):
    frame = pd.read_csv(CASES / "duration-outcome.csv")
    frame["took"] = pd.to_timedelta(frame.took)
    mean = frame.took[frame.team == "c"].mean()
    for data, outcome in ((frame, "took"), (frame.drop(columns="took"), frame.took)):
        found = fim2opb.subgroups(data, outcome)
        assert next(iter(found)).mean == pytest.approx(mean.total_seconds())
        assert str(mean.round("s")).replace(" days", "d") in repr(found)
    found.write(report := tmp_path / "report.html")
    assert "in seconds" in report.read_text()


def test_the_noise_of_a_difference_of_floats_is_dropped_from_a_utility():
    arguments = ("--utility-col", "profit", "--maximize", "utility", "--min-size", 2, "--top", 1)
    found = cli("enumerate", CASES / "float-margin.csv", *arguments, "--format", "fimi").stdout
    assert found.startswith("a b ")
    assert "700.65\n" in found


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"])
def test_a_spreadsheets_error_in_a_csv_is_an_empty_cell(tmp_path, error):
    cells = [*range(100, 112), error]
    (path := tmp_path / "t.csv").write_text("kind,ratio\n" + "".join(f"a,{x}\n" for x in cells))
    found, said = items(path)
    assert sum(values_of(found, "ratio").values()) == 12
    assert "100..102" in values_of(found, "ratio")
    assert error in said


def test_item_data_takes_amounts():
    prices = {"item": ["a", "b"], "price": ["$1.20", "$(0.50)"]}
    where = "sum(price) == 0.7"
    found = fim2opb.mine([["a", "b"]], 1, target="all", item_data=prices, where=where)
    assert [each.items for each in found] == [("a", "b")]


@pytest.mark.parametrize("role", ["weight_col", "utility_col", "item_data"])
def test_a_number_that_reads_either_way_draws_one_note_in_every_role(tmp_path, role):
    (path := tmp_path / "t.csv").write_text('order,item,n\n1,a,"1,234"\n2,b,"2,000"\n')
    (prices := tmp_path / "p.csv").write_text('item,n\na,"1,234"\nb,"2,000"\n')
    options = {"utility_col": {"min_utility": 1}, "item_data": {"where": "sum(n) > 1"}}.get(
        role, {}
    )
    options[role] = prices if role == "item_data" else "n"
    with pytest.warns(
        UserWarning, match="In 'n', 1,234 was read as 1234. Settle it with .*decimal"
    ):
        fim2opb.mine(path, 1, transaction_col="order", item_col="item", **options).count()


@pytest.mark.parametrize("rows", [40, MANY_VALUES - 4, MANY_VALUES + 4, 80_000])
@pytest.mark.parametrize("form", ["csv", "parquet", "pandas"])
def test_unrounded_floats_fall_into_the_bins_that_numpy_gives(tmp_path, rows, form):
    rng = np.random.default_rng(rows)
    values = rng.normal(size=rows) * 10.0 ** rng.choice([-120, -5, 0, 0, 3, 31], rows)
    data = pd.DataFrame({"x": values, "z": rng.random(rows), "kind": "a"})
    if form != "pandas":
        getattr(data, f"to_{form}")(data := tmp_path / f"t.{form}", index=False)
    found = values_of(items(data)[0], "x")
    ends = sorted(tuple(map(float, name.split(".."))) for name in found)
    assert ends == [(part[0], part[-1]) for part in np.split(np.sort(values), 4)]
    assert set(found.values()) == {rows // 4}
