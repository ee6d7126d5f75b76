"""Subgroups that are found in one table, and applied to another that may be spelt otherwise."""

import csv
import pickle
import pickletools
import random
import re
import warnings
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import MORE, ROOT, SAMPLES, cli

import fim2opb
from fim2opb import compiled
from fim2opb.queries.subgroups import kept

pytestmark = pytest.mark.skipif(not compiled.AVAILABLE, reason="the native solver is not built")
CASES = SAMPLES / "cases" / "applying"
CUSTOMERS = ROOT / "examples" / "customers.csv"


def applied(data, outcome, other, **options):
    """Returns the subgroups, and all that was said of them."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = list(fim2opb.subgroups(data, outcome, test_data=other, **options))
    return found, " ".join(str(each.message) for each in said)


def agree(found):
    return all((s.support, pytest.approx(s.mean)) == (s.test_support, s.test_mean) for s in found)


@pytest.mark.parametrize(
    ("file", "outcome", "other", "options"),
    [
        ("iso", "y", "iso-as-dots", {}),
        ("versions", "crashed", "versions", {}),
        ("zone", "late", "zone-as-utc", {"bins": 2}),
        ("clash", "y", "clash", {}),
        ("coordinates", "late", "coordinates", {}),
        ("flags", "left", pd.read_csv(CASES / "flags.csv"), {}),
        (
            "decimal-comma",
            "late",
            pd.read_csv(CASES / "decimal-comma.csv", sep=";", decimal=","),
            {},
        ),
    ],
)
def test_the_same_rows_give_the_same_figures(file, outcome, other, options):
    other = CASES / f"{other}.csv" if isinstance(other, str) else other
    found, _ = applied(CASES / f"{file}.csv", outcome, other, **options)
    assert found
    assert agree(found)


def test_thousands_in_the_other_file_are_read_or_asked_about():
    found, said = applied(CASES / "iso.csv", "y", CASES / "iso-as-thousands.csv")
    assert agree(found) or ("'amount'" in said and "decimal" in said)


def planted(values):
    """A table in which the first value alone has a high outcome."""
    return {"x": [*values] * 12, "y": [int(value == values[0]) for value in values] * 12}


@pytest.mark.parametrize("values", [("2XL", "2xl", "S"), ("1", "01", "a"), ("1.1", "1.10", "x")])
def test_a_category_takes_no_other_that_looks_like_it(values):
    found, _ = applied(planted(values), "y", planted(values))
    assert [(s.items, s.test_support) for s in found] == [((f"x={values[0]}",), 12)]


def test_a_category_that_the_other_data_never_has_draws_a_note():
    _, said = applied(planted(["premium", "basic"]), "y", planted(["Premium", "basic"]))
    assert "In 'x', 'Premium' is not taken for 'premium'" in said


def test_infinity_is_above_every_threshold():
    frame = pd.DataFrame({"x": np.arange(100) / 7, "y": np.arange(100) >= 70})
    with warnings.catch_warnings(action="ignore"):
        found = fim2opb.subgroups(frame, "y")
        assert found.assign(pd.DataFrame({"x": [np.inf, -np.inf, np.nan]})).tolist() == [1, 0, 0]


@pytest.mark.parametrize("spread", [1e-9, 1e-4, 1, 1e7])
def test_a_printed_condition_selects_the_rows_that_were_counted(tmp_path, spread):
    rng = np.random.default_rng(3)
    places = rng.random(400)
    frame = pd.DataFrame({"x": 52.52 + spread * places, "y": (abs(places - 0.5) < 0.15) * 1})
    frame.to_csv(path := tmp_path / "table.csv", index=False)
    table = cli("subgroups", path, "--outcome", "y", "--format", "table").stdout
    left, lines = frame, re.findall(r"if (\S+) +(\d+) ", table)
    for condition, rows in lines:
        inside = left.query(condition)
        assert len(inside) == int(rows)
        left = left.drop(inside.index)
    assert lines


def awkward_table(rng):
    """Columns of values, with gaps. The outcome is high in a part of each."""
    start, rows = datetime(2024, 1, 1), 160
    zone = timezone(timedelta(hours=rng.choice([-8, 0, 5.5, 9])))
    words = rng.choice(["1.1|1.10|2.x", "2XL|2xl|S", "1|01|a", "NA|EU|x!=y", "a<=1|é|b, c"]).split(
        "|"
    )
    makers = {
        "word": lambda: rng.choice(words),
        "flag": lambda: rng.random() < 0.4,
        "count": lambda: rng.randrange(-2000, 9000),
        "price": lambda: Decimal(rng.randrange(1, 3_000_000)) / 100,
        "kg": lambda: Decimal(rng.randrange(1000, 9999)) / 1000,
        "day": lambda: (start + timedelta(days=rng.randrange(rng.choice([12, 400])))).date(),
        "moment": lambda: start.replace(tzinfo=zone) + timedelta(minutes=rng.randrange(3000)),
    }
    columns, outcome = {}, [rng.gauss(0, 1) for _ in range(rows)]
    for title in rng.sample(sorted(makers), 2):
        values = [makers[title]() for _ in range(rows)]
        border = sorted(values)[rows // 5]
        columns[title] = [None if rng.random() < 0.05 else value for value in values]
        outcome = [y + 6 * (value <= border) for y, value in zip(outcome, values, strict=True)]
    return columns | {"y": [Decimal(f"{y:.2f}") for y in outcome]}


def spelt(value, style):
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return {"plain": ("0", "1"), "us": ("FALSE", "TRUE"), "german": ("nein", "ja")}[style][
            value
        ]
    if isinstance(value, int | Decimal):
        grouped = f"{value:,}"
        german = grouped.translate(str.maketrans(",.", ".,"))
        return {"plain": str(value), "us": grouped, "german": german}[style]
    if isinstance(value, datetime):
        in_utc = f"{value.astimezone(UTC):%Y-%m-%d %H:%M:%SZ}"
        return {
            "plain": value.isoformat(),
            "us": f"{value:%m/%d/%Y %I:%M %p %z}",
            "german": in_utc,
        }[style]
    return format(value, {"plain": "%Y-%m-%d", "us": "%m/%d/%y", "german": "%d.%m.%Y"}[style])


def written(columns, form, folder):
    if form in ("plain", "us", "german"):
        with open(path := folder / f"{form}.csv", "w", newline="", encoding="utf-8") as file:
            rows = ([spelt(v, form) for v in row] for row in zip(*columns.values(), strict=True))
            csv.writer(file, delimiter=";" if form == "german" else ",").writerows([columns, *rows])
        return path
    typed = {t: [float(v) if isinstance(v, Decimal) else v for v in c] for t, c in columns.items()}
    if form == "parquet":
        pd.DataFrame(typed).to_parquet(path := folder / "table.parquet")
        return path
    return {"pandas": pd.DataFrame, "polars": pl.DataFrame, "dict": dict}[form](typed)


@pytest.mark.parametrize("first", range(0, 120 * MORE, 30))
def test_two_spellings_of_a_table_agree_or_a_message_names_the_column(tmp_path, first):
    forms, agreed = ["plain", "us", "german", "parquet", "pandas", "polars", "dict"], 0
    for seed in range(first, first + 30):
        rng = random.Random(seed)
        columns = awkward_table(rng)
        one, other = (written(columns, form, tmp_path) for form in rng.sample(forms, 2))
        found, said = applied(one, "y", other, jobs=1)
        assert found, seed
        agreed += agree(found)
        named = {title for title in columns if f"'{title}'" in said}
        used = {re.match(r"\w+", item)[0] for each in found for item in each.items}
        assert agree(found) or named & {*used, "y"}, (seed, found, said)
    assert agreed >= 25  # or messages alone would pass


@pytest.mark.filterwarnings("ignore")
def test_pickled_subgroups_are_kept_without_the_data():
    found = fim2opb.subgroups(CUSTOMERS, "left", test_data=CUSTOMERS)
    content = pickle.dumps(found)
    again = pickle.loads(pickle.dumps(pickle.loads(content)))
    assert (list(again), repr(again)) == (list(found), repr(found))
    assert again.to_pandas().equals(found.to_pandas())
    assert again.to_polars().equals(found.to_polars())
    assert (again.assign(CUSTOMERS) == found.assign(CUSTOMERS)).all()
    ours = {text for _, text, _ in pickletools.genops(content) if str(text).startswith("fim2opb.")}
    assert (ours, b"numpy" in content) == ({kept.__name__}, False)


def test_subgroups_of_baskets_pickle_with_their_items_as_objects():
    baskets = [[1, 2], [2, 3], [3, 4]] * 20
    again = pickle.loads(pickle.dumps(fim2opb.subgroups(baskets, [9, 1, 1] * 20)))
    assert [each.items for each in again] == [(1,)]
    assert again.assign([[3], [1, 7]]).tolist() == [0, 1]


@pytest.mark.filterwarnings("ignore")
def test_format_1_of_pickled_subgroups_opens(monkeypatch):
    content = (SAMPLES / "subgroups-1.pickle").read_bytes()
    found, frame = pickle.loads(content), pd.read_csv(CUSTOMERS)
    first = (frame.contract == "monthly") & (frame.monthly_fee > 55)
    assert (found.assign(frame) == np.select([first, frame.complaints > 2], [1, 2], 0)).all()
    assert "if contract=monthly, monthly_fee>55" in repr(found)
    monkeypatch.setattr(kept, "VERSION", 0)
    with pytest.raises(fim2opb.InputError, match="Upgrade"):
        pickle.loads(content)


def test_format_2_of_pickled_subgroups_opens():
    found = pickle.loads((SAMPLES / "subgroups-2.pickle").read_bytes())
    assert [each[:3] for each in found] == [(("plan=plus",), 1000, 0.3)]
    assert found.assign({"plan": ["basic", "plus"]}).tolist() == [0, 1]
