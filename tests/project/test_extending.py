"""A kind of query and a format that their packages know nothing of work with all that they have."""

import csv
import json
import re
from contextlib import nullcontext
from functools import partial

import numpy as np
import pytest
from support import TABLE1, TABLE1_PATH, brute_force

import fim2opb
from fim2opb.backends.options import SolveOptions
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.declarations import text, whole_number
from fim2opb.engine.cubes import Miner
from fim2opb.engine.input import Listener
from fim2opb.engine.miners import itemset_miner
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.plan import make_plan
from fim2opb.engine.problem import Problem
from fim2opb.formats.files import writing_results
from fim2opb.model.options import EncodeOptions
from fim2opb.output.columns import Items, Numbers, View
from fim2opb.output.formats import FORMATS
from fim2opb.output.table import table_of
from fim2opb.output.writer import Writer
from fim2opb.queries.itemsets.sorting import itemset_sorter
from fim2opb.queries.options import ListOptions, QueryOptions
from fim2opb.queries.query import ListQuery, Presentation, prepare
from fim2opb.queries.results import Results


class AreaOptions(QueryOptions, ListOptions):
    min_area: int = whole_number("At least this size times support.", 0, default=0)


class AreaMiner(Miner):
    def __init__(self, min_area, model, plan, control, count_only):
        self.min_area, self.itemsets = min_area, itemset_miner(model, plan, control, False)

    def steps(self, cubes):
        for step in self.itemsets.steps(cubes):
            kept = np.flatnonzero(step.found.items.lengths() * step.found.supports >= self.min_area)
            yield step._replace(found=step.found.take(kept), counted=len(kept))

    def close(self):
        self.itemsets.close()


class AreaPresentation(Presentation):
    def __init__(self, database):
        self.database = database

    def columns(self, found, view):
        areas = found.items.lengths() * found.supports
        return [Items.of("tile", found.items, self.database), Numbers("area", areas)]

    def objects(self, found):
        return found.items.frozensets(self.database.objects)


class AreaQuery(ListQuery):
    """The closed itemsets that cover enough cells."""

    noun = short_noun = "tile"

    def pose(self):
        return Problem(self.source, ProblemOptions.of(self.options), "closed")

    def route(self):
        return super().route()._replace(make_miner=partial(AreaMiner, self.options.min_area))

    def present(self):
        return AreaPresentation(self.job.model.database)

    def sorter(self, run, keep):
        return itemset_sorter(self.job.model.item_count, keep)


class Markdown(Writer):
    name, endings = "markdown", ("md",)

    def write(self, answer, path):
        table = table_of(answer.columns(list(answer.batches()), View.TABLE))
        rows = zip(*([column.title, *column.cells] for column in table), strict=True)
        with writing_results(path) as file:
            file.write("".join(f"| {' | '.join(row)} |\n" for row in rows).encode())


TILES = {x: len(x) * n for x, n in brute_force(TABLE1, 2, "closed").items() if len(x) * n >= 8}


def tiles(**options):
    options = AreaOptions(min_support=2, min_area=8, **options)
    return Results(prepare(AreaQuery, TABLE1, options, Listener(pytest.fail)))


@pytest.fixture(autouse=True)
def _markdown(monkeypatch):
    monkeypatch.setitem(FORMATS, "markdown", Markdown)


@pytest.mark.parametrize("format", [*sorted(FORMATS.keys() - {"parquet", "arrow"}), "markdown"])
def test_the_toy_query_in_every_format(tmp_path, format):
    assert tiles(sort=True).write(tmp_path / "out", format) == len(TILES) > 2
    written = (tmp_path / "out").read_text()
    for items, area in TILES.items():
        names = '", "' if format == "jsonl" else " " if format in ("csv", "fimi", "spmf") else ", "
        assert any(_shows(line, names.join(sorted(items)), area) for line in written.splitlines())


def _shows(line, names, area):
    return re.match(
        rf'(<tr>.*?>|\| |\{{"tile": \["|")?{names}(?![, "]+[A-Z]\b)\W.*\b{area}\b', line
    )


@pytest.mark.parametrize("solver", ["native", "pysat"])
def test_the_toy_query_has_all_that_results_have(tmp_path, solver):
    found = tiles(solver=solver)
    frame = found.to_pandas()
    assert dict(zip(frame["tile"], frame["area"], strict=True)) == TILES
    assert (set(found), found.count(), len(found.head(2))) == (set(TILES), len(TILES), 2)
    assert (found.stats["options"]["min_area"], len(found.to_polars())) == (8, len(TILES))
    assert sorted(found.to_arrow()["area"].to_pylist()) == sorted(TILES.values())
    assert f"{len(TILES)} tiles." in repr(found)
    assert (tiles(limit=1).count(), len(list(tiles(top=2)))) == (1, 2)
    assert tiles(checkpoint=tmp_path).write(tmp_path / "out.csv") == len(TILES)


