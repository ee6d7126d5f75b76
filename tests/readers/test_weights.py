"""A transaction of weight w is w transactions, everywhere."""

import json
import random

import pytest
from support import TARGETS, as_dict, brute_force, cli, fimi_pairs, mined, need, random_rows

import fim2opb
from fim2opb import InputError

MILLION = 10**6


def weighted(seed, items=6, rows=9, density=0.6, choices=(0, 1, 1, 2, 5, 13, 40)):
    """As records, and with each row repeated."""
    generator = random.Random(seed)
    pairs = [(row, generator.choice(choices)) for row in random_rows(seed, items, rows, density)]
    records = [{"items": row, "n": weight} for row, weight in pairs]
    return records, [row for row, weight in pairs for _ in range(weight)]


@pytest.mark.parametrize(
    "solver", ["native", "pysat", "minisatp", "clasp", "cadical", "sat4j", "roundingsat"]
)
@pytest.mark.parametrize("target", TARGETS)
def test_every_solver(solver, target):
    need(solver)
    records, repeated = weighted(3, items=4, rows=6)
    threshold = len(repeated) // 3
    wanted = brute_force(repeated, threshold, target)
    options = {"target": target, "solver": solver, "weight_col": "n"}
    assert mined(records, threshold, **options) == wanted


@pytest.mark.parametrize(("rows", "density"), [(9, 0.6), (70, 0.6), (700, 0.5), (3000, 0.03)])
@pytest.mark.parametrize("target", [*TARGETS, "maximal-constrained"])
def test_native_kernels(rows, density, target):
    records, repeated = weighted(rows, 8, rows, density, choices=(0, 1, 1, 2, 5))
    for threshold in (1, len(repeated) // 40 + 1, len(repeated) // 6):
        where = f"support * 2 + size <= {len(repeated)} and size <= 4"
        most = len(repeated)
        wanted = brute_force(
            repeated, threshold, target, lambda x, s, m=most: 2 * s + len(x) <= m and len(x) <= 4
        )
        assert mined(records, threshold, target=target, where=where, weight_col="n") == wanted


@pytest.mark.parametrize("solver", ["native", "pysat", "minisatp", "clasp", "sat4j"])
def test_a_million_is_not_copied_out(solver):
    need(solver)
    records = [
        {"items": ["a", "b"], "n": 7 * MILLION + 1},
        {"items": ["a", "c"], "n": 3 * MILLION},
        {"items": ["b", "c"], "n": 1},
    ]
    found = mined(records, 3 * MILLION + 1, target="closed", solver=solver, weight_col="n")
    assert found == {
        frozenset("a"): 10 * MILLION + 1,
        frozenset("b"): 7 * MILLION + 2,
        frozenset("c"): 3 * MILLION + 1,
        frozenset("ab"): 7 * MILLION + 1,
    }


def test_rules_and_sets_of_patterns():
    records, repeated = weighted(1, items=5)
    one, other = (
        {
            (rule.antecedent, rule.consequent, rule.support, rule.confidence, rule.lift)
            for rule in fim2opb.rules(data, 0.2, min_confidence=0.5, **options)
        }
        for data, options in ((records, {"weight_col": "n"}), (repeated, {}))
    )
    assert one == other != set()
    closed = brute_force(repeated, 1, "closed")
    wanted = {
        frozenset((x, y))
        for x in closed
        for y in closed
        if x != y and 3 <= sum(x | y <= set(row) for row in repeated) <= 14
    }
    found = fim2opb.patterns(
        records, 2, 1, target="closed", where="3 <= overlap <= 14", weight_col="n"
    )
    assert (
        {frozenset(frozenset(each.items) for each in group) for group in found} == wanted != set()
    )


@pytest.fixture
def shop(tmp_path):
    records, repeated = weighted(2)
    path = tmp_path / "shop.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path, repeated


@pytest.mark.parametrize("suffix", ["opb", "cnf"])
def test_a_compiled_instance(tmp_path, shop, suffix):
    path, repeated = shop
    instance = tmp_path / f"shop.{suffix}"
    cli("compile", path, "-s", 9, "--weight-col", "n", "-o", instance)
    assert as_dict(fimi_pairs(cli("enumerate", instance).stdout)) == brute_force(repeated, 9)


def test_a_checkpoint_knows_its_weights(tmp_path, shop):
    path, repeated = shop
    output = tmp_path / "out.txt"
    query = ("enumerate", path, "-s", 2, "--target", "all", "--checkpoint", tmp_path / "state")
    cli(*query, "--weight-col", "n", "-o", output)
    assert "of a run with other" in cli(*query, "-o", output, code=2).stderr
    assert as_dict(fimi_pairs(output.read_text())) == brute_force(repeated, 2, "all")


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (1.5, "row 2 has the weight 1.5"),
        (-1, "row 2 has the weight -1"),
        (None, "row 2 has no weight"),
        ("many", "'many' as a weight"),
        (10**15, "whole number from 0 to"),
        (5 * 10**11, "sum to over"),
    ],
)
def test_bad_weights(weight, message):
    with pytest.raises(InputError, match=message):
        fim2opb.mine([{"items": ["a"], "n": 1}, {"items": ["b"], "n": weight}], 1, weight_col="n")
