"""The native solver's own paths. `make sanitize` runs this file under ASan and UBSan."""

import pickle
import random
from collections import Counter
from functools import cache
from itertools import combinations, cycle, product

import numpy as np
import pytest
from support import MORE, TARGETS, as_dict, brute_force, mined, random_rows, thinned

import fim2opb
from fim2opb import compiled
from fim2opb.data.ragged import Pieces, Ragged, join_rows
from fim2opb.engine.miners import native_miner

INSTRUCTION_SETS = compiled.native.instruction_sets() if compiled.AVAILABLE else []


@pytest.fixture(params=["whole", "sliced"])
def slicing(request, monkeypatch):
    """With no budget, every node is put aside as a cube and taken up again."""
    if request.param == "sliced":
        monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 0)


@pytest.mark.usefixtures("slicing")
@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
@pytest.mark.parametrize("transactions", [1, 64, 65, 129, 257, 1100])
def test_columns_of_every_length(monkeypatch, instruction_set, transactions):
    monkeypatch.setenv("FIM2OPB_CPU", instruction_set)
    rows = random_rows(transactions, 10, transactions, 0.55)
    threshold = 1 + transactions // 40
    for target in TARGETS:
        wanted = brute_force(rows, threshold, target)
        assert mined(rows, threshold, target=target) == wanted
        assert fim2opb.mine(rows, threshold, target=target).count() == len(wanted)


@cache
def tall(seed, items, density):
    """Rows that vary little, and the support of every itemset, by its bits."""
    codes = (np.random.default_rng(seed).random((9000, items)) < density) @ (1 << np.arange(items))
    supports = np.bincount(codes, minlength=1 << items)
    for item in range(items):
        halves = supports.reshape(-1, 2, 1 << item)
        halves[:, 0] += halves[:, 1]
    return codes[:, None] >> np.arange(items) & 1, supports


@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
@pytest.mark.parametrize("work", [20_000, 10**7])
@pytest.mark.parametrize(
    ("target", "items", "density", "threshold", "most"),
    [
        ("all", 14, 0.93, 5000, None),
        ("closed", 14, 0.96, 6500, 6),
        ("closed", 14, (0.9,) * 10 + (0.9997,) * 4, 4000, None),
        ("generators", 14, (0.9,) * 10 + (0.9997,) * 4, 4000, None),
        ("maximal", 21, 0.98, 6140, None),
    ],
)
def test_merged_rows(monkeypatch, instruction_set, work, target, items, density, threshold, most):
    monkeypatch.setenv("FIM2OPB_CPU", instruction_set)
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", work)
    matrix, supports = tall(items, items, density)
    sets = np.flatnonzero(supports >= threshold)[1:]
    keep = np.bitwise_count(sets) <= (most or items)
    for bit in 1 << np.arange(items):
        holds, other = sets & bit > 0, supports[sets ^ bit]
        keep &= {
            "all": True,
            "closed": holds | (other < supports[sets]),
            "generators": ~holds | (other > supports[sets]),
            "maximal": holds | (other < threshold),
        }[target]
    found = fim2opb.mine(matrix, threshold, target=target, max_size=most)
    pairs = sorted((sum(1 << item for item in each.items), each.support) for each in found)
    assert pairs == [(bits, supports[bits]) for bits in sets[keep].tolist()] != []


def test_merged_rows_of_over_64_columns():
    """Copies of an item close together."""
    matrix, supports = tall(0, 12, 0.95)
    found = fim2opb.mine(np.tile(matrix, 9), 6000, target="closed")
    pairs = sorted((sum(1 << item for item in x.items if item < 12), x.support) for x in found)
    assert pairs == [(bits, supports[bits]) for bits in np.flatnonzero(supports >= 6000)[1:]]


@pytest.mark.parametrize(
    ("target", "threshold"), [("closed", 10), ("closed", 11), ("maximal", 2), ("maximal", 3)]
)
def test_few_wide_rows_on_both_sides_of_being_kept_by_row(target, threshold):
    draw = random.Random(threshold)
    rows = [frozenset(item for item in range(90) if draw.random() < 0.7) for _ in range(16)]
    closed = set()
    for row in rows:  # the closed itemsets are the intersections of rows
        closed |= {row, *(row & other for other in closed)}
    supports = {x: sum(x <= row for row in rows) for x in closed if x}
    wanted = {x: support for x, support in supports.items() if support >= threshold}
    if target == "maximal":
        wanted = {
            x: support
            for x, support in wanted.items()
            if max(Counter(i for row in rows if x <= row for i in row - x).values()) < threshold
        }
    assert mined(rows, threshold, target=target) == wanted != {}


