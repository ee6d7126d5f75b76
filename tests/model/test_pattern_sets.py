"""Sets of K patterns against brute force."""

import itertools
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import TABLE1, TABLE1_PATH, brute_force, cli, need, random_rows

import fim2opb
from fim2opb import where as w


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


@settings(max_examples=200)
@given(**cases, target=st.sampled_from(["all", "closed", "maximal", "generators"]))
def test_on_native(**case):
    check(**case)


@settings(max_examples=50)
@given(
    **cases,
    search=st.sampled_from(["simple", "cmg", "ld", "lsm"]),
    cardinality=st.sampled_from([None, "totalizer"]),
)
def test_on_pysat(**case):
    check(**case, target="closed", solver="pysat")


@pytest.mark.parametrize("solver", ["minisatp", "cadical", "clasp"])
@settings(max_examples=12)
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
