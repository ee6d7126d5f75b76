"""Contrast, objectives and constraints on the classes, against brute force and the public table."""

import math
import random
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import pytest
from support import OTHER_SOLVERS, TARGETS, brute_force, expected_rows, need, public, random_rows

import fim2opb
from fim2opb import compiled, where
from fim2opb.engine.miners import native_miner

PRICES = dict(zip("abcdefgh", ["1.5", "-2", "3", "0", "1.5", "4.25", "2", "-1"], strict=True))


def price(items):
    return sum(Fraction(PRICES[item]) for item in items)


# Each takes the items, and the positives and negatives that they cover.
CONDITIONS = {
    "size <= 2": lambda x, p, n: len(x) <= 2,
    "size >= 3": lambda x, p, n: len(x) >= 3,
    "size == 2 or a": lambda x, p, n: len(x) == 2 or "a" in x,
    "b": lambda x, p, n: "b" in x,
    "(a or b) and not c": lambda x, p, n: bool(x & {"a", "b"}) and "c" not in x,
    "a -> d": lambda x, p, n: "a" not in x or "d" in x,
    "b <-> c": lambda x, p, n: ("b" in x) == ("c" in x),
    "2 <= sum(price) <= 5": lambda x, p, n: 2 <= price(x) <= 5,
    "avg(price) >= 1": lambda x, p, n: price(x) >= len(x),
    "support <= 5": lambda x, p, n: p + n <= 5,
    "positives >= 2 and negatives <= 1": lambda x, p, n: p >= 2 and n <= 1,
    "negatives > 1": lambda x, p, n: n > 1,
    "positives >= 0.6 * support": lambda x, p, n: 5 * p >= 3 * (p + n),
    "positives == 2 or size + negatives > 4": lambda x, p, n: p == 2 or len(x) + n > 4,
}
OBJECTIVES = {
    "size": lambda x, p, n: len(x),
    "support": lambda x, p, n: p + n,
    "sum(price)": lambda x, p, n: price(x),
    "2 * sum(price) + 0.5 * support - 3": lambda x, p, n: 2 * price(x) + Fraction(p + n, 2) - 3,
    "3 * positives - 2 * negatives - size": lambda x, p, n: 3 * p - 2 * n - len(x),
    "count(a, b and c, support > 3)": lambda x, p, n: ("a" in x) + ({"b", "c"} <= x) + (p + n > 3),
    "7": lambda x, p, n: 7,
}


def impurity(measure, p, n):
    shares = [count / (p + n) for count in (p, n) if count]
    if measure == "gini":
        return 1 - sum(share**2 for share in shares)
    return -sum(share * math.log2(share) for share in shares)


def contrast_score(measure, p, n, all_p, all_n):
    s, m = p + n, all_p + all_n
    if measure == "wracc":
        return (p * all_n - n * all_p) / m**2
    if measure == "chi2":
        return m * (p * all_n - n * all_p) ** 2 / (s * (m - s) * all_p * all_n) if s < m else 0
    parts = s * impurity(measure, p, n) + (m - s) * impurity(measure, all_p - p, all_n - n)
    return impurity(measure, all_p, all_n) - parts / m


class Case(NamedTuple):
    rows: list
    classes: list
    weights: list
    conditions: list
    threshold: int
    top: int

    @classmethod
    def of(cls, seed, most_items=7, weighted=True):
        generator = random.Random(seed)
        count, items = generator.randint(5, 14), generator.randint(4, most_items)
        rows = random_rows(seed, items, count, generator.choice([0.4, 0.7, 0.9]))
        rows[0] = sorted({*rows[0], *"ab"})
        rows[1] = sorted({*rows[1], *"cd"})
        classes = [True, False] + [generator.random() < 0.5 for _ in range(count - 2)]
        heaviest = generator.choice([1, 1, 3, 300]) if weighted else 1
        unit = 2 if weighted and seed % 5 == 0 else 1
        return cls(
            rows,
            classes,
            [generator.choice([1, heaviest]) * unit for _ in rows],
            generator.sample(list(CONDITIONS), generator.choice([0, 1, 1, 2])),
            generator.choice([1, 1, 2, 3]),
            generator.choice([1, 2, 5, 40]),
        )

    def call(self, function, **options):
        table = {"items": self.rows, "class": self.classes, "weight": self.weights}
        texts = [*self.conditions, options.get("maximize", ""), options.get("minimize", "")]
        if any("price" in text for text in texts):
            options["item_data"] = {"price": PRICES}
        reading = {"class_col": "class", "weight_col": "weight"}
        return function(table, self.threshold, where=self.conditions, **reading, **options)

    def cover(self, items):
        return frozenset(k for k, row in enumerate(self.rows) if set(items) <= set(row))

    def counts(self, items):
        cover = self.cover(items)
        return [sum(self.weights[k] for k in cover if self.classes[k] is c) for c in (True, False)]

    def meets(self, items, _support=None):
        return all(CONDITIONS[text](set(items), *self.counts(items)) for text in self.conditions)

    def itemsets(self, target):
        repeated = [
            r for r, weight in zip(self.rows, self.weights, strict=True) for _ in range(weight)
        ]
        return brute_force(repeated, self.threshold, target, self.meets)


