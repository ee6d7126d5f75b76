"""Sets of K patterns against brute force."""

import itertools
import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import TABLE1, TABLE1_PATH, brute_force, cli, need, public, random_rows

import fim2opb
from fim2opb import compiled
from fim2opb import where as w
from fim2opb.queries.sets import combiner


def cover(rows, pattern):
    return {t for t, row in enumerate(rows) if pattern <= set(row)}


def pairs(p):
    return itertools.combinations(p, 2)


# A text, and what it means for the patterns p on the rows r.
SYMMETRIC = [
    ("size >= 2", lambda p, r: all(len(x) >= 2 for x in p)),
    ("a -> b", lambda p, r: all("a" not in x or "b" in x for x in p)),
    ("coverTrans", lambda p, r: len(set().union(*(cover(r, x) for x in p))) == len(r)),
    ("coverItems", lambda p, r: set().union(*p) == set().union(*r)),
    ("overlap <= 2", lambda p, r: all(len(cover(r, x) & cover(r, y)) <= 2 for x, y in pairs(p))),
    ("not overlap == 1", lambda p, r: not all(len(cover(r, x | y)) == 1 for x, y in pairs(p))),
    ("P1 != P2", lambda p, r: True),
]
ASYMMETRIC = [
    ("a in P1", lambda p, r: "a" in p[0]),
    ("b not in P2", lambda p, r: "b" not in p[1]),
    ("P1 <= P2", lambda p, r: p[0] <= p[1]),
    ("P2 > P1", lambda p, r: p[0] < p[1]),
    ("P1 - P2 == {a}", lambda p, r: p[0] - p[1] == {"a"}),
    ("(P1 | {c}) & P2 != {}", lambda p, r: bool((p[0] | {"c"}) & p[1])),
    (
        "(size(P1 | P2) > size(P1) or coverItems(P2))",
        lambda p, r: not p[1] <= p[0] or p[1] == set().union(*r),
    ),
    ("support(P1) > support(P2)", lambda p, r: len(cover(r, p[0])) > len(cover(r, p[1]))),
]


def listed(rows, k, threshold, **options):
    found = list(fim2opb.patterns(rows, k, threshold, **options))
    assert all(x.support == len(cover(rows, set(x.items))) for patterns in found for x in patterns)
    found = [tuple(frozenset(x.items) for x in patterns) for patterns in found]
    assert len(set(found)) == len(found)
    return set(found)


def check(k, seed, target, symmetric, asymmetric, **options):
    rows = [*random_rows(seed, 4, 5), list("abc"), list("cd")]
    parts = symmetric + asymmetric
    wanted = {
        p
        for p in itertools.permutations(brute_force(rows, 2, target), k)
        if all(meets(p, rows) for _, meets in parts)
    }
    found = listed(rows, k, 2, target=target, where=[text for text, _ in parts], **options)
    assert found <= wanted
    assert set(map(frozenset, found)) == set(map(frozenset, wanted))
    if not asymmetric:
        assert len(found) == len(set(map(frozenset, wanted)))


cases = {
    "k": st.sampled_from([2, 3]),
    "seed": st.integers(0, 1000),
    "symmetric": st.lists(st.sampled_from(SYMMETRIC), max_size=2),
    "asymmetric": st.lists(st.sampled_from(ASYMMETRIC), max_size=2),
}


@settings(max_examples=150)
@given(
    **cases,
    target=st.sampled_from(["all", "closed", "maximal", "generators"]),
    reduce=st.booleans(),  # without it, the search is on lowered clauses
)
def test_on_native(**case):
    check(**case)


def covers_all(covers, rows):
    return len(set().union(*covers)) == len(rows)


def are_disjoint(covers):
    return not any(x & y for x, y in pairs(covers))


# A text, and what it means for the covers c of the patterns p on the rows r.
OF_COVERS = {
    "coverTrans and overlap == 0": lambda c, p, r: covers_all(c, r) and are_disjoint(c),
    "coverTrans and overlap <= 3": lambda c, p, r: (
        covers_all(c, r) and all(len(x & y) <= 3 for x, y in pairs(c))
    ),
    "overlap == 0 and size >= 3": lambda c, p, r: are_disjoint(c) and min(map(len, p)) >= 3,
    "coverTrans and size(P1) == 2 and overlap(P1, P2) == 0": lambda c, p, r: (
        covers_all(c, r) and len(p[0]) == 2 and not c[0] & c[1]
    ),
    "coverTrans(P1, P2) and overlap(P2, P3) == 0": lambda c, p, r: (
        covers_all(c[:2], r) and not c[1] & c[2]
    ),
    "overlap <= 1 and (coverTrans or support(P3) > 9)": lambda c, p, r: (
        all(len(x & y) <= 1 for x, y in pairs(c)) and (covers_all(c, r) or len(c[2]) > 9)
    ),
}


