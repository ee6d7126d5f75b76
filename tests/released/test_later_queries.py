"""Subgroups, utility, `.wcnf` and instance format 3, as they were released."""

import json
from pathlib import Path

import pandas as pd
import pytest

import fim2opb

SALES = "order,item,n,price\n1,a,2,1.5\n1,b,1,4\n2,a,1,1.5\n2,c,3,0.25\n3,b,2,4\n"
UTILITIES = {"a": 4.5, "b": 12, "c": 0.75, "a b": 7, "a c": 2.25}
BY_PRICE = {"utility_col": ["n", "price"]}


def visits():
    """All 30 of the old on the monthly plan leave, and no one else."""
    rows = [(plan, age) for plan in ("monthly", "yearly") for age in (20, 40, 60)] * 30
    frame = pd.DataFrame(rows, columns=["plan", "age"])
    return frame.assign(left=((frame.plan == "monthly") & (frame.age > 40)).astype(int))


def test_subgroups_in_python():
    frame = visits()
    found = fim2opb.subgroups(frame, "left", test_data=frame[:60], top=3, alpha=0.01, max_size=2)
    (only,) = found
    assert only._fields == (
        "items", "support", "mean", "baseline", "score", "test_support", "test_mean"
    )  # fmt: skip
    assert only[:4] == (("age>40", "plan=monthly"), 30, 1, pytest.approx(1 / 6))
    assert only[5:] == (10, 1)
    assert found.assign(frame.drop(columns="left")).tolist() == frame.left.tolist()
    assert (found.count(), found.best_candidate) == (1, None)
    assert list(found.to_pandas()) == list(only._fields)
    assert [x.items for x in fim2opb.subgroups(frame[["plan", "age"]], frame.left)] == [only.items]
    assert fim2opb.subgroups(frame, "left", lowest=True).head(1)[0].mean == 0


def test_subgroups_on_the_command_line(run):
    visits().to_csv("v.csv", index=False)
    done = run("subgroups v.csv --outcome left --test-data v.csv --format jsonl")
    line = json.loads(done.stdout)
    assert (line["items"], line["support"], line["test_support"]) == (
        ["age>40", "plan=monthly"], 30, 30
    )  # fmt: skip
    assert "if age>40, plan=monthly" in run("subgroups v.csv --outcome 3 --format table").stdout
    run("subgroups v.csv", code=2)


def test_utility_in_python(files):
    Path("s.csv").write_text(SALES)
    found = fim2opb.mine("s.csv", min_utility=0.5, **BY_PRICE)
    assert {" ".join(each.items): each.utility for each in found} == UTILITIES
    best = fim2opb.mine("s.csv", maximize="utility", min_size=2, **BY_PRICE)
    assert [(each.items, each.support, each.utility) for each in best] == [(("a", "b"), 1, 7)]
    Path("u.txt").write_text("1 2:7:3 4\n2:8:8\n")
    assert [each.items for each in fim2opb.mine("u.txt", 1, where="utility > 7", target="all")] == [
        ("2",)
    ]


def test_an_instance_with_utilities(run):
    Path("s.csv").write_text(SALES)
    run("compile s.csv --utility-col n --utility-col price --min-utility 5 -o i.opb")
    assert "fim2opb instance, format 3" in Path("i.opb").read_text()
    for solver in ("native", "pysat"):
        lines = run(f"enumerate i.opb --solver {solver} --format jsonl").stdout.splitlines()
        found = {" ".join(each["items"]): each["utility"] for each in map(json.loads, lines)}
        assert found == {"b": 12, "a b": 7}


def test_wcnf(run):
    run("compile d.txt -s 1 --maximize size -o i.wcnf")
    lines = Path("i.wcnf").read_text().splitlines()
    assert {"1 1 0", "1 2 0", "1 3 0", "h 1 2 3 0"} <= set(lines)
    done = run("decode i.wcnf -", stdin="s OPTIMUM FOUND\nv 1 2 3 4 -5 -6 -7\n")
    assert done.stdout == "a b c (1) score 3\n"
    assert run("enumerate i.wcnf").stdout == done.stdout
