"""The search by histograms, against trying every itemset and against branch and bound."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp
from support import MORE

import fim2opb
from fim2opb import compiled
from fim2opb.data.coded_rows import CodedRows
from fim2opb.engine import axes
from fim2opb.engine.miners import native_miner

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
OUTCOMES = {
    "class": lambda rng, signal: (signal + rng.normal(0, 0.5, len(signal)) > 0.6) * 1,
    "few values": lambda rng, signal: np.round(signal + rng.normal(0, 0.4, len(signal))) / 10,
    "number": lambda rng, signal: 3 * signal + rng.normal(-50, 1, len(signal)),
    "heavy tail": lambda rng, signal: np.exp(3 * signal + rng.normal(0, 1, len(signal))),
    "mostly positive": lambda rng, signal: (signal + rng.normal(0, 0.5, len(signal)) > -0.4) * 1,
}


def mixed_table(rng, rows, extra_columns=0):
    """Every kind of column, with gaps, infinities and a copy that makes ties."""
    x = rng.normal(size=(3 + extra_columns, rows))
    table = pd.DataFrame({f"x{k}": values for k, values in enumerate(x)})
    table["kind"] = rng.choice(list("abcd"), rows)
    table["flag"] = np.where(x[1] + rng.normal(size=rows) > 0, "on", "off")
    signal = (x[0] > 0.3) * (table["kind"] != "a") + 0.8 * (abs(x[1]) < 0.5) * (x[2] > -0.4)
    table.loc[rng.random(rows) < 0.15, "x2"] = np.nan
    table.loc[rng.random(rows) < 0.1, "kind"] = None
    table.loc[rng.random(rows) < 0.04, "x1"] = np.inf
    table.loc[x[0] > 2, "x1"] = -np.inf
    table["copy"] = table["x0"]
    return table, signal.to_numpy() + 0.5 * table["x2"].isna().to_numpy()


CONSTRAINTS = [
    ({}, lambda items, support: True),
    ({"min_support": 40}, lambda items, support: support >= 40),
    ({"max_support": 30}, lambda items, support: support <= 30),
    ({"exclude": "kind!=a"}, lambda items, support: "kind!=a" not in items),
    ({"min_size": 2}, lambda items, support: len(items) >= 2),
    ({"where": '"flag=on" or "kind=b"'}, lambda items, support: items & {"flag=on", "kind=b"}),
    ({"where": "support + 5 * size >= 50"}, lambda items, support: support + 5 * len(items) >= 50),
]


def search_by(monkeypatch, histograms, seed=0):
    monkeypatch.setattr(axes, "_LEAST_ITEMS_AN_AXIS", 0 if histograms else math.inf)
    sets = compiled.native.instruction_sets()
    monkeypatch.setenv("FIM2OPB_CPU", sets[seed % len(sets)])
    if histograms and seed % 2:  # so that every pair of axes is a cube of its own
        monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 100)


def holds(table, name):
    """Reads an item's name, and applies it to the table."""
    if name.endswith(" is missing"):
        return table[name.split()[0]].isna().to_numpy()
    operator = next(each for each in ("<=", "!=", ">", "=") if each in name)
    column, value = name.split(operator)
    cells = table[column]
    value = float(value) if cells.dtype == float else value
    met = {"<=": cells.le, "!=": cells.ne, ">": cells.gt, "=": cells.eq}[operator](value)
    return (met & cells.notna()).to_numpy(bool)


def evidence(outcomes, weights, cover):
    mean, shares = np.average(outcomes[cover], weights=weights[cover]), weights / weights.sum()
    top, unit = outcomes.max(), outcomes.max() - outcomes @ shares
    falls, fall = (outcomes - top) / unit, (mean - top) / unit
    if fall > -1e-12:
        return -math.log(shares[falls == 0].sum()) * weights[cover].sum()

    def negated(log_t):
        return logsumexp(math.exp(log_t) * falls, b=shares) - math.exp(log_t) * fall

    start = min(range(-8, 12), key=negated)
    best = minimize_scalar(negated, bounds=(start - 1, start + 1), options={"xatol": 1e-9})
    return -best.fun * weights[cover].sum()


def best_score(columns, outcomes, weights, size, cost, meets):
    """Of itemsets with one size and support, only that of the greatest sum can win."""
    by_support = {}
    for items in (x for k in range(size) for x in itertools.combinations(columns, k + 1)):
        cover = np.logical_and.reduce([columns[item] for item in items])
        support, total = int(weights @ cover), (weights * outcomes) @ cover
        if support and meets(set(items), support):
            key = (len(items), support)
            by_support[key] = max(by_support.get(key, (-math.inf,)), (total, cover.tobytes()))
    mean, scores = np.average(outcomes, weights=weights), [-math.inf]
    for k in range(1, size + 1):
        points = [
            (s, *best) for (n, s), best in by_support.items() if n == k and best[0] > s * mean
        ]
        # The score is convex, so it is greatest on the upper hull.
        hull = [(0, 0, None)]
        for point in sorted(points):
            while len(hull) > 1 and (hull[-1][1] - hull[-2][1]) * (point[0] - hull[-2][0]) < (
                point[1] - hull[-2][1]
            ) * (hull[-1][0] - hull[-2][0]):
                hull.pop()
            hull.append(point)
        covers = (np.frombuffer(cover, bool) for *_, cover in hull[1:])
        scores += [evidence(outcomes, weights, cover) - k * cost for cover in covers]
    return max(scores)


