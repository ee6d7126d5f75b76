"""The list of associations, against trying every itemset and against the public answers."""

import itertools
import math
import runpy
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import MORE, ROOT, expected_rows, public

import fim2opb
from fim2opb import compiled
from fim2opb.engine.miners import native_miner

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def by_definition(rows, weights, is_table, size, alpha, meets, top=10):
    """The list, as (items, support, expected, score, confidence). Names sort in natural order."""
    if is_table:
        covers = {}
        for item in sorted({item for row in rows for item in row}):
            covers.setdefault(tuple(item in row for row in rows), item)
        rows = [set(row) & set(covers.values()) for row in rows]
    counted = [(sorted(r), w) for r, w in zip(rows, weights, strict=True) if is_table or len(r) > 1]
    m, support = sum(w for _, w in counted), Counter()
    for (row, weight), k in itertools.product(counted, range(1, size + 1)):
        for items in itertools.combinations(row, k):
            support[items] += weight
    n = sum(len(items) == 1 for items in support)

    def crowding(k):
        mean = Fraction(sum(len(row) * w for row, w in counted), m)
        return max(1, Fraction(sum(math.perm(len(row), k) * w for row, w in counted), m) / mean**k)

    factors, ranked = [1 if is_table else crowding(k) for k in range(size + 1)], []
    for items, s in support.items():
        without = {i: support[tuple(j for j in items if j != i)] for i in items}
        if len(items) < 2 or any(4 * s * m < 5 * support[(i,)] * without[i] for i in items):
            continue
        q = factors[len(items)] * Fraction(math.prod(support[(i,)] for i in items), m ** len(items))
        if (x := Fraction(s, m)) > q and meets(set(items), s):
            divergence = x * math.log(x / q) + (1 - x) * math.log((1 - x) / (1 - q))
            score = m * divergence - len(items) * math.log(2 * n)
            ranked.append((items, s, float(m * q), score, s / min(without.values())))
    ranked.sort(key=lambda line: (-round(line[3], 7), -line[1], len(line[0]), line[0]))
    listed, told = [], set()
    for line in ranked:
        pairs = set(itertools.combinations([item.partition("=")[0] for item in line[0]], 2))
        if line[3] >= -math.log(alpha) and not pairs & told and len(listed) < top:
            listed.append(line)
            told |= pairs
    return listed, ranked[:1]


def assert_the_same(found, lines):
    assert [(x.items, x.support) for x in found] == [line[:2] for line in lines]
    numbers = [number for x in found for number in (x.expected, x.score, x.confidence)]
    assert numbers == pytest.approx([number for line in lines for number in line[2:]], rel=1e-7)


def constraints(a, b, c, names):
    price = {name: k % 4 - 1 for k, name in enumerate(names)}
    return [
        ({}, lambda items, s: True),
        ({"min_support": 30}, lambda items, s: s >= 30),
        ({"max_support": 25}, lambda items, s: s <= 25),
        ({"include": a}, lambda items, s: a in items),
        ({"exclude": b}, lambda items, s: b not in items),
        ({"min_size": 3}, lambda items, s: len(items) >= 3),
        ({"include": [a, b]}, lambda items, s: {a, b} <= items),
        (
            {"where": f'("{a}" or "{c}") and not ("{a}" and "{b}")'},
            lambda items, s: items & {a, c} and not items >= {a, b},
        ),
        (
            {"where": "sum(price) <= 1", "item_data": {"price": price}},
            lambda items, s: sum(map(price.get, items)) <= 1,
        ),
        ({"where": "support + 9 * size >= 50"}, lambda items, s: s + 9 * len(items) >= 50),
        ({}, lambda items, s: True),
    ]


