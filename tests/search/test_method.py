"""The paper's options: each combination is right or refused, and they really differ."""

import hashlib
import itertools
import json
import random

import pytest
from support import (
    OTHER_SOLVERS,
    TABLE1,
    TABLE1_PATH,
    TARGETS,
    as_dict,
    brute_force,
    cli,
    expected,
    mined,
    need,
    public,
    random_rows,
    thinned,
)

import fim2opb
from fim2opb import UsageError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AXES = {
    "search": ["simple", "lsm", "cmg", "ld"],
    "blocking": ["compact", "subsets", "items", "model"],
    "dual": [False, True],
    "removal": ["rewrite", "incremental", "fixed"],
    "encoding": ["clausal", "compact"],
}
MATRIX = [dict(zip(AXES, values, strict=True)) for values in itertools.product(*AXES.values())]


def check_cell(solver, cell, rows, threshold, target, faithful):
    live_only = solver in ("pysat", "exact", "cpsat", "scip")
    options = {"solver": solver, "target": target, "faithful": faithful, **cell}
    if cell["removal"] == "rewrite" and live_only:
        with pytest.raises(UsageError, match=r"no file to rewrite.*removal='incremental'"):
            fim2opb.mine(rows, threshold, **options)
    elif cell["removal"] == "fixed" and cell["blocking"] != "compact":
        with pytest.raises(UsageError, match=r"hitting sets.*removal='incremental'"):
            fim2opb.mine(rows, threshold, **options)
    else:
        assert mined(rows, threshold, **options) == brute_force(rows, threshold, target), options


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("faithful", [False, True])
def test_the_whole_matrix_on_pysat(target, faithful):
    for seed, cell in thinned(enumerate(MATRIX), 2, first=TARGETS.index(target)):
        check_cell("pysat", cell, random_rows(seed, 6, 9), 1 + seed % 5, target, faithful)


def covering_sample():
    """Cells that between them have every pair of values of any two axes."""
    pairs = [set(itertools.combinations(cell.items(), 2)) for cell in MATRIX]
    uncovered, sample = set().union(*pairs), []
    while uncovered:
        best = max(range(len(MATRIX)), key=lambda k: len(pairs[k] & uncovered))
        uncovered -= pairs[best]
        sample.append(MATRIX[best])
    return sample


@pytest.mark.parametrize(
    "solver", ["minisatp", "roundingsat", "clasp", "cadical", "exact", "sat4j", "cpsat", "scip"]
)
def test_a_covering_sample_on_the_other_solvers(solver):
    need(solver)
    for seed, cell in enumerate(covering_sample()):
        if solver == "sat4j" and seed % 3:  # each cell starts a JVM
            continue
        rows = random_rows(seed, 3 if solver == "sat4j" else 5, 7)
        check_cell(solver, cell, rows, 3, TARGETS[seed % 4], faithful=seed % 3 > 0)


def zoo_stats(fraction, **options):
    found = fim2opb.mine(public("cp4im/zoo-1.dat"), fraction, faithful=True, **options)
    assert found.count() == expected("cp4im/zoo-1.dat", fraction)[0]
    return found.stats


@pytest.mark.parametrize("fraction", [0.02, 0.05, 0.1, 0.2, 0.4])
def test_the_relations_of_table_8(fraction):
    maximal, _ = expected("cp4im/zoo-1.dat", fraction)
    assert zoo_stats(fraction, search="lsm")["searches"]["satisfiable"]["count"] == maximal
    assert zoo_stats(fraction, search="ld")["searches"]["satisfiable"]["count"] == maximal
    cmg = zoo_stats(fraction, search="cmg")["searches"]
    assert cmg["alpha"]["satisfiable"]["count"] == cmg["beta"]["unsatisfiable"]["count"] == maximal


def test_the_statistics_tell_the_options_apart():
    maximal, frequent = (
        expected("cp4im/zoo-1.dat", 0.4, target)[0] for target in ("maximal", "all")
    )

    def successes(**options):
        return zoo_stats(0.4, **options)["searches"]["satisfiable"]["count"]

    assert (
        successes(search="simple", blocking="items")
        == successes(search="simple", blocking="model")
        == frequent
    )
    assert (
        maximal
        <= successes(search="simple", polarity="positive")
        < successes(search="simple", polarity="negative")
    )
    assert (
        zoo_stats(0.4, removal="fixed")["solver_calls"]
        > zoo_stats(0.4, removal="incremental")["solver_calls"]
    )
    grown = fim2opb.mine(public("cp4im/zoo-1.dat"), 0.4, search="cmg")
    assert grown.count() == maximal
    assert grown.stats["searches"]["beta"]["count"] == 0


