"""`generate` and `bench`."""

import csv
import json
import re
import shutil
import signal
import sys
from html.parser import HTMLParser

import pytest
from support import SAMPLES, TABLE1, TABLE1_PATH, brute_force, cli, posix_only, start, wait_until

import fim2opb
from fim2opb.experiments.generate import generate
from fim2opb.experiments.options import Recipe


def generated(items, transactions, density, gamma, seed=0):
    recipe = Recipe(items=items, transactions=transactions, density=density, gamma=gamma, seed=seed)
    text = b"".join(generate(recipe)).decode()
    return [line.split() for line in text.splitlines()]


@pytest.mark.parametrize("gamma", [0, 0.5, 1])
@pytest.mark.parametrize(
    ("items", "transactions", "density"),
    [(10, 10, "0.1"), (20, 7, "0.33"), (200, 300, "0.02"), (30, 50, "0.95"), (5, 3, "1")],
)
def test_density(items, transactions, density, gamma):
    rows = generated(items, transactions, density, gamma)
    assert len(rows) == transactions
    assert all(0 < len(row) == len(set(row)) for row in rows)
    assert sum(map(len, rows)) / (items * transactions) == pytest.approx(float(density), abs=0.01)


def test_gamma_plants_patterns_and_the_seed_repeats():
    longest = [
        max(len(x.items) for x in fim2opb.mine(generated(60, 400, "0.2", gamma), 0.1))
        for gamma in (0, 0.9)
    ]
    assert longest[0] <= 2 < 6 <= longest[1]
    assert (
        generated(20, 20, "0.3", 0.5)
        == generated(20, 20, "0.3", 0.5)
        != generated(20, 20, "0.3", 0.5, seed=1)
    )


def table(folder):
    with open(folder / "results.csv", newline="") as file:
        return list(csv.DictReader(file))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@posix_only
def test_a_grid_from_flags(tmp_path):
    name = "=<img src=x onerror=alert(1)>{{7*7}}.txt"
    shutil.copy(TABLE1_PATH, tmp_path / name)
    cli(
        "bench",
        name,
        "-s",
        "2,3,4",
        "--solver",
        "native,pysat",
        "--search",
        "allsat,ld",
        "-o",
        "out",
        "--parallel",
        "2",
        cwd=tmp_path,
    )
    rows = table(tmp_path / "out")
    assert [row["status"] for row in rows] == ["ok", "refused", "ok", "ok"] * 3
    assert [int(row["itemsets"]) for row in rows if row["itemsets"]] == [
        len(brute_force(TABLE1, t)) for t in (2, 3, 4) for _ in range(3)
    ]
    assert len({row["digest"] for row in rows if row["digest"]}) == 3
    assert rows[0]["data"] == "'" + name
    page = Page(tmp_path / "out" / "report.html")
    assert name in page.text
    assert "Cactus plot" in page.text
    assert "Time against threshold" in page.text
    assert re.search(
        r"Date20\d\d-\d\d-\d\d\s+Processor.* cores\s+Commandfim2opb bench '=<img", page.text
    )
    assert re.search(r"\d ms", page.text)
    solver_seconds, own_seconds = (
        float(rows[0][f"{whose}_seconds"]) for whose in ("solver", "own")
    )
    assert f"{solver_seconds:.3f} + {own_seconds:.3f}" in page.text
    assert not page.tags & {"img", "script", "link"}