@pytest.mark.parametrize("seed", range(14 * MORE))
def test_against_trying_every_itemset(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    table, signal = mixed_table(rng, 200)
    outcomes = OUTCOMES[list(OUTCOMES)[seed % 5]](rng, signal) * 1.0
    weights = [np.ones(200, int), rng.integers(1, 4, 200), rng.choice([3, 6, 30], 200)][seed % 3]
    (options, meets), size = CONSTRAINTS[seed % 7], 2 + (seed % 4 > 0)
    search_by(monkeypatch, True, seed)
    found = fim2opb.subgroups(
        table.assign(w=weights), outcomes, weight_col="w", bins=3, max_size=size, top=2, alpha=1,
        **options,
    )  # fmt: skip
    names, left = found._query.database.names, np.ones(200, bool)
    lines = list(found) or [found.best_candidate]
    for line in lines:
        columns = {name: holds(table, name)[left] for name in names}
        cost = math.log(2 * len(names))
        best = best_score(columns, outcomes[left], weights[left], size, cost, meets)
        cover = np.logical_and.reduce([columns[item] for item in line.items])
        assert (line.support, bool(meets(set(line.items), line.support))) == (
            weights[left] @ cover,
            True,
        )
        assert line.score == pytest.approx(best, abs=1e-5)
        own = evidence(outcomes[left], weights[left], cover) - len(line.items) * cost
        assert line.score == pytest.approx(own, abs=1e-5)
        left[np.flatnonzero(left)[cover]] = False


@pytest.mark.parametrize("seed", range(20 * MORE))
def test_the_same_list_and_ties_as_branch_and_bound(monkeypatch, seed):
    rng = np.random.default_rng(100 + seed)
    rows = [40, 300, 2000][seed % 3]
    table, signal = mixed_table(rng, rows, extra_columns=seed % 4 * 2)
    table["many"] = rng.choice([f"v{k}" for k in range(13)], rows)  # which takes two axes
    table["likes"] = rng.choice(["p;q", "q", "p;r", "r;q;p", ""], rows)
    outcomes = OUTCOMES[list(OUTCOMES)[seed % 5]](rng, signal)
    options = CONSTRAINTS[seed % 7][0] | {"bins": [4, 13, None][seed % 5 % 3], "alpha": 1}
    options |= {"max_size": [3, 3, 2, 3, 1][seed // 4 % 5], "lowest": seed % 6 == 5, "top": 5}
    options["max_size"] = max(options["max_size"], options.get("min_size", 1))
    if seed % 5 == 0 and seed % 7 == 0:
        options["where"] = "negatives <= 3"
    table["w"] = rng.integers(1, 2 + seed % 2 * 5, rows)
    lists = []
    for histograms in (False, True):
        search_by(monkeypatch, histograms, seed)
        found = fim2opb.subgroups(
            table, outcomes, weight_col="w", column_type="likes=list", **options
        )
        lists.append(list(found) or [found.best_candidate] * bool(found.best_candidate))
    assert [line[:4] for line in lists[1]] == [line[:4] for line in lists[0]]
    assert [x.score for x in lists[1]] == pytest.approx([x.score for x in lists[0]], rel=1e-11)


@pytest.mark.parametrize("kind", ["class", "number", "heavy tail"])
def test_histograms_that_are_handed_on(monkeypatch, kind):
    """From about 12,000 rows of five axes, later lines count only the rows that have gone."""
    rng = np.random.default_rng(0)
    table, signal = mixed_table(rng, 30_000)
    table = table.drop(columns=["copy", "x1"]).assign(w=rng.integers(1, 4, 30_000))
    outcomes, lists = OUTCOMES[kind](rng, signal), []
    for histograms in (False, True):
        search_by(monkeypatch, histograms, seed=1)
        lists.append([x[:4] for x in fim2opb.subgroups(table, outcomes, weight_col="w", alpha=1)])
    assert len(lists[0]) > 3
    assert lists[1] == lists[0]


@pytest.mark.parametrize("seed", range(12 * MORE))
def test_contrast_is_the_same_by_histograms(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    table, signal = mixed_table(rng, [70, 400, 1500][seed % 3], extra_columns=seed % 2 * 4)
    table["y"] = OUTCOMES[["class", "mostly positive"][seed % 5 == 4]](rng, signal)
    table["w"] = rng.integers(1, 2 + seed % 2 * 5, len(table))
    options = [*(each for each, _ in CONSTRAINTS[:3]), {"where": "negatives <= 9"}, {}][seed % 5]
    measure, lists = list(compiled.native.CONTRAST_MEASURES)[seed % 4], []
    for histograms in (False, True):
        search_by(monkeypatch, histograms, seed)
        found = fim2opb.contrast(
            table, class_col="y", weight_col="w", binning="thresholds", bins=5, measure=measure,
            max_size=3 - (seed % 6 == 5), top=[10, 1, 300][seed // 4 % 3], **options,
        )  # fmt: skip
        assert bool(found._query.job.make_miner.args[0].scanned_size) == histograms
        lists.append([(x.items, x.positives, x.negatives, x.score) for x in found])
    assert lists[1] == lists[0] != []


def test_a_table_of_numbers_is_never_spelt_out(monkeypatch):
    monkeypatch.setattr(CodedRows, "spelt_out", None)
    x = np.random.default_rng(0).normal(size=(2000, 5))
    (found,) = fim2opb.subgroups(x, (x[:, 1] > 0) & (x[:, 3] > 0), top=1)
    assert found.mean > 0.95