def some_weights(rng, rows, seed):
    kinds = [np.ones(rows, int), rng.integers(1, 4, rows), rng.choice([3, 6, 300], rows)]
    return kinds[seed // 3 % 3].tolist()


def vary_the_search(monkeypatch, seed):
    sets = compiled.native.instruction_sets()
    monkeypatch.setenv("FIM2OPB_CPU", sets[seed % len(sets)])
    if seed % 2:  # so that nearly every node is cut into cubes
        monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 300)
    return {"jobs": 1 + seed % 4 // 2}


@pytest.mark.parametrize("seed", range(44 * MORE))
def test_baskets_against_trying_every_itemset(monkeypatch, tmp_path, seed):
    rng = np.random.default_rng(seed)
    # The first two are bit matrices, of which the second is compacted. The others are row lists.
    shapes = [(80, 8, 0.3, 5), (500, 24, 0.15, 4), (1500, 300, 0.008, 4), (900, 600, 0.005, 3)]
    count, width, density, size = shapes[seed // 2 % 4]
    matrix = rng.random((count, width)) < density * rng.uniform(0.2, 1.8, width)
    for first, length in ((0, 3), (2, 2), (3, 4), (1, 2)):
        holders = rng.random(count) < rng.uniform(0.01, 0.12)
        matrix[holders, first : first + length] |= rng.random((holders.sum(), length)) < 0.9
    matrix[:, 7] = matrix[:, 1]  # which makes ties
    names = [f"i{k:03}" for k in range(width)]
    rows = [[names[k] for k in np.flatnonzero(row)] for row in matrix]
    used = sorted({item for row in rows for item in row})
    weights, alpha = some_weights(rng, count, seed), [0.05, 1, 1e-300][seed % 7 % 3]
    options, meets = constraints(*names[:3], used)[seed % 11]
    frame = pd.DataFrame(matrix, columns=names)[used].assign(weight=weights)
    found = fim2opb.associations(
        frame, weight_col="weight", input_format="matrix", max_size=size, alpha=alpha, top=15,
        **options, **vary_the_search(monkeypatch, seed),
    )  # fmt: skip
    lines, best = by_definition(rows, weights, False, size, alpha, meets, top=15)
    assert_the_same(list(found), lines)
    assert_the_same([*filter(None, [found.best_candidate])], [] if lines else best)


@pytest.mark.parametrize("seed", range(22 * MORE))
def test_tables_against_trying_every_itemset(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    count, width = [(70, 5), (400, 8), (1200, 6)][seed % 3]
    cells = rng.integers(0, rng.integers(2, 6, width), (count, width))
    for column in range(1, width):
        is_copied = rng.random(count) < rng.choice([0, 0.2, 0.6])
        cells[is_copied, column] = cells[is_copied, rng.integers(column)]
    cells[:, -1] = np.where(cells[:, -2] == 0, 9, cells[:, -1])  # two items with the same rows
    frame = pd.DataFrame({f"c{k}": [f"v{x}" for x in cells[:, k]] for k in range(width)})
    frame.loc[rng.random(count) < 0.1, "c1"] = None
    rows = [[f"{c}={v}" for c, v in row.items() if pd.notna(v)] for row in frame.to_dict("records")]
    weights, names = some_weights(rng, count, seed), sorted({i for row in rows for i in row})
    options, meets = constraints("c0=v0", "c1=v0", "c2=v1", names)[seed % 11]
    found = fim2opb.associations(
        frame.assign(weight=weights), weight_col="weight", input_format="table", alpha=0.5,
        **options, **vary_the_search(monkeypatch, seed),
    )  # fmt: skip
    assert_the_same(list(found), by_definition(rows, weights, True, 4, 0.5, meets)[0])


def test_ties_go_by_natural_order_and_long_itemsets_keep_their_digits():
    rows = [["b10", "c"], ["b9", "d"], ["x", "y"]] * 40
    assert [x.items for x in fim2opb.associations(rows)] == [("b9", "d"), ("b10", "c"), ("x", "y")]
    bundle = [f"p{k:02}" for k in range(12)]
    rows = [bundle] * 9 + [[f"q{k % 97}", f"r{k % 89}"] for k in range(3000)]
    (line,), _ = by_definition(rows, [1] * len(rows), False, 12, 1, lambda *_: True, top=1)
    assert_the_same(list(fim2opb.associations(rows, max_size=10**6, top=1)), [line])


@pytest.mark.parametrize(
    "file", sorted({row["file"] for row in expected_rows("expected-associations.tsv")})
)
def test_the_public_answers(file):
    wanted = [row for row in expected_rows("expected-associations.tsv") if row["file"] == file]
    found = list(fim2opb.associations(public(file)))
    assert [(set(x.items), x.support) for x in found] == [
        (set(row["itemset"].split(" + ")), int(row["support"])) for row in wanted
    ]
    for name in ("score", "expected"):
        assert [getattr(x, name) for x in found] == pytest.approx(
            [float(row[name]) for row in wanted], abs=1e-4
        )


def test_shuffled_data_seldom_gives_a_finding():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({f"c{k}": (np.arange(300) // (9 + k) % 4).astype(str) for k in range(6)})
    table = "v" + table
    baskets = [
        {(first + step) % 40 for step in range(size)}
        for first, size in zip(rng.zipf(1.5, 300).tolist(), rng.integers(2, 12, 300), strict=True)
    ]
    shuffles = runpy.run_path(ROOT / "benchmarks" / "shuffles.py")
    for data, name in ((table, "shuffled_columns"), (baskets, "shuffled_baskets")):
        assert fim2opb.associations(data).count()
        copies = itertools.islice(shuffles[name](data, rng), 40 * MORE)
        assert sum(fim2opb.associations(each, top=1, jobs=1).count() for each in copies) <= 2 * MORE


def test_a_bundle_planted_in_retail_is_found():
    rows = [line.split() for line in public("retail.dat").read_text().splitlines()]
    for row in rows[::2000]:
        row += ["a", "b", "c", "d"]
    assert ("a", "b", "c", "d") in [x.items for x in fim2opb.associations(rows)]