def test_each_blocking_rule_writes_its_own_clauses(tmp_path):
    need("minisatp")
    rows, added = [["a", "b"], ["a", "b"], ["c"]], {}
    for blocking in AXES["blocking"]:
        folder = tmp_path / blocking
        fim2opb.mine(
            rows,
            2,
            solver="minisatp",
            search="ld",
            blocking=blocking,
            faithful=True,
            keep_files=folder,
        ).count()
        first, second = (
            set(path.read_text().splitlines()[1:]) for path in sorted(folder.glob("*.opb"))[:2]
        )
        added[blocking] = sorted(line.count("x") for line in second - first)
    assert added == {"compact": [1], "items": [3], "model": [6], "subsets": [3, 3, 3]}


@pytest.mark.parametrize("solver", ["pysat", "minisatp", "clasp", "cadical", "roundingsat"])
def test_lsm_with_a_limit_gives_the_largest(solver):
    need(solver)
    rows = random_rows(3, 9, 14)
    sizes = sorted(map(len, brute_force(rows, 3)), reverse=True)
    assert len(set(sizes)) > 1
    found = fim2opb.mine(rows, 3, solver=solver, search="lsm", limit=6)
    assert [len(itemset.items) for itemset in found] == sizes[:6]


TUNINGS = {
    "polarity": (["positive", "negative"], "pysat exact sat4j minisatp clasp cadical"),
    "transaction_polarity": (["negative"], "pysat exact sat4j minisatp"),
    "branch_on_items": ([True], "sat4j minisatp"),
    "var_decay": ([0.8], "sat4j roundingsat clasp cadical"),
    "clause_decay": ([0.9], "sat4j roundingsat"),
}


@pytest.mark.parametrize("solver", ["native", *OTHER_SOLVERS])
def test_tuning_is_taken_or_refused(solver):
    need(solver)
    for option, (values, able) in TUNINGS.items():
        for value in values:
            if solver in able.split():
                assert mined(TABLE1, 2, solver=solver, **{option: value}) == brute_force(TABLE1, 2)
            else:
                with pytest.raises(UsageError, match=f"has no {option}.*use solver"):
                    fim2opb.mine(TABLE1, 2, solver=solver, **{option: value})


@pytest.mark.parametrize("solver", ["pysat", "exact", "sat4j", "minisatp"])
def test_polarity_reaches_the_solver(solver):
    need(solver)
    generator = random.Random(0)
    rows = [generator.sample("abcdefghijkl", 9) for _ in range(3)]
    searches = {}
    for polarity in ("positive", "negative"):
        extra = {"branch_on_items": True} if solver == "sat4j" else {}
        found = fim2opb.mine(rows, 1, solver=solver, faithful=True, polarity=polarity, **extra)
        assert found.count() == 3
        searches[polarity] = found.stats["searches"]["beta"]["count"]
    assert searches["positive"] < searches["negative"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"solver": "native", "search": "cmg"}, "no search='cmg'. Use solver='pysat'"),
        ({"solver": "native", "dual": True}, "no dual. Use solver='pysat'"),
        ({"solver": "minisatp", "search": "allsat"}, "cannot list all models. Use search='cmg'"),
        ({"solver": "clasp", "search": "allsat", "blocking": "items"}, "blocks nothing"),
        ({"faithful": True, "grow": True}, "no grow"),
        ({"search": "lsm", "split": True}, "orders the whole list"),
        ({"search": "ld", "grow": True}, "grow needs"),
        ({"target": "all", "min_size": 2, "blocking": "compact"}, "Use blocking='items'"),
        ({"solver": "pysat", "keep_files": "x"}, "no keep_files"),
        ({"solver": "sat4j", "removal": "rewrite", "var_decay": 0.9}, "Re-fed sat4j has no"),
        ({"solver": "clasp", "solver_command": "x"}, "both name the solver"),
        ({"solver_dialect": "cnf"}, "use solver_command"),
    ],
)
def test_what_cannot_work_is_refused_at_once(options, reason):
    with pytest.raises(UsageError, match=reason):
        fim2opb.mine(TABLE1, 2, **options)


