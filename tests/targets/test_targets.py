"""Each target's own parts against brute force."""

import itertools

import pytest
from support import TARGETS, brute_force, random_rows

import fim2opb
from fim2opb.data.covers import Covers
from fim2opb.data.ragged import Ragged
from fim2opb.model.target import SplittableTarget
from fim2opb.readers.objects import read_object
from fim2opb.readers.request import ReadRequest
from fim2opb.targets import TARGET_NAMES, target_named


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.parametrize("seed", range(3))
def test_the_test_on_the_data(name, seed):
    rows = [[*row, "z"] for row in random_rows(seed, 5, 9)]
    database = read_object(rows, ReadRequest()).database
    numbers, covers = range(len(database.names)), Covers(database)
    subsets = Ragged.of(x for size in numbers for x in itertools.combinations(numbers, size + 1))
    holds = target_named(name).holds(covers, covers.counted(subsets), 2)
    found = set(itertools.compress(subsets.frozensets(database.names), holds))
    assert found == brute_force(rows, 2, name).keys()


def test_each_target_is_filed_under_its_name():
    assert [target_named(name).name for name in TARGET_NAMES] == list(TARGET_NAMES)
    assert {*TARGETS, "maximal-constrained"} == set(TARGET_NAMES)


def test_a_target_with_a_missing_part_cannot_be_made():
    with pytest.raises(TypeError, match=r"formula.*holds.*is_border.*within_cube"):
        type("Unfinished", (SplittableTarget,), {"name": "unfinished"})()


@pytest.mark.parametrize("suffix", ["opb", "cnf"])
def test_an_instance_of_all_itemsets_serves_generators(tmp_path, suffix):
    rows = random_rows(0)
    fim2opb.compile(rows, 2, reduce=True).write(tmp_path / f"i.{suffix}")
    found = fim2opb.mine(tmp_path / f"i.{suffix}", target="generators")
    assert {frozenset(x.items): x.support for x in found} == brute_force(rows, 2, "generators")