def test_the_toy_query_as_a_command(tmp_path, capsys, monkeypatch):
    class Flags(AreaOptions, ResultOptions):
        pass

    monkeypatch.setattr("fim2opb.cli.listing.abandonable", nullcontext)
    answer(AreaQuery, TABLE1_PATH, Flags(min_support=2, min_area=8, output=str(tmp_path / "t.csv")))
    with open(tmp_path / "t.csv") as file:
        assert {frozenset(r["tile"].split()): int(r["area"]) for r in csv.DictReader(file)} == TILES
    assert f"{len(TILES)} tiles in " in capsys.readouterr().err


ROWS = [{"items": row, "won": "D" in row} for row in TABLE1]


@pytest.mark.parametrize(
    ("ask", "titles"),
    [
        (lambda: fim2opb.mine(TABLE1, 3, transactions=True), "items | support | frequency | tr"),
        (lambda: fim2opb.mine(TABLE1, 3, maximize="size"), "items | support | score"),
        (lambda: fim2opb.contrast(ROWS, class_col="won"), "pattern | covers"),
        (lambda: fim2opb.patterns(TABLE1, 2, 3), "P1 | support | P2"),
        (lambda: fim2opb.rules(TABLE1, 3), "antecedent | consequent"),
    ],
)
def test_the_toy_format_for_every_query(tmp_path, ask, titles):
    count = ask().write(tmp_path / "out.md")
    lines = (tmp_path / "out.md").read_text().splitlines()
    assert lines[0].startswith(f"| {titles}")
    assert len(lines) - 1 == count == ask().count() > 0


def test_a_new_solver_option_is_refused_by_solvers_that_lack_it():
    class More(SolveOptions, scope=SolveOptions.declared["solver_path"].scope):
        restarts = text("A policy.", "NAME")

    model = fim2opb.mine(TABLE1)._query.job.model
    with pytest.raises(fim2opb.UsageError, match="The solver pysat has no restarts"):
        make_plan(model, More(solver="pysat", restarts="luby"), EncodeOptions(), pytest.fail)


def test_statistics_have_each_kinds_own_options_and_counts(tmp_path):
    found = fim2opb.rules(TABLE1, 3, min_lift=1.2, sort_by="lift", antecedent_from=["D", "H"])
    count = found.count()
    assert found.stats["rules"] == count > 0
    own = {
        "min_lift": 1.2,
        "sort_by": "lift",
        "min_confidence": "0.8",
        "antecedent_from": ["D", "H"],
    }
    assert own.items() <= found.stats["options"].items()
    fim2opb.contrast(ROWS, class_col="won", top=2, measure="gini", stats=tmp_path / "s").count()
    stats = json.loads((tmp_path / "s").read_text())
    assert (stats["patterns"], stats["options"]["measure"], stats["options"]["top"]) == (
        2,
        "gini",
        2,
    )


@pytest.mark.parametrize(
    ("command", "option", "offered", "lacking"),
    [
        ("verify", "solver", "pysat", "native"),
        ("verify", "target", "closed", "maximal-constrained"),
        ("patterns", "target", "generators", "minimal-infrequent"),
        ("patterns", "format", "table", "html"),
        ("decode", "format", "spmf", "table"),
        ("compile", "measure", "wracc", "chi2"),
    ],
)
def test_help_lists_only_the_choices_that_a_command_takes(command, option, offered, lacking):
    from fim2opb.cli.app import command_named

    choices = command_named(command).offered()[option].explanation().partition("One of:")[2]
    assert (offered in choices, lacking in choices) == (True, False)


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "json", "arff", "titled", "polars", "pandas"])
def test_item_data_comes_in_every_container(tmp_path, kind):
    import pandas as pd
    import polars as pl

    frame, path = pd.DataFrame({"item": ["a", "b"], "price": [1.5, 2]}), tmp_path / "prices.xlsx"
    header = "@relation r\n@attribute item {a,b}\n@attribute price numeric\n@data\n"
    {
        "parquet": lambda: frame.set_index("item").to_parquet(path),
        "xlsx": lambda: frame.to_excel(path, index=False, startrow=2),
        "json": lambda: frame.to_json(path, orient="records"),
        "arff": lambda: path.write_text(header + frame.to_csv(index=False, header=False)),
        "titled": lambda: path.write_text("Prices, as of May\n\n" + frame.to_csv(index=False)),
    }.get(kind, lambda: None)()
    data = {"polars": pl.from_pandas(frame), "pandas": frame}.get(kind, path)
    (best,) = fim2opb.mine([["a", "b"]], 1, maximize="sum(price)", item_data=data)
    assert best.score == 3.5