def test_auto_follows_density_and_threshold():
    need("clasp")

    def chosen(density, threshold, **options):
        found = fim2opb.mine(random_rows(0, 20, 200, density), threshold, **options)
        return found.stats["options"]["polarity"], found.stats["options"]["encoding"]

    assert chosen(0.6, 0.05, solver="pysat") == ("positive", "clausal")
    assert (
        chosen(0.6, 0.5, solver="pysat") == chosen(0.1, 0.05, solver="pysat") == ("none", "clausal")
    )
    assert chosen(0.1, 0.05, solver="pysat", grow=False) == ("positive", "clausal")
    refed = {"solver": "clasp", "search": "cmg"}
    assert chosen(0.1, 0.05, **refed, split=False) == ("none", "compact")
    assert chosen(0.1, 0.05, solver="clasp", maximize="size") == ("none", "clausal")
    assert (
        chosen(0.1, 0.05, **refed) == chosen(0.1, 0.5, **refed, split=False) == ("none", "clausal")
    )


def test_subset_blocking_has_a_limit():
    with pytest.raises(UsageError, match=r"2\^30 clauses.*blocking='compact'"):
        fim2opb.mine([list(range(30))], 1, blocking="subsets", faithful=True).count()


def test_an_option_without_effect_is_pointed_out():
    with pytest.warns(UserWarning, match="encoding has no effect on the native solver"):
        fim2opb.mine(TABLE1, 2, encoding="compact")


def test_the_stats_file(tmp_path):
    cli("enumerate", TABLE1_PATH, "-s", "3", "--faithful", "--stats", tmp_path / "stats.json")
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert stats["input"]["sha256"] == hashlib.sha256(TABLE1_PATH.read_bytes()).hexdigest()
    assert (stats["complete"], stats["itemsets"], stats["options"]["search"]) == (True, 4, "cmg")
    assert stats["versions"]["fim2opb"] == fim2opb.__version__
    totals = {kind: stats["searches"][kind]["count"] for kind in stats["searches"]}
    assert totals["alpha"] + totals["beta"] == totals["satisfiable"] + totals["unsatisfiable"]
    assert stats["searches"]["alpha"]["seconds"] > 0


@pytest.mark.parametrize("solver", ["minisatp", "roundingsat"])
@pytest.mark.parametrize("search", ["ld", "cmg"])
def test_several_cubes_share_a_call(solver, search):
    need(solver)
    for seed in range(3):
        rows = random_rows(seed, 11, 40, 0.5 + seed / 10)
        found = fim2opb.mine(rows, 3 + seed, solver=solver, search=search, jobs=1 + seed % 2)
        wanted = brute_force(rows, 3 + seed)
        assert as_dict((each.items, each.support) for each in found) == wanted
        assert (
            found.stats["solver_calls"]
            < len(wanted)
            <= found.stats["searches"]["satisfiable"]["count"]
        )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("s/OPTIMUM FOUND/SATISFIABLE/", "before it had proved the optimum"),
        ("s/-x/x/g", "the data contradicts|already blocked"),
        ("s/^v.*/v x1/", "cut off"),
        ("/^v/d; s/OPTIMUM FOUND/UNSATISFIABLE/", "the data shows a model"),
    ],
)
def test_a_wrong_answer_for_several_cubes_is_caught(tmp_path, edit, message):
    need("minisatp")
    (tmp_path / "liar").write_text(f"#!/bin/sh\nminisat+ \"$@\" | sed '{edit}'\n")
    (tmp_path / "liar").chmod(0o755)
    with pytest.raises(fim2opb.SolverError, match=message):
        fim2opb.mine(
            random_rows(0, 8, 20), 3, solver="minisatp", solver_path=tmp_path / "liar"
        ).count()


def test_ld_gives_the_longest_first_where_it_grows_models():
    rows = random_rows(2, 10, 25)
    found = list(fim2opb.mine(rows, 3, search="ld", split=False))
    assert list(map(len, found)) == sorted(map(len, brute_force(rows, 3)), reverse=True)