def check_contrast(case, measure, **means):
    allowed = case.itemsets("all")

    def score(items):
        return contrast_score(measure, *case.counts(items), *case.counts(()))

    best = sorted({case.cover(x): score(x) for x in allowed}.values(), reverse=True)[: case.top]
    found = list(case.call(fim2opb.contrast, measure=measure, top=case.top, **means))
    assert [each.score for each in found] == pytest.approx(best, abs=1e-12)
    assert len({case.cover(each) for each in found}) == len(found)
    for each in found:
        alike = [x for x in allowed if case.cover(x) == case.cover(each)]
        assert frozenset(each) in alike
        assert [each.positives, each.negatives] == case.counts(each)
        assert (each.support, each.score) == (allowed[frozenset(each)], pytest.approx(score(each)))
        assert not any(frozenset(x) in alike for x in combinations(each, len(each) - 1))
        assert len(each) == min(map(len, alike)) or not compiled.AVAILABLE
    return found


def check_objective(case, seed, **means):
    generator = random.Random(seed)
    target = generator.choice([*TARGETS, "maximal-constrained"])
    text, sign = generator.choice(list(OBJECTIVES)), generator.choice([1, -1])
    allowed = case.itemsets(target)
    scores = {x: OBJECTIVES[text](x, *case.counts(x)) for x in allowed}
    best = sorted(allowed, key=lambda x: (-sign * scores[x], -allowed[x], len(x), sorted(x)))
    goal = {"maximize" if sign > 0 else "minimize": text}
    found = list(case.call(fim2opb.mine, target=target, top=case.top, **goal, **means))
    assert [each.score for each in found] == [float(scores[x]) for x in best[: case.top]]
    assert len(set(map(frozenset, found))) == len(found)
    assert all(each.score == scores[frozenset(each)] for each in found)
    if "solver" not in means:  # the others may settle a tie at the cut either way
        assert list(map(frozenset, found)) == best[: case.top]
    return found


@pytest.mark.parametrize("measure", ["wracc", "chi2", "info-gain", "gini"])
def test_native_contrast_equals_brute_force_at_any_number_of_jobs(monkeypatch, measure):
    total = 0
    for seed in range(100 * len(measure), 100 * len(measure) + 45):
        monkeypatch.undo()
        found = check_contrast(Case.of(seed), measure, jobs=1)
        monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 200)
        again = Case.of(seed).call(fim2opb.contrast, measure=measure, top=Case.of(seed).top, jobs=3)
        assert list(again) == found
        total += len(found)
    assert total > 100


@pytest.mark.parametrize("jobs", [1, 3])
def test_native_objectives_equal_brute_force(monkeypatch, jobs):
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 200 if jobs > 1 else 10**7)
    seeds = range(1000 * jobs, 1000 * jobs + 150)
    assert sum(len(check_objective(Case.of(seed), seed, jobs=jobs)) for seed in seeds) > 250


@pytest.mark.parametrize("solver", OTHER_SOLVERS)
def test_the_best_on_the_other_solvers(solver):
    need(solver)
    total = 0
    for seed in range(20 * len(solver), 20 * len(solver) + (2 if solver == "sat4j" else 6)):
        case = Case.of(seed, most_items=5, weighted=solver != "cadical")
        case = case._replace(top=min(case.top, 4))
        total += len(check_contrast(case, "wracc", solver=solver))
        total += len(check_objective(case, seed, solver=solver))
    assert total > 2


