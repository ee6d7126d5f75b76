"""Every solver, search and target against brute force."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    OTHER_SOLVERS,
    TARGETS,
    brute_force,
    digest_of,
    expected,
    mined,
    need,
    public,
    random_rows,
)

import fim2opb
from fim2opb.engine.miners import solver_miner

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

databases = st.lists(st.lists(st.sampled_from("abcdef"), max_size=8), min_size=1, max_size=9)
SEARCHES = ["simple", "lsm", "cmg", "ld"]
EDGE_CASES = {
    "no frequent item": (["a", "b", "c"], 2),
    "no item at all": (["", ""], 1),
    "an item in every transaction": (["ab", "ac", "a", "abc"], 2),
    "one transaction": (["abc"], 1),
    "repeated rows": (["ab", "ab", "ab", "bc", "bc", "c"], 2),
    "a repeated item": (["aab", "aba", "cc"], 2),
    "threshold 1": (["ab", "bc", "cd", ""], 1),
    "threshold m": (["abc", "abd", "ab"], 3),
    "threshold above m": (["ab", "ab"], 3),
    "threshold far above m": (["ab", "ab"], 10**12),
    **{f"{m} rows": (random_rows(m, 4, m), m // 4) for m in (63, 64, 65)},
}


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("search", ["allsat", *SEARCHES])
@settings(max_examples=25)
@given(rows=databases, threshold=st.integers(1, 10), reduce=st.booleans(), grow=st.booleans())
def test_embedded_solvers(search, target, rows, threshold, reduce, grow):
    options = {"search": search, "reduce": reduce, "grow": None if grow else False}
    assert mined(rows, threshold, target=target, **options) == brute_force(rows, threshold, target)


@pytest.mark.parametrize("solver", ["native", *OTHER_SOLVERS])
def test_edge_cases(solver):
    need(solver)
    targets, switch = itertools.cycle(TARGETS), itertools.cycle([False, True])
    for name, (rows, threshold) in EDGE_CASES.items():
        rows = [list(row) for row in rows]
        for target in [next(targets)] if solver == "sat4j" else TARGETS:  # a JVM starts slowly
            for reduce in (True, False) if solver in ("native", "pysat") else [next(switch)]:
                found = mined(rows, threshold, target=target, solver=solver, reduce=reduce)
                assert found == brute_force(rows, threshold, target), (name, target)


@pytest.mark.parametrize("items", [63, 64, 65])
@pytest.mark.parametrize("solver", ["native", "pysat", "minisatp", "clasp"])
def test_item_counts_around_a_word(solver, items):
    """Brute force over a few items, each then copied many times: closed sets copy along."""
    need(solver)
    rows = random_rows(items, 5, 8)
    copies = {
        name: [f"{name}{k}" for k in range(place, items, 5)] for place, name in enumerate("abcde")
    }
    wide = [[copy for name in row for copy in copies[name]] for row in rows]
    assert len({name for row in wide for name in row}) == items
    for target in ("maximal", "closed"):
        narrow = brute_force(rows, 2, target)
        wanted = {frozenset(c for name in x for c in copies[name]): s for x, s in narrow.items()}
        assert mined(wide, 2, target=target, solver=solver) == wanted


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("solver", [name for name in OTHER_SOLVERS if name != "pysat"])
def test_every_search_on_every_solver(solver, search):
    need(solver)
    for seed, target in enumerate(TARGETS):
        rows, threshold = random_rows(f"{solver}{search}{seed}", 5, 9), 1 + seed % 5
        found = mined(
            rows, threshold, target=target, solver=solver, search=search, faithful=seed % 3 == 0
        )
        assert found == brute_force(rows, threshold, target), (seed, target)


@pytest.mark.parametrize("solver", ["native", *OTHER_SOLVERS])
def test_zoo_on_every_solver(solver):
    need(solver)
    found = fim2opb.mine(public("cp4im/zoo-1.dat"), 0.4, solver=solver)
    assert digest_of(found) == expected("cp4im/zoo-1.dat", 0.4)


def test_a_cube_whose_items_are_frequent_together_is_not_cut_up():
    rows = [list(range(40))] * 2 + [[k for k in range(40) if k != gap] for gap in range(40)]
    found = fim2opb.mine(rows, 2, solver="pysat", split=True)
    assert [itemset.items for itemset in found] == [tuple(range(40))]
    assert found.stats["solver_calls"] == 1


@pytest.mark.parametrize("limit", ["MOST_TERMS", "MOST_RESULTS"])
@pytest.mark.parametrize("target", ["maximal", "closed", "all", "generators"])
@pytest.mark.parametrize(
    "options",
    [
        {"search": "cmg"},
        {"search": "ld"},
        {"search": "simple", "blocking": "model"},
        {"dual": True},
        {"solver": "clasp", "reduce": False},
    ],
    ids=str,
)
def test_cubes_lose_and_repeat_nothing(monkeypatch, options, target, limit):
    """Cubes are cut before the search for their size, or during it for their results."""
    need(options.get("solver", "pysat"))
    if limit == "MOST_TERMS":
        monkeypatch.setattr(solver_miner, limit, dict.fromkeys(solver_miner.MOST_TERMS, 100))
    else:
        monkeypatch.setattr(solver_miner, "MOST_RESULTS", 2)
        monkeypatch.setattr(solver_miner, "MOST_SEARCHES", 2)
    for seed in range(2 if limit == "MOST_TERMS" else 1):
        rows = random_rows(seed, 7, 14)
        found = fim2opb.mine(rows, 2, target=target, **options)
        assert {frozenset(x.items): x.support for x in found} == brute_force(rows, 2, target)
        assert found.stats["itemsets"] == len(brute_force(rows, 2, target))
        assert found.stats["cubes"]["done"] > 1
