"""Each entry of the native table of measures, against its own formula on every cover."""

import math
import random
from itertools import combinations

import numpy as np
import pytest
from support import MORE, brute_force, random_rows

import fim2opb
from fim2opb import compiled

MEASURES = compiled.native.CONTRAST_MEASURES


def entropy(*counts):
    return -sum(count / sum(counts) * math.log2(count / sum(counts)) for count in counts if count)


def score(name, p, n, positives, negatives):
    counts = {"p": p, "n": n, "P": positives, "N": negatives, "s": p + n}
    known = counts | {"m": positives + negatives, "H": entropy}
    return eval(MEASURES[name].formula, known) if p * negatives != n * positives else 0


@pytest.mark.parametrize("name", MEASURES)
def test_the_formula_is_convex_and_scales_as_declared(name):
    entry, totals = MEASURES[name], (7, 11)
    for p in range(1, 7):
        for n in range(1, 11):
            own = score(name, p, n, *totals)
            for a, b in ((1, 0), (0, 1), (1, 1), (1, -1)):
                around = score(name, p + a, n + b, *totals) + score(name, p - a, n - b, *totals)
                assert around >= 2 * own - 1e-12
            assert score(name, 3 * p, 3 * n, 21, 33) == pytest.approx(3**entry.weight_power * own)


@pytest.mark.parametrize("name", MEASURES)
def test_the_search_finds_the_formulas_best(name):
    for seed in range(15 * MORE):
        generator, rows = random.Random(seed), random_rows(seed, 6, 14)
        table = [
            {"items": row, "won": k % 3 == 0, "n": (1 + seed % 3) * generator.randint(1, 4)}
            for k, row in enumerate(rows)
        ]

        def counts(covered):
            return [sum(row["n"] for row in covered if row["won"] == won) for won in (True, False)]

        covers = {
            tuple(k for k, row in enumerate(rows) if x <= set(row))
            for x in brute_force(rows, 1, "all")
        }
        scores = [
            score(name, *counts([table[k] for k in cover]), *counts(table)) for cover in covers
        ]
        found = fim2opb.contrast(table, class_col="won", weight_col="n", measure=name, top=3)
        assert [each.score for each in found] == pytest.approx(sorted(scores, reverse=True)[:3])


def test_an_unknown_measure_is_an_error():
    with pytest.raises(fim2opb.UsageError, match="measure cannot be 'chi3'"):
        fim2opb.contrast([{"items": ["a"], "won": 1}], class_col="won", measure="chi3")


@pytest.mark.parametrize("share", [0.1, 0.9])
def test_the_last_item_on_columns_of_many_words(share):
    rng = np.random.default_rng(0)
    matrix, y = rng.random((6000, 12)) < 0.7, rng.random(6000) < share
    covers = [matrix[:, c].all(axis=1) for k in (1, 2, 3) for c in combinations(range(12), k)]
    excess = np.array([(cover & y).sum() - cover.sum() * y.mean() for cover in covers])
    sizes = np.mean(covers, axis=1)
    scores = {"wracc": excess / 6000, "chi2": excess**2 / (6000 * y.var() * sizes * (1 - sizes))}
    for measure, wanted in scores.items():
        found = fim2opb.contrast(np.c_[y, matrix], class_col=0, max_size=3, measure=measure)
        assert [each.score for each in found] == pytest.approx(sorted(wanted, reverse=True)[:10])
