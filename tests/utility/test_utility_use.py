"""Utilities from files to files: reading, showing, compiling, verifying and resuming."""

import json
import re
import subprocess
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
from support import SAMPLES, cli, need, public, start, wait_until
from valued import COLUMNS, Shop, with_utilities

import fim2opb
from fim2opb import InputError, UsageError, compiled
from fim2opb.readers.containers import delimited

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SALES = """order,product,Quantity,UnitPrice
1,tea,1,0.10
1,bun,2,0.10
2,tea,3,0.10
2,tea,1,0.20
2,jam,1,-1.25
3,bun,1,40
"""
WORTH = {"tea": 0.6, "bun": 40.2, "jam": -1.25, "bun tea": 0.3, "jam tea": -0.75}
PRICED = {"utility_col": ["Quantity", "UnitPrice"]}
SPMF = "1 2:30:10 20\n\n3 2 1:3:-4 1 2\n2:7:7\n"


def worth(data, **options):
    return {" ".join(x.items): x.utility for x in fim2opb.mine(data, min_utility=-99, **options)}


@pytest.fixture
def file(tmp_path):
    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_every_container_gives_the_same_exact_sums(file, tmp_path, monkeypatch):
    path = file(SALES)
    frame = pd.read_csv(path)
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    frame.to_json(tmp_path / "a.jsonl", orient="records", lines=True)
    exact = frame.assign(UnitPrice=[Decimal(str(price)) for price in frame.UnitPrice])
    german = file(SALES.replace(",", ";").replace(".", ","), "de.csv")
    dollars = file(re.sub(r"(-?)([\d.]+)\n", r"\1$\2\n", SALES), "us.csv")
    frames = [frame, frame[::-1], exact, frame.astype({"UnitPrice": "float32"}), pl.read_csv(path)]
    for data in [path, german, dollars, *tmp_path.glob("a.*"), *frames, frame.to_dict("records")]:
        assert worth(data, **PRICED) == WORTH, data
    noisy = frame.assign(amount=frame.Quantity * frame.UnitPrice)  # 0.30000000000000004
    assert worth(noisy, utility_col="amount") == WORTH
    monkeypatch.setattr(delimited, "LARGE_TEXT", 10)
    assert worth(path, **PRICED) == WORTH


def test_merged_names_add_up_and_returns_are_left_out(file):
    path = file(SALES + "3,BUN,1,2\nC4,bun,-1,40\n5,,1,\n")
    with pytest.warns(UserWarning, match="as returns"):
        assert worth(path, ignore_case=True, **PRICED)["bun"] == 42.2
    assert worth(path, ignore_case=True, drop_col="Quantity", **PRICED)["bun"] == 2.2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("4,tea,1,", "line 8 has no 'UnitPrice'"),
        ("4,tea,1,free", "line 8 has 'free' as 'UnitPrice'"),
        ("4,tea,1,NaN", "line 8 has no 'UnitPrice'"),
        ("4,tea,4000000000,4000000000", "sums would overflow"),
        ("4,tea,1,0.1234567890123456789", "19 decimals.*Round them"),
    ],
)
def test_a_bad_utility_is_an_error(file, line, message):
    with pytest.raises(InputError, match=message):
        worth(file(f"{SALES}{line}\n"), **PRICED)


def test_spmf_files(file):
    right = {"1": 12, "2": 28, "3": -4, "1 2": 33, "1 3": -2, "2 3": -3, "1 2 3": -1}
    assert worth(file(SPMF)) == right
    assert worth(file("#sales\n@ITEM=2=tea\n1 2:1:0.5 0.25\n"))["1 tea"] == 0.75
    for line, message in [("1 2:5:5", "2 items and 1"), ("1 2", "2 items and 0"), ("1:1:x", "'x'")]:
        with pytest.raises(InputError, match=f"line 5 has {message}"):
            worth(file(f"{SPMF}{line}\n"))


def test_a_run_without_utility_ignores_it(file):
    done = cli("enumerate", file(SPMF), "-s", 2, "--format", "spmf")
    assert (done.stdout, "is ignored" in done.stderr) == ("1 2 #SUP: 2\n", True)
    assert [x.items for x in fim2opb.mine([["utility", "a"], ["a"]], where="utility")] == [
        ("a", "utility")
    ]


@pytest.mark.parametrize("is_native", [True, False])
def test_every_format_shows_it(file, tmp_path, is_native, monkeypatch):
    monkeypatch.setattr(compiled, "AVAILABLE", is_native)
    solver = "native" if is_native else "pysat"
    found = fim2opb.mine(
        file(SALES), 1, target="all", where="utility < -1", solver=solver, **PRICED
    )
    lines = {
        "fimi": "jam (1) utility -1.25",
        "spmf": "jam #SUP: 1 #UTIL: -1.25",
        "csv": '"jam",1,0.3333333333333333,-1.25',
        "jsonl": '{"items": ["jam"], "support": 1, "frequency": 0.3333333333333333, '
        '"utility": -1.25}',
    }
    for format, line in lines.items():
        found.write(tmp_path / "out", format)
        assert (tmp_path / "out").read_text().splitlines()[-1] == line
    for format in ("table", "html"):
        found.write(tmp_path / "out", format)
        assert re.search(r"(?s)utility.*-1\.25", (tmp_path / "out").read_text())
    assert [*found.to_pandas()["utility"], *found.to_polars()["utility"]] == [-1.25, -1.25]


def test_large_and_small_amounts_keep_every_digit(file):
    path = file("order,item,u\n1,a,90071992547409.93\n2,b,0.05\n3,c,-0.5\n4,d,0\n")
    done = cli("enumerate", path, "--utility-col", "u", "--min-utility", -1, "--sort")
    assert done.stdout.split()[3::4] == ["90071992547409.93", "0.05", "-0.5", "0"]