@cache
def sparse(kind):
    """Rows that are far too sparse for a bit matrix, their weights, and a threshold."""
    draw = random.Random(1)
    if kind == "common":  # even within the cover of a common item
        rows = [
            {f"common{k}" for k in range(3) if draw.random() < 0.6}
            | {f"rare{draw.randrange(900)}" for _ in range(draw.randrange(3))}
            | {"always"}
            for _ in range(5000)
        ]
        return rows, [1] * len(rows), 2
    rows = [{f"rare{draw.randrange(1500)}"} for _ in range(3500)]
    # Covers on both sides of one word, and of two, in which rows are alike.
    for k, size in enumerate([3, 9, 40, 63, 64, 65, 127, 129, 300]):
        near = [f"near{k}-{n}" for n in range(6 + 4 * k)] + ["common0", "common1"]
        for row in draw.sample(rows, size):
            row |= {f"common{k + 2}", *draw.sample(near, 5)} if len(row) < 2 else {f"common{k + 2}"}
    weights = [draw.choice([1, 1, 2, 5]) if kind == "weighted" else 1 for _ in rows]
    return rows, weights, {"clusters": 2, "fewer": 3, "weighted": 4}[kind]


def proper_subsets(items):
    return (frozenset(s) for size in range(1, len(items)) for s in combinations(items, size))


@cache
def frequent_in_sparse(kind):
    rows, weights, threshold = sparse(kind)
    counts = Counter()
    for row, weight in zip(rows, weights, strict=True):
        counts.update(dict.fromkeys([*proper_subsets(row), frozenset(row)], weight))
    return {itemset: count for itemset, count in counts.items() if count >= threshold}


SPARSE_CASES = product(
    ["common", "clusters", "fewer", "weighted"],
    ["all", "closed", "generators", "maximal", "maximal-constrained"],
    [None, "size == 2", "size <= 3 and (common0 or not common1) and support <= 900"],
)


@pytest.mark.parametrize(("kind", "target", "where"), thinned(SPARSE_CASES, 2, first=1))
def test_row_lists(monkeypatch, kind, target, where):
    (rows, weights, threshold), frequent = sparse(kind), frequent_in_sparse(kind)
    meets = {
        None: lambda x, s: True,
        "size == 2": lambda x, s: len(x) == 2,
    }.get(where, lambda x, s: len(x) <= 3 and ("common0" in x or "common1" not in x) and s <= 900)
    selected = {x: s for x, s in frequent.items() if meets(x, s)}
    beaten = {frozenset({"always"})} if target == "generators" else set()
    for x, support in (selected if target == "maximal-constrained" else frequent).items():
        for subset in proper_subsets(x):
            if target.startswith("maximal") or (target == "closed" and frequent[subset] == support):
                beaten.add(subset)
            if target == "generators" and frequent[subset] == support:
                beaten.add(x)
    wanted = {x: s for x, s in selected.items() if x not in beaten}
    data, options = rows, {"target": target, "where": where}
    if kind == "weighted":
        data = [{"items": sorted(row), "times": n} for row, n in zip(rows, weights, strict=True)]
        options |= {"item_col": "items", "weight_col": "times"}
    found = fim2opb.mine(data, threshold, **options)
    for work, name in zip([10**7, 30_000, 0][: 2 + (MORE > 1)], cycle(INSTRUCTION_SETS)):
        monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", work)
        monkeypatch.setenv("FIM2OPB_CPU", name)
        assert as_dict((each.items, each.support) for each in found) == wanted
    assert found.count() == len(wanted)