@posix_only
def test_limits_are_results_and_an_interrupted_grid_resumes(tmp_path):
    (tmp_path / "grid.toml").write_text(
        "min_support = 20\n[[grid]]\n"
        'generate = {items = 20, transactions = 60, density = ["30%", "50%"]}\n'
        "[[grid]]\ngenerate = {items = 90, transactions = 150, density = 0.8, gamma = 0}\n"
        'variants = [{timeout = 1}, {memory_limit = "10M"}]\n'
    )
    log = tmp_path / "bench-results" / "results.jsonl"
    run = start("bench", "grid.toml", cwd=tmp_path)
    wait_until(lambda: log.exists() and log.read_text().count('"key"') >= 2, "two cells")
    run.send_signal(signal.SIGINT)
    run.communicate(timeout=60)
    assert run.returncode == 130
    before = log.read_text()
    log.write_text(before + '{"format": 1, "key": "cut o')
    assert f"{before.count('key')} done before" in cli("bench", "grid.toml", cwd=tmp_path).stderr
    assert [row["status"] for row in table(log.parent)] == ["ok", "ok", "timeout", "memory-out"]
    assert log.read_text().count('"status"') == 4
    text = Page(log.parent / "report.html").text
    assert "Time against density" not in text  # two points show no trend
    mean = (
        sum(float(row["seconds"]) for row in table(log.parent)[:2]) + 2 * 60
    ) / 3  # the limits share a row
    assert float(re.search(r"PAR-2\s+([\d.]+)", text)[1]) == pytest.approx(mean, abs=1e-3)


def test_cells_that_disagree_are_flagged(tmp_path):
    liar = json.dumps(f"""'{sys.executable}' -c 'print("s UNSATISFIABLE")'""")
    grid = f"data = {json.dumps(str(TABLE1_PATH))}\nvariants = [{{}}, {{solver_command = {liar}}}]"
    (tmp_path / "grid.toml").write_text(grid)
    assert "DISAGREEMENT" in cli("bench", "grid.toml", "--quiet", cwd=tmp_path, code=4).stderr
    assert "DISAGREEMENT" in Page(tmp_path / "bench-results" / "report.html").text


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("data = [", "grid.toml"),
        ("solver = 'native'", "has no data"),
        ("data = 'grid.toml'\nsovler = 1", "Did you mean 'solver'"),
    ],
)
def test_a_bad_grid(tmp_path, grid, message):
    (tmp_path / "grid.toml").write_text(grid)
    assert message in cli("bench", "grid.toml", cwd=tmp_path, code=2).stderr


def test_stored_results_still_open(tmp_path):
    shutil.copy(SAMPLES / "bench-results-1.jsonl", tmp_path / "results.jsonl")
    assert (
        "2 done before"
        in cli("bench", TABLE1_PATH, "-s", "3", "--solver", "native,pysat", "-o", tmp_path).stderr
    )
    assert [(row["solver"], row["itemsets"]) for row in table(tmp_path)] == [
        ("native", "4"),
        ("pysat", "4"),
    ]


@posix_only
def test_control_characters_are_escaped(tmp_path):
    shutil.copy(TABLE1_PATH, tmp_path / "a\x1b[2J\r.txt")
    (tmp_path / "grid.toml").write_text(
        'title = "t\\u0007\\u202e"\ndata = "a\\u001b[2J\\r.txt"\ninclude = ["\\u009b\\u0000"]\n'
    )
    cli("bench", "grid.toml", "-o", ".", cwd=tmp_path)
    for name in ("results.csv", "report.html"):
        text = (tmp_path / name).read_bytes().decode()
        assert "a\\x1b[2J\\r.txt" in text
        assert text.replace("\r\n", "").replace("\n", "").isprintable()


def test_a_grid_of_objectives_compares_scores(tmp_path):
    (tmp_path / "grid.toml").write_text(
        f"data = {json.dumps(str(TABLE1_PATH))}\n"
        'min_support = 3\nsolver = ["native", "pysat"]\nmaximize = ["size", "support + size"]\n'
    )
    cli("bench", tmp_path / "grid.toml", "-o", tmp_path / "out")
    with open(tmp_path / "out" / "results.csv") as file:
        rows = list(csv.DictReader(file))
    assert [row["status"] for row in rows] == ["ok"] * 4
    assert sorted(int(row["digest"][1:], 16) for row in rows) == [3, 3, 6, 6]  # D H J, 3 times
    assert len({(row["maximize"], row["digest"]) for row in rows}) == 2