def test_the_best_show_it_once_to_people_and_with_the_score_to_programs(file):
    best = ("enumerate", file(SPMF), "--maximize", "utility", "--format")
    assert cli(*best, "spmf").stdout == "1 2 #SUP: 2 #UTIL: 33\n"
    assert json.loads(cli(*best, "jsonl").stdout).items() >= {("utility", 33), ("score", 33)}


@pytest.mark.parametrize(
    "asked", [("--min-utility", 99), ("--where", "utility > 99", "-s", 1, "--target", "all")]
)
def test_an_empty_list_names_a_threshold(file, asked):
    said = cli("enumerate", file(SPMF), *asked, "--min-size", 2).stderr
    assert re.search(r"greatest utility is 33. --min-utility -3\b.* gives 4 itemsets\.", said)


def test_what_cannot_use_it_refuses(file):
    records = Shop.random(0).records()
    for ask in (
        lambda: fim2opb.contrast(records, **COLUMNS),
        lambda: fim2opb.patterns(file(SPMF), 2, where="utility > 1"),
        lambda: fim2opb.subgroups(records, "kind", utility_col="worth"),
        lambda: fim2opb.mine([["a"]], min_utility=1),
        lambda: fim2opb.mine([["a"]], maximize="utility"),
    ):
        with pytest.raises(UsageError, match=r"no utilit.*utility_col"):
            ask()
    with pytest.raises(UsageError, match="one item a line"):
        worth(file('order,items,u\n1,"a;b",3\n'), utility_col="u", item_separator=";")


@pytest.mark.parametrize(("ending", "reduce"), [("opb", False), ("cnf", True)])
def test_an_instance_has_the_itemsets_as_models(tmp_path, ending, reduce):
    need("clasp")
    shop, path = Shop.random(4, items=5, rows=7), tmp_path / f"a.{ending}"
    options, meets = shop.questions()[7]
    fim2opb.compile(shop.records(), reduce=reduce, **options, **COLUMNS).write(path)
    right = shop.right(1, "all", meets)
    assert right
    assert with_utilities(fim2opb.mine(path)) == right
    with open(tmp_path / "out", "w") as output:
        subprocess.run(
            ["clasp", "--quiet=0", "-n", "0" if ending == "opb" else "1", path], stdout=output
        )
    decoded = cli("decode", path, tmp_path / "out", "--format", "jsonl").stdout.splitlines()
    listed = {frozenset(x["items"]): (x["support"], x["utility"]) for x in map(json.loads, decoded)}
    assert listed.items() <= right.items()
    assert len(listed) == (len(right) if ending == "opb" else 1)


def test_the_stored_sample_opens():
    """It is SALES, with `--maximize utility --where 'size >= 2 and utility >= -1'`."""
    best = fim2opb.mine(SAMPLES / "instance-3.opb", top=5)
    assert [(x.items, x.utility) for x in best] == [(("bun", "tea"), 0.3), (("jam", "tea"), -0.75)]


@pytest.mark.parametrize("format", ["fimi", "spmf", "csv", "jsonl", "table"])
def test_verify(tmp_path, format):
    shop, path = Shop.random(7, items=5, rows=7), tmp_path / "list"
    records, options = shop.records(), {"min_utility": shop.quantile(0.5), **COLUMNS}
    found = fim2opb.mine(records, **options)
    found.write(path, format)
    assert fim2opb.verify(records, path, **options)
    if format == "spmf":
        lines = re.sub(r" #SUP: \d+", "", path.read_text()).splitlines(keepends=True)  # as EFIM's
        for text, fault in [(lines[1:], "missing"), ([lines[0][:-1] + "1\n"], "miscounted")]:
            path.write_text("".join(text))
            assert fim2opb.verify(records, path, **options).fault == fault
        higher = options | {"min_utility": shop.quantile(0.9)}
        assert fim2opb.verify(records, found.to_pandas(), **higher).fault == "wrong"


@pytest.mark.parametrize("split", [False, True])
def test_a_certificate_is_accepted_by_a_checker(tmp_path, split):
    import dratify

    need("cadical")
    shop = Shop.random(8, items=4, rows=5)
    options = {"min_utility": shop.quantile(0.5), **COLUMNS}
    found = fim2opb.mine(shop.records(), **options)
    assert fim2opb.verify(shop.records(), found, certificate=tmp_path / "c", split=split, **options)
    proofs = list((tmp_path / "c").rglob("*.drat"))
    assert proofs
    for proof in proofs:
        formula = dratify.parse_dimacs(proof.with_suffix(".cnf").read_text())
        checked = dratify.check_proof(formula, proof.read_text())
        assert (checked.ok, checked.reached_empty) == (True, True)


def test_a_killed_run_carries_on(tmp_path):
    asked = ["enumerate", public("utility/chess.txt.gz"), "--min-utility", 400_000, "-j", 1]
    asked += ["--checkpoint", tmp_path / "c", "-o", tmp_path / "out.spmf"]
    with start(*asked) as process:
        wait_until(
            lambda: (tmp_path / "out.spmf").exists() and (tmp_path / "out.spmf").stat().st_size,
            "output",
        )
        process.terminate()
        process.communicate()
    assert "Carrying on" in cli(*asked).stderr
    utilities = [
        int(line.rpartition(" ")[2]) for line in (tmp_path / "out.spmf").read_text().splitlines()
    ]
    assert (len(utilities), sum(utilities)) == (428_023, 186_875_425_251)
    asked[3] += 1
    assert "constraints" in cli(*asked, code=2).stderr
