"""The list of subgroups, against trying every itemset and against the public answers."""

import itertools
import math
import shlex

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp
from support import MORE, cli, expected_rows, public

import fim2opb
from fim2opb import compiled
from fim2opb.engine.miners import native_miner


def rate(outcomes, weights, mean):
    """By SciPy, on outcomes that are scaled to end at 0."""
    top, overall = outcomes.max(), np.average(outcomes, weights=weights)
    if mean <= overall + 1e-12 * (top - overall) or top == outcomes.min():
        return 0
    falls, fall, shares = (
        (outcomes - top) / (top - overall),
        (mean - top) / (top - overall),
        weights / weights.sum(),
    )
    if fall > -1e-12:
        return -math.log(shares[falls == 0].sum())

    if np.isin(outcomes, (top, outcomes.min())).all():  # a class: the Kullback-Leibler divergence
        x, q = ((value - outcomes.min()) / np.ptp(outcomes) for value in (mean, overall))
        return x * math.log(x / q) + (1 - x) * math.log((1 - x) / (1 - q))

    def negated(log_t):
        return logsumexp(math.exp(log_t) * falls, b=shares) - math.exp(log_t) * fall

    grid = np.arange(-20, 30.0)
    start = grid[
        np.argmax(np.exp(grid) * fall - logsumexp(np.outer(np.exp(grid), falls), 1, shares))
    ]
    found = minimize_scalar(negated, bounds=(start - 1, start + 1), options={"xatol": 1e-9})
    return -found.fun


def best_by_brute_force(matrix, outcomes, weights, size, cost, meets):
    """The score and the cover. Ties go by support, and then by the first row that differs."""
    order, known, ranked = np.argsort(-outcomes, kind="stable"), {}, []
    for k in range(1, size + 1):
        for items in itertools.combinations(np.flatnonzero(matrix.any(axis=0)).tolist(), k):
            cover = matrix[:, items].all(axis=1)
            if not (support := int(weights[cover].sum())) or not meets(set(items), support):
                continue
            mean = math.fsum(outcomes[cover] * weights[cover]) / support
            if mean not in known:
                known[mean] = rate(outcomes, weights, mean)
            score = support * known[mean] - k * cost
            ranked.append((round(score, 7), support, cover[order].tolist(), cover))
    return max(ranked, key=lambda each: each[:3], default=None)


OUTCOMES = {
    "class": lambda rng, signal: (signal + rng.normal(0, 0.5, len(signal)) > 0.6) * 1.0,
    "few values": lambda rng, signal: np.round(signal + rng.normal(0, 0.4, len(signal))) - 5,
    "negative": lambda rng, signal: 3 * signal + rng.normal(-50, 1, len(signal)),
    "heavy tail": lambda rng, signal: np.exp(3 * signal + rng.normal(0, 1, len(signal))),
    "both tails": lambda rng, signal: 9 * signal + rng.standard_t(2, len(signal)),
    "large offset": lambda rng, signal: (
        2.0**20 + np.round(4 * signal + rng.normal(0, 1, len(signal)))
    ),
}
CONSTRAINTS = [
    ({}, lambda items, support: True),
    ({"min_support": 9}, lambda items, support: support >= 9),
    ({"max_support": 25}, lambda items, support: support <= 25),
    ({"include": "i2"}, lambda items, support: 2 in items),
    ({"exclude": "i0"}, lambda items, support: 0 not in items),
    ({"min_size": 2}, lambda items, support: len(items) >= 2),
    (
        {"where": "(i1 or i3) and not (i0 and i1)"},
        lambda items, _: items & {1, 3} and not items >= {0, 1},
    ),
    (
        {
            "where": "sum(price) <= 3",
            "item_data": {"price": {f"i{k}": k % 4 - 1 for k in range(20)}},
        },
        lambda items, support: sum(k % 4 - 1 for k in items) <= 3,
    ),
    ({"where": "support + 5 * size >= 30"}, lambda items, support: support + 5 * len(items) >= 30),
]


