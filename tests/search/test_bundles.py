"""Many small cubes in one call: right on every solver, and never more than the solver has said."""

import random

import pytest
from support import (
    MORE,
    as_dict,
    brute_force,
    digest_of,
    expected,
    mined,
    need,
    posix_only,
    public,
    random_rows,
    with_bundles_of,
)

import fim2opb
from fim2opb import compiled
from fim2opb.engine.miners import bundle_miner

SOLVERS = ["minisatp", "roundingsat", "clasp", "sat4j", "pysat", "exact", "cpsat"]
TARGETS = ["maximal", "closed", "all", "generators"]
CONSTRAINTS = {
    "size <= 3": lambda x, s: len(x) <= 3,
    "a and not b": lambda x, s: "a" in x and "b" not in x,
    "(a or b) -> (c and size >= 3)": lambda x, s: not x & {"a", "b"} or ("c" in x and len(x) >= 3),
    "support + 2 * size <= 14": lambda x, s: s + 2 * len(x) <= 14,
    "support >= 7 or d": lambda x, s: s >= 7 or "d" in x,
}


def wrapper(tmp_path, script):
    (tmp_path / "solver").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "solver").chmod(0o755)
    return tmp_path / "solver"


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_target_and_kind_of_constraint(monkeypatch, solver, target):
    need(solver)
    cases = [(None, lambda x, s: True), *CONSTRAINTS.items()]
    if solver in ("sat4j", "cpsat") and MORE == 1:  # they start slowly
        cases = cases[TARGETS.index(target) % 3 :: 3]
    for seed, (where, meets) in enumerate(cases * MORE):
        draw = random.Random(f"{solver}{target}{seed}")
        with_bundles_of(monkeypatch, cube=draw.choice([1, 12, 40]), call=draw.choice([1, 200, 900]))
        rows = [*random_rows(draw.random(), 7, 18, draw.uniform(0.4, 0.8)), list("abcd")]
        threshold, encoding = draw.randint(1, 5), draw.choice(["clausal", "compact"])
        query = {"target": target, "where": where or (), "encoding": encoding, "jobs": 1 + seed % 2}
        assert mined(rows, threshold, solver=solver, **query) == brute_force(
            rows, threshold, target, meets
        ), where


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("solver", ["minisatp", "roundingsat"])
def test_refed_solvers_share_calls(solver, target):
    need(solver)
    rows = random_rows(1, 9, 40)
    for where, meets in [((), lambda x, s: True), ("size <= 4", lambda x, s: len(x) <= 4)]:
        found = fim2opb.mine(rows, 6, solver=solver, target=target, where=where)
        right = brute_force(rows, 6, target, meets)
        assert as_dict((each.items, each.support) for each in found) == right
        assert found.stats["solver_calls"] < len(right) / 2


@pytest.mark.parametrize("limit", ["MOST_RESULTS", "MOST_SECONDS"])
@pytest.mark.parametrize("solver", ["minisatp", "clasp", "pysat"])
def test_a_heavy_bundle_is_cut_further(monkeypatch, solver, limit):
    need(solver)
    monkeypatch.setattr(bundle_miner, limit, 0)
    for seed, target in enumerate(TARGETS):
        rows = random_rows(seed, 5, 12)
        assert mined(rows, 2, solver=solver, target=target) == brute_force(rows, 2, target)


@pytest.mark.parametrize("solver", ["minisatp", "clasp", "pysat"])
def test_rules_and_verdicts(monkeypatch, solver):
    need(solver)
    with_bundles_of(monkeypatch, cube=12, call=60)
    rows = random_rows(4, 6, 20)
    rules = [
        sorted((x.antecedent, x.consequent) for x in fim2opb.rules(rows, 3, solver=name))
        for name in (solver, "native")
    ]
    assert rules[0] == rules[1] != []
    for target in ("maximal", "closed"):
        right = brute_force(rows, 3, target)
        assert fim2opb.verify(rows, right, 3, solver=solver, target=target)
        assert not fim2opb.verify(rows, list(right)[1:], 3, solver=solver, target=target)