@pytest.mark.parametrize("rows", [30_000, 300_000], ids=["one thread", "several"])
def test_bulk_passes_over_many_entries(tmp_path, rows):
    numbers = np.random.default_rng(0).zipf(1.3, (rows, 8)) % 3000
    (tmp_path / "baskets.dat").write_text(
        ("%d " * 8 + "\n") * rows % tuple(numbers.ravel().tolist())
    )
    holds = {item: (numbers == item).any(axis=1) for item in range(12)}
    supports = {
        frozenset(map(str, items)): int((holds[items[0]] & holds[items[-1]]).sum())
        for size in (1, 2)
        for items in combinations(holds, size)
    }
    found = mined(tmp_path / "baskets.dat", 200, target="all", max_size=2, input_format="basket")
    assert {x: found.get(x, 0) for x in supports} == {
        x: s * (s >= 200) for x, s in supports.items()
    }


@pytest.mark.parametrize(
    "odd", ["", "0", "007", "1234567", "12345678", "123456789012", "-5", "1.5", "x", "\t 3"]
)
@pytest.mark.parametrize("ending", ["", "\n", " \n\n"])
def test_numbers_are_split_as_any_words_are(odd, ending):
    text = "1 22 333\n\n7  22\t1 \n" * 30 + f"7 {odd}{ending}"
    rows, words = compiled.native.split_text(text.encode(), " ", lambda: None)
    found = [[words[code] for code in row] for row in Ragged.from_native(rows).tolist()]
    assert list(filter(None, found)) == list(filter(None, map(str.split, text.split("\n"))))


@pytest.mark.usefixtures("slicing")
def test_minimal_infrequent_itemsets_of_long_sparse_columns():
    rows = [[]] * 3000 + random_rows(0, 9, 25, 0.4)
    random.Random(0).shuffle(rows)
    assert mined(rows, 2, target="minimal-infrequent") == brute_force(rows, 2, "minimal-infrequent")


@pytest.mark.usefixtures("slicing")
@pytest.mark.parametrize("target", [*TARGETS, "maximal-constrained"])
@pytest.mark.parametrize("seed", range(4))
def test_constraints_on_long_columns(seed, target):
    rows = random_rows(seed, 10, 150)

    def meets(x, s):
        return (("a" in x) == (len(x) >= 4) or "b" in x) and s + 3 * len(x) <= 45 and s >= 5

    where = "((a <-> size >= 4) or b) and support + 3 * size <= 45 and support >= 5"
    assert mined(rows, 7, target=target, where=where) == brute_force(rows, 7, target, meets)


@pytest.mark.usefixtures("slicing")
def test_subsets_of_a_long_row():
    row = [f"i{k}" for k in range(13)]
    assert len(mined([row, row], 2, target="all")) == 2**13 - 1


def test_counts_are_exact_past_64_bits():
    assert fim2opb.mine([list(range(300))], 1, target="all").count() == 2**300 - 1


def test_a_limit_ends_an_endless_list():
    assert len(mined([list(range(300))], 1, target="all", limit=5000)) == 5000


def test_itemsets_are_whole_objects():
    (found,) = fim2opb.mine([["a", (1, 2)], ["a", (1, 2)], ["b"]], 2)
    assert found == fim2opb.Itemset(found.items, 2, 2 / 3) == pickle.loads(pickle.dumps(found))
    assert set(found.items) == {"a", (1, 2)}


def test_one_thread_gives_one_order():
    found = fim2opb.mine(random_rows(0, 22, 300, 0.7), 12, jobs=1)
    assert list(found) == list(found)


@pytest.mark.parametrize("available", [True, False])
def test_bulk_kernels_with_and_without_the_extension(monkeypatch, available):
    monkeypatch.setattr(compiled, "AVAILABLE", available and compiled.AVAILABLE)
    rows = Ragged.of([[2, 0, 2, 1], [], [1], [3, 0]])
    assert rows.renumber(np.array([5, -1, 0, 5], np.int32)).tolist() == [[0, 5], [], [], [5]]
    assert rows.frozensets(["a", 1, ("c",), "d"]) == [{"a", 1, ("c",)}, set(), {1}, {"a", "d"}]
    words, tails = Pieces([b"a,", b"b" * 40 + b",", b"c,", b"d,"]), Pieces([b"]\n", b"]!\n"])
    text = join_rows(rows, words, tails, np.array([0, 1, 0, 1]), b"[", 1)
    assert text == b"[c,a,c,%s]\n[]!\n[%s]\n[d,a]!\n" % (b"b" * 40, b"b" * 40)