@pytest.mark.parametrize("seed", range(36 * MORE))
def test_against_trying_every_itemset(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    # Above 12 candidates columns are compacted, and from 640 rows there are more strata.
    rows, width, size = [(60, 6, 4), (150, 7, 3), (900, 15, 2), (300, 8, 3), (700, 14, 3)][seed % 5]
    kind = "class" if width == 14 and seed % 3 else list(OUTCOMES)[seed // 6 % 6]
    size -= width == 14 and kind != "class" and MORE == 1  # SciPy is slow on many means
    matrix = rng.random((rows, width)) < rng.uniform(0.3, 0.9, width)
    matrix[:, 5] = matrix[:, 4] if seed % 2 else True  # ties, or an item that shuts out nothing
    signal = 1.0 * (matrix[:, 0] & matrix[:, 1]) + 0.8 * (
        matrix[:, 2] & matrix[:, 3] & matrix[:, 4]
    )
    outcomes = OUTCOMES[kind](rng, signal)
    weights = [np.ones(rows, int), rng.integers(1, 4, rows), rng.choice([3, 6, 300], rows)][
        seed // 2 % 3
    ]
    options, meets = CONSTRAINTS[seed % 9]
    lowest = seed % 7 == 3
    columns = {f"i{k}": matrix[:, k] for k in range(width)} | {"w": weights}
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", [1, 3000, 16_000_000][seed % 4 % 3])
    found = fim2opb.subgroups(
        columns, outcomes, weight_col="w", max_size=size, alpha=0.5, top=3, lowest=lowest,
        jobs=1 + seed % 3, **options,
    )  # fmt: skip

    left = np.arange(rows)
    for subgroup in [*found, None][:3]:
        own = outcomes[left] * (-1 if lowest else 1)
        best = len(left) and best_by_brute_force(
            matrix[left], own, weights[left], size, math.log(2 * width), meets
        )
        if subgroup is None:
            assert not best or best[0] < math.log(2)
            break
        score, support, _, cover = best
        assert (subgroup.score, subgroup.support) == (
            pytest.approx(score, rel=1e-6, abs=1e-5),
            support,
        )
        items = [int(item[1:]) for item in subgroup.items]
        assert meets(set(items), support)
        assert (matrix[left][:, items].all(axis=1) == cover).all()
        means = [np.average(outcomes[r], weights=weights[r]) for r in (left[cover], left)]
        assert [subgroup.mean, subgroup.baseline] == pytest.approx(means)
        left = left[~cover]


@pytest.mark.parametrize(
    "row", expected_rows("expected-subgroups.tsv"), ids=lambda row: row["file"]
)
def test_the_public_answers(row):
    done = cli("subgroups", public(row["file"]), *shlex.split(row["options"]), "--top", 3)
    found = [line.rsplit(",", 4) for line in done.stdout.splitlines()[1:]]
    assert f", {row['items']} items" in done.stderr
    assert [line[1] for line in found] == (row["supports"] or "").split()
    scores = list(map(float, (row["scores"] or "").split()))
    assert [float(line[4]) for line in found] == pytest.approx(scores, abs=1e-4)


def test_four_rules_cover_the_poisonous_mushrooms():
    found = fim2opb.subgroups(public("tables/mushrooms.csv.gz"), "type", positive="p")
    with pytest.warns(UserWarning, match="'odor' alone separates the classes"):
        assert [(each.support, each.mean) for each in found] == [(n, 1) for n in (3796, 72, 40, 8)]


@pytest.mark.parametrize("kind", ["class", "heavy tail"])
def test_noise_seldom_gives_a_subgroup(kind):
    rng = np.random.default_rng(5)
    matrix = rng.random((400, 25)) < 0.4
    outcomes = rng.random(400) < 0.3 if kind == "class" else rng.pareto(1.1, 400)
    shuffles = (rng.permutation(outcomes) for _ in range(200))
    assert sum(fim2opb.subgroups(matrix, y, jobs=1).count() > 0 for y in shuffles) <= 10


def test_the_list_depends_on_neither_threads_nor_processor(monkeypatch):
    rng = np.random.default_rng(3)
    matrix = np.tile(rng.random((3000, 20)) < 0.6, 2)  # so that every itemset has equals
    outcomes = np.round(matrix[:, :6] @ rng.random(6) + rng.normal(0, 0.5, 3000), 1)
    wanted = list(fim2opb.subgroups(matrix, outcomes, jobs=1, top=4))
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 50_000)
    for jobs, name in enumerate(compiled.native.instruction_sets(), 2):
        monkeypatch.setenv("FIM2OPB_CPU", name)
        assert list(fim2opb.subgroups(matrix, outcomes, jobs=jobs, top=4)) == wanted
    assert len(wanted) == 4


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_score_ignores_the_outcomes_unit(scale):
    rng = np.random.default_rng(1)
    matrix = rng.random((300, 5)) < 0.5
    outcomes = matrix[:, 0] + rng.normal(0, 0.5, 300)
    plain, scaled = (fim2opb.subgroups(matrix, y).head(1)[0] for y in (outcomes, scale * outcomes))
    assert (scaled.score, scaled.mean / scale) == pytest.approx((plain.score, plain.mean))


@pytest.mark.parametrize("rows", [60_000, 90_000])  # with 32 strata, and with more
def test_many_rows_against_trying_every_itemset(rows):
    rng = np.random.default_rng(rows)
    matrix = rng.random((rows, 4)) < 0.6
    outcomes = np.round(np.exp(rng.normal(size=rows) + 0.1 * matrix[:, :2].all(axis=1)), 1)
    (first,) = fim2opb.subgroups(matrix, outcomes, top=1)
    best = best_by_brute_force(
        matrix, outcomes, np.ones(rows, int), 2, math.log(8), lambda *_: True
    )
    assert (first.score, first.support) == (pytest.approx(best[0]), best[1])