@pytest.mark.parametrize("solver", ["minisatp", "roundingsat", "clasp", "sat4j"])
def test_public_data_dense_and_sparse(solver):
    need(solver)
    for file, share in (("cp4im/mushroom.dat", 0.2), ("retail.dat", 0.01), ("groceries.csv", 0.01)):
        assert digest_of(fim2opb.mine(public(file), share, solver=solver)) == expected(file, share)


@pytest.mark.parametrize("target", TARGETS)
def test_sparse_weighted_rows_with_and_without_the_extension(monkeypatch, target):
    """Enough rows and items that the rarer items are kept as lists, and not as bits."""
    need("clasp")
    draw = random.Random(0)
    core = [row for row in random_rows(0, 6, 30, 0.4) for _ in range(draw.randint(1, 3))]
    right = brute_force(core, 2, target)
    rows = core + [[f"z{k}"] for k in range(3000) for _ in range(2 + k % 2)]
    right |= {frozenset([f"z{k}"]): 2 + k % 2 for k in range(3000)}
    if target == "generators":  # beside the further rows, no item is in all
        right = brute_force([*core, []], 2, target) | right
    assert mined(rows, 2, solver="clasp", target=target) == right
    monkeypatch.setattr(compiled, "AVAILABLE", False)
    assert mined(core, 2, solver="clasp", target=target) == brute_force(core, 2, target)


@posix_only
@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("solver", ["clasp", "cadical", "minisatp"])
def test_a_solver_that_refutes_everything_gives_no_itemset(tmp_path, solver, target):
    path = wrapper(tmp_path, "echo s UNSATISFIABLE; echo c Models : 0")
    rows, found = [*random_rows(0, 8, 30), *[list("uvwxyz")] * 3], []
    try:
        found.extend(fim2opb.mine(rows, 3, solver=solver, solver_path=path, target=target))
    except fim2opb.SolverError:
        assert solver == "minisatp"  # to deselect every cube is always a model
    assert not found


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("s/^v x[0-9]* /v /", "the data contradicts|listed a model twice|exactly one cube"),
        ("s/^v /v x1 x2 x3 /", "the data contradicts|exactly one cube"),
        ("s/^v /v x999999 /", "exactly one cube"),
        ("s/^v x/v y/", "garbled"),
        (r"s/^c Answer.*/&\nv \nc/", "exactly one cube"),
        ("/Answer: 3/,$d", "cut off"),
        ("/^s /d", "without an `s` line"),
    ],
)
def test_a_wrong_listing_is_caught(tmp_path, monkeypatch, edit, message):
    need("clasp")
    with_bundles_of(monkeypatch, cube=30, call=900)
    path = wrapper(tmp_path, f"clasp \"$@\" | sed '{edit}'")
    with pytest.raises(fim2opb.SolverError, match=message):
        fim2opb.mine(random_rows(0, 8, 20), 3, solver="clasp", solver_path=path).count()


def test_a_listed_model_that_breaks_a_constraint_is_caught(tmp_path):
    need("clasp")
    relaxing = 'for f; do :; done; sed -i "s/>= [3-9] ;/>= 0 ;/" "$f"; exec clasp "$@"'
    query = {"solver": "clasp", "solver_path": wrapper(tmp_path, relaxing), "target": "all"}
    with pytest.raises(fim2opb.SolverError, match="breaks a constraint"):
        fim2opb.mine([list("abcdef")], 1, max_size=2, **query).count()


@pytest.mark.parametrize("solver", ["native", "pysat", "clasp", "minisatp"])
def test_the_statistics_tell_whose_time_it_was(tmp_path, solver):
    need(solver)
    query = {}
    if solver in ("clasp", "minisatp"):
        program = {"minisatp": "minisat+"}.get(solver, solver)
        query["solver_path"] = wrapper(tmp_path, f'sleep 0.05; exec {program} "$@"')
    found = fim2opb.mine(random_rows(0), 2, solver=solver, jobs=1, **query)
    found.count()
    slept = 0.05 * found.stats["solver_calls"] if query else 0
    assert found.stats["solver_seconds"] > slept
    assert found.stats["own_seconds"] > 0