def test_without_a_compiler(monkeypatch):
    monkeypatch.setattr(compiled, "AVAILABLE", False)
    cases = (Case.of(seed, weighted=False)._replace(top=4) for seed in range(15))
    assert sum(len(check_contrast(case, "wracc", solver="pysat")) for case in cases) > 20


@pytest.mark.parametrize(("solver", "cases"), [("native", 120), ("pysat", 12), ("minisatp", 4)])
def test_constraints_on_the_classes(solver, cases):
    need(solver)
    on_classes, total = [text for text in CONDITIONS if "tives" in text], 0
    for seed in range(cases):
        case, target = Case.of(seed), [*TARGETS, "maximal-constrained"][seed % 6]
        case = case._replace(conditions=[on_classes[seed // 6 % 4], *case.conditions[1:]])
        found = case.call(fim2opb.mine, target=target, solver=solver)
        assert {frozenset(each): each.support for each in found} == case.itemsets(target)
        total += len(case.itemsets(target))
    assert total > cases / 3


@pytest.mark.parametrize("instruction_set", compiled.native.instruction_sets())
def test_native_searches_on_sparse_data(monkeypatch, instruction_set):
    """Thousands of rare items beside a case's own put the search on row lists."""
    monkeypatch.setenv("FIM2OPB_CPU", instruction_set)
    small = Case.of(8, weighted=False)._replace(conditions=[], threshold=1, top=3)
    rare = [[f"n{k}"] for k in range(3_000)]
    case = small._replace(
        rows=small.rows + rare,
        classes=small.classes + [False] * len(rare),
        weights=small.weights + [1] * len(rare),
    )
    own, totals = small.itemsets("all"), case.counts(())
    scores = {small.cover(x): contrast_score("chi2", *small.counts(x), *totals) for x in own}
    found = case.call(fim2opb.contrast, measure="chi2", top=3)
    assert [each.score for each in found] == pytest.approx(sorted(scores.values())[:-4:-1])
    (best,) = case.call(fim2opb.mine, target="all", maximize="2 * positives - negatives + size")
    assert best.score == max(2 * small.counts(x)[0] - small.counts(x)[1] + len(x) for x in own)
    emerging = case._replace(conditions=["positives >= 2 and negatives <= 1"])
    wanted = small._replace(conditions=emerging.conditions).itemsets("closed")
    assert set(map(frozenset, emerging.call(fim2opb.mine, target="closed"))) == set(wanted) != set()


@pytest.mark.parametrize(
    "condition", ["positives > negatives", "positives(P1) > positives(P2) + negatives(P1)"]
)
def test_sets_of_patterns_may_speak_of_the_classes(condition):
    case = Case.of(4, most_items=5, weighted=False)._replace(conditions=[], threshold=1)
    counts = {x: case.counts(x) for x in case.itemsets("closed")}

    def meets(one, other):
        (p1, n1), (p2, n2) = counts[one], counts[other]
        return p1 > p2 + n1 if "P1" in condition else p1 > n1 and p2 > n2

    wanted = {frozenset([x, y]) for x in counts for y in counts if x != y and meets(x, y)}
    sets = case._replace(conditions=[condition]).call(
        lambda data, support, **options: fim2opb.patterns(data, 2, support, **options),
        target="closed",
    )
    assert {frozenset(map(frozenset, pair)) for pair in sets} == wanted != set()


@pytest.mark.parametrize(
    "file", sorted({r["file"] for r in expected_rows("expected-contrast.tsv")})
)
def test_native_scores_of_the_public_table(file):
    for row in (row for row in expected_rows("expected-contrast.tsv") if row["file"] == file):
        best, *_ = fim2opb.contrast(public(file), class_col=1, measure=row["measure"])
        assert best.score == pytest.approx(float(row["best_score"]), rel=1e-8)


def test_native_ties_do_not_make_the_search_vast():
    """All 2^60 itemsets have one support, and half of them the first item."""
    rows = [[f"i{k}" for k in range(60)]] * 2
    found = fim2opb.mine(rows, 2, target="all", maximize=where.support + where.count("i0"), top=3)
    assert [each.items for each in found] == [("i0",), ("i0", "i1"), ("i0", "i2")]