@pytest.mark.parametrize("instruction_set", compiled.native.instruction_sets())
@pytest.mark.parametrize("where", OF_COVERS)
def test_covers_combined_on_native(monkeypatch, instruction_set, where):
    monkeypatch.setenv("FIM2OPB_CPU", instruction_set)
    generator, results = random.Random(where + instruction_set), 0
    for k, columns, work in [(3, ["ab", "cd", "efg"], 0), (4, ["ab", "cde"], 10**7)]:
        monkeypatch.setattr(combiner, "WORK_IN_A_SLICE", work)
        rows = [[generator.choice(column) for column in columns] for _ in range(14)]
        rows += rows[:3]
        covers = {x: cover(rows, x) for x in brute_force(rows, 1, "closed")}
        wanted = {
            p
            for p in itertools.permutations(covers, k)
            if OF_COVERS[where]([covers[x] for x in p], p, rows)
        }
        found = listed(rows, k, 1, target="closed", where=where)
        assert found <= wanted
        assert set(map(frozenset, found)) == set(map(frozenset, wanted))
        assert found == listed(rows, k, 1, target="closed", where=where, reduce=False)
        results += len(found)
    assert results


@pytest.mark.parametrize("k", [5, 7])
def test_many_small_patterns_on_native(k):
    """Few patterns hold any one transaction, so the search branches on those."""
    edges = [(a, b) for a, b in pairs(range(2 * k)) if (b - a) % 3]
    rows = [[f"{a}-{b}" for a, b in edges if row in (a, b)] for row in range(2 * k)]

    def matchings(left):
        return (
            sum(matchings(left - {a, b}) for a, b in edges if a == min(left) and b in left)
            if left
            else 1
        )

    found = fim2opb.patterns(rows, k, 2, target="all", where="coverTrans and overlap == 0")
    assert found.count() == matchings(set(range(2 * k))) > 100


def test_a_weighted_partition_on_native():
    rows = [{"items": list(row), "n": n} for row, n in [("ax", 900), ("ay", 5), ("bx", 70_000)]]
    where = "coverTrans and overlap == 0 and support(P1) == 905"
    (found,) = fim2opb.patterns(rows, 2, 1, target="closed", where=where, weight_col="n")
    assert [(x.items, x.support) for x in found] == [(("a",), 905), (("b", "x"), 70_000)]


def test_too_many_single_patterns_to_list():
    found = list(fim2opb.patterns([list(range(60))], 2, 1, target="all", limit=3))
    assert len(set(found)) == 3


@pytest.mark.parametrize(
    ("name", "support", "sets"), [("tic-tac-toe", 10, 9), ("mushroom", 82, 46), ("lymph", 8, 334)]
)
def test_clusterings_of_public_data(name, support, sets):
    data, where = public(f"cp4im/{name}.dat"), "coverTrans and overlap == 0"
    assert fim2opb.patterns(data, 3, support, target="closed", where=where).count() == sets


@settings(max_examples=25)
@given(
    **cases,
    search=st.sampled_from(["simple", "cmg", "ld", "lsm"]),
    cardinality=st.sampled_from([None, "totalizer"]),
)
def test_on_pysat(**case):
    check(**case, target="closed", solver="pysat")


@pytest.mark.parametrize("solver", ["minisatp", "cadical", "clasp"])
@settings(max_examples=6)
@given(**cases)
def test_on_external_solvers(solver, **case):
    need(solver)
    check(**case, target="maximal", solver=solver)


ROWS = [list("abcd")] * 2
SUBSETS = list(brute_force(ROWS, 1, "all"))


def test_two_patterns_that_may_swap_beside_one_that_may_not():
    found = listed(ROWS, 3, 1, target="all", where="P1 & P2 == P3")
    wanted = {
        (frozenset((a, b)), c) for a, b, c in itertools.permutations(SUBSETS, 3) if a & b == c
    }
    assert {(frozenset((a, b)), c) for a, b, c in found} == wanted
    assert len(found) == len(wanted)


def test_a_rotation_is_a_symmetry_too():
    where = "size(P1 - P2) == 1 and size(P2 - P3) == 1 and size(P3 - P1) == 1"
    wanted = [
        p
        for p in itertools.permutations(SUBSETS, 3)
        if all(len(p[k] - p[(k + 1) % 3]) == 1 for k in range(3))
    ]
    found = listed(ROWS, 3, 1, target="all", where=where)
    assert found <= set(wanted)
    assert 3 * len(found) == len(wanted)


def test_patterns_may_be_equal_where_that_is_asked():
    assert listed(ROWS, 2, 1, target="all", where=w.pattern(1) == w.pattern(2)) == {
        (x, x) for x in SUBSETS
    }


def test_a_long_list_is_cut_into_slices_without_loss():
    assert fim2opb.patterns([list("abcdefg")], 3, 1, target="all").count() == 127 * 126 * 125 // 6


@pytest.mark.parametrize("suffix", ["opb", "cnf"])
def test_sets_compile_to_files(tmp_path, suffix):
    query = ["-k", "2", "-s", "2", "--target", "closed", "--where", "coverTrans and overlap == 0"]
    cli("patterns", TABLE1_PATH, *query, "-o", tmp_path / f"sets.{suffix}")
    lines = cli("enumerate", tmp_path / f"sets.{suffix}", "--format", "jsonl").stdout.splitlines()
    found = [
        frozenset(frozenset(p["items"]) for p in json.loads(line)["patterns"]) for line in lines
    ]
    closed = brute_force(TABLE1, 2, "closed")
    wanted = [
        frozenset((x, y))
        for x, y in pairs(closed)
        if cover(TABLE1, x) ^ cover(TABLE1, y) == set(range(6))
    ]
    assert found == wanted != []
