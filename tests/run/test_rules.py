"""Association rules against their definitions, the public table, mlxtend and SciPy."""

import csv
import io
import json
import math
import pickle
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from support import (
    TABLE1_PATH,
    brute_force,
    cli,
    expected_rows,
    need,
    public,
    random_rows,
    write_rows,
)

import fim2opb
from fim2opb import compiled
from fim2opb.queries.rules import maker, plain_maker
from fim2opb.queries.rules.measures import MEASURES, Counts


def by_definition(xy, x, y, m):
    """Exact fractions."""
    sxy, sx, sy, confidence = Fraction(xy, m), Fraction(x, m), Fraction(y, m), Fraction(xy, x)
    spread = max(sxy * (1 - sx), sx * (sy - sxy))
    tail = sum(math.comb(x, k) * math.comb(m - x, y - k) for k in range(xy, min(x, y) + 1))
    return {
        "support": xy,
        "frequency": sxy,
        "confidence": confidence,
        "lift": confidence / sy,
        "leverage": sxy - sx * sy,
        "conviction": (1 - sy) / (1 - confidence) if confidence < 1 else math.inf,
        "antecedent_support": sx,
        "consequent_support": sy,
        "representativity": 1,
        "zhangs_metric": (sxy - sx * sy) / spread if spread else 0,
        "jaccard": sxy / (sx + sy - sxy),
        "certainty": (confidence - sy) / (1 - sy) if sy < 1 else 0,
        "kulczynski": (confidence + Fraction(xy, y)) / 2,
        "p_value": Fraction(tail, math.comb(m, y)),
    }


HAVING = {
    "lift > 1 and p_value < 0.31": lambda v: v["lift"] > 1 and v["p_value"] < Fraction(31, 100),
    "not (jaccard >= 0.5 or support = 3)": lambda v: v["jaccard"] < 0.5 and v["support"] != 3,
    "25% <= support < 6": lambda v: v["frequency"] >= 0.25 and v["support"] < 6,
    "2 * Antecedent Support > 1 OR conviction == inf": lambda v: (
        v["antecedent_support"] > 0.5 or v["conviction"] == math.inf
    ),
    "-leverage > -0 or support / 2 - 1 >= 1.5": lambda v: v["leverage"] < 0 or v["support"] >= 5,
}


def wanted_rules(rows, threshold, options):
    """In order, if one is asked for."""
    frequent, get, found = brute_force(rows, threshold, "all"), options.get, []
    for whole, support in frequent.items():
        for right in (right for right in frequent if right < whole):
            left = whole - right
            values = by_definition(support, frequent[left], frequent[right], len(rows))
            parts = (frozenset(p) for n in range(1, len(left)) for p in combinations(left, n))
            is_wanted = (
                values["confidence"] >= Fraction(get("min_confidence", "0.8"))
                and values["lift"] >= Fraction(get("min_lift", 0))
                and set(get("antecedent", "")) <= left <= set(get("antecedent_from", left))
                and set(get("consequent", "")) <= right <= set(get("consequent_from", right))
                and len(right) <= get("max_consequent", 9)
                and get("min_size", 0) <= len(whole) <= get("max_size", 9)
                and set(get("include", "")) <= whole
                and whole.isdisjoint(get("exclude", ""))
                and all(HAVING[text](values) for text in get("having", []))
                and not (
                    get("non_redundant")
                    and any(
                        Fraction(frequent[part | right], frequent[part]) >= values["confidence"]
                        for part in parts
                    )
                )
            )
            if is_wanted:
                found.append((tuple(sorted(left)), tuple(sorted(right)), values))
    measure = get("sort_by", "confidence")
    sign = 1 if measure == "p_value" else -1
    found.sort(key=lambda r: (sign * r[2][measure], -r[2]["confidence"], -r[2]["support"], *r[:2]))
    return found


def random_options(generator, items):
    some = lambda most: generator.sample(items, generator.randint(1, min(most, len(items))))  # noqa: E731
    choices = {
        "min_lift": generator.choice(["1", "1.2"]),
        "antecedent": some(1),
        "consequent": some(2),
        "antecedent_from": some(5),
        "consequent_from": some(4),
        "max_consequent": generator.randint(1, 2),
        "min_size": 3,
        "max_size": generator.randint(3, 4),
        "include": some(1),
        "exclude": some(1),
        "having": [generator.choice(list(HAVING))],
        "non_redundant": True,
        "sort_by": generator.choice(list(MEASURES)),
        "top": generator.choice([1, 3, 20]),
        "limit": generator.choice([0, 2, 30]),
    }
    options = {name: choices[name] for name in generator.sample(list(choices), 3)}
    return options | {"min_confidence": generator.choice(["0", "0.5", "0.75", "1"])}


def check(seed, **means):
    """Returns how many rules were compared."""
    generator = random.Random(seed)
    rows = random_rows(seed, generator.randint(3, 6), generator.randint(6, 16), 0.7)
    threshold = generator.randint(1, 3)
    options = random_options(generator, sorted({item for row in rows for item in row}))
    wanted = wanted_rules(rows, threshold, options)
    try:
        rules = fim2opb.rules(rows, threshold, measures="all", **options, **means)
    except fim2opb.UsageError:
        assert not wanted, "refused as a contradiction, though there are rules"
        return 0
    found, values_of = list(rules), {(left, right): values for left, right, values in wanted}
    most = min(options.get("top", 10**6), options.get("limit", 10**6), len(wanted))
    assert len({rule[:2] for rule in found}) == len(found) == rules.count() == most
    for rule in found:
        exact = {name: float(value) for name, value in values_of[rule[:2]].items()}
        assert rule.p_value == pytest.approx(exact.pop("p_value"), rel=1e-11)
        assert {name: getattr(rule, name) for name in exact} == exact
    if options.get("sort_by") == "p_value":  # equal ones may differ in their last bit
        assert [r.p_value for r in found] == pytest.approx([r[2]["p_value"] for r in wanted[:most]])
    elif options.keys() & {"sort_by", "top"}:
        assert [rule[:2] for rule in found] == [rule[:2] for rule in wanted[:most]]
    return most


@pytest.mark.parametrize("jobs", [1, 3])
def test_native_rules_equal_brute_force(monkeypatch, jobs):
    monkeypatch.setattr(maker, "_WORK_IN_A_SLICE", 60 * jobs)  # so slices end within itemsets
    assert sum(check(seed, jobs=jobs) for seed in range(100 * jobs, 100 * jobs + 90)) > 300


def test_without_a_compiler(monkeypatch):
    monkeypatch.setattr(compiled, "AVAILABLE", False)
    monkeypatch.setattr(plain_maker, "_TRIES_IN_A_SLICE", 7)
    assert sum(check(seed, solver="pysat") for seed in range(30)) > 100


@pytest.mark.parametrize("solver", ["pysat", "clasp", "minisatp"])
def test_whichever_solver_finds_the_itemsets(solver):
    need(solver)
    assert sum(check(seed, solver=solver) for seed in range(40, 46)) > 10


@pytest.mark.parametrize("instruction_set", compiled.native.instruction_sets())
@pytest.mark.parametrize("weight", [1, 1_000_003])
def test_native_counting_on_long_sparse_and_weighted_data(monkeypatch, instruction_set, weight):
    """Common items have bits and rare ones only lists, and the counts pass 2^26."""
    pandas = pytest.importorskip("pandas")
    monkeypatch.setenv("FIM2OPB_CPU", instruction_set)
    generator = random.Random(5)
    rare = [[name, *row] for name in "uv" for row in random_rows(6, 4, 6, 0.8)]
    rows = random_rows(5, 4, 300, 0.5) + [["u", "v", "a"]] * 3 + rare
    weights = [weight + generator.randrange(3) * (weight > 1) for _ in rows]
    filler = [[f"n{k // 2}"] for k in range(6_000)]  # too many items for a whole bit matrix
    table = pandas.DataFrame(
        {"basket": [" ".join(row) for row in rows + filler], "w": weights + [weight] * len(filler)}
    )
    reading = {"item_col": "basket", "item_separator": " ", "weight_col": "w"}

    def support(items):
        return sum(w for row, w in zip(rows, weights, strict=True) if set(items) <= set(row))

    total, wanted = int(table.w.sum()), {}
    for whole in (c for size in range(2, 7) for c in combinations("abcduv", size)):
        for right in (c for size in range(1, len(whole)) for c in combinations(whole, size)):
            left = tuple(item for item in whole if item not in right)
            if (both := support(whole)) >= 2 * weight and 4 * both >= support(left):
                wanted[left, right] = (both, both * total / (support(left) * support(right)))
    found = fim2opb.rules(table, 2 * weight, min_confidence=0.25, **reading)
    assert {rule[:2]: (rule.support, rule.lift) for rule in found} == wanted
    assert len(wanted) > 100


@pytest.mark.parametrize("row", expected_rows("expected-rules.tsv"), ids=lambda row: row["rules"])
def test_native_rules_of_the_public_table(row):
    query = {
        "min_support": int(row["min_count"]),
        "min_confidence": row["min_confidence"],
        "max_consequent": int(row["max_consequent"] or 0) or None,
    }
    path = public(row["file"])
    assert fim2opb.rules(path, **query).count() == int(row["rules"])
    assert fim2opb.rules(path, **query, non_redundant=True).count() == int(row["non_redundant"])
    (best,) = fim2opb.rules(path, **query, sort_by="lift", top=1)
    assert best.lift == pytest.approx(float(row["greatest_lift"]), rel=1e-8)


def test_every_measure_equals_that_of_mlxtend():
    pandas = pytest.importorskip("pandas")
    patterns = pytest.importorskip("mlxtend.frequent_patterns")
    frame = pandas.DataFrame(np.random.default_rng(1).random((64, 7)) < 0.6).add_prefix("i")
    frame["always"] = True  # which makes denominators zero
    with np.errstate(all="ignore"):
        theirs, via_our_itemsets = (
            patterns.association_rules(itemsets, num_itemsets=64, min_threshold=0.30001)
            for itemsets in (
                patterns.apriori(frame, 0.125, use_colnames=True),
                fim2opb.mine(frame, 0.125, target="all").to_pandas(),
            )
        )
    ours = fim2opb.rules(frame, 0.125, min_confidence=0.30001).to_pandas()
    assert sorted(ours) == sorted(theirs)
    assert len(ours) == len(theirs) == len(via_our_itemsets) > 500
    both = ours.merge(theirs, on=["antecedents", "consequents"], suffixes=("", "!"))
    assert len(both) == len(ours)
    for column in ours.columns[2:]:
        np.testing.assert_allclose(both[column], both[f"{column}!"], 1e-9, 1e-12, err_msg=column)


@pytest.mark.parametrize("m", [2, 9, 400, 88_162, 5_000_000])
def test_p_value_equals_that_of_scipy(m):
    stats = pytest.importorskip("scipy.stats")
    generator = np.random.default_rng(m)
    x, y = np.ceil(m * generator.random((2, 120)) ** 3).astype(np.int64)
    mean = x * y / m
    near_the_mean = np.round(mean + generator.normal(0, 4, 120) * np.sqrt(mean))
    xy = np.clip(near_the_mean, np.maximum(1, x + y - m), np.minimum(x, y)).astype(np.int64)
    ours = MEASURES["p_value"].values(Counts.of(np.column_stack([xy, x, y]), m))
    theirs = [
        stats.fisher_exact([[k, a - k], [b - k, m - a - b + k]], alternative="greater").pvalue
        for k, a, b in zip(xy.tolist(), x.tolist(), y.tolist(), strict=True)
    ]
    np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-300)


def test_p_values_too_small_for_a_float_still_have_an_order():
    rows = [["a", "b"]] * 2_000 + [["c", "d"]] * 3_000 + [["e"]] * 9_000
    best = list(fim2opb.rules(rows, 100, sort_by="p_value"))
    assert [(rule.antecedent[0], rule.p_value) for rule in best] == [(name, 0) for name in "cdab"]


def test_formats():
    query = ["rules", TABLE1_PATH, "-s", "3", "--antecedent", "E", "--measures", "jaccard,p_value"]
    (row,) = csv.DictReader(io.StringIO(cli(*query).stdout))
    assert list(row) == [*fim2opb.Rule._fields, "jaccard", "p_value"]
    assert (row["antecedent"], row["consequent"], row["support"]) == ("E", "N", "3")
    assert (float(row["lift"]), float(row["conviction"])) == (1.2, math.inf)
    record = json.loads(cli(*query, "--format", "jsonl").stdout)
    assert (record["antecedent"], record["jaccard"], record["conviction"]) == (["E"], 0.6, None)


@pytest.mark.parametrize("style", ["csv", "jsonl", "fimi", "spmf"])
def test_native_text_is_that_of_python(tmp_path, monkeypatch, style):
    rows = [*random_rows(2, 5, 40), *[["a", "rare"]] * 2, *[["x y", '"é"', "=1"]] * 30_000]
    for name, is_compiled in (("native", True), ("plain", False)):
        monkeypatch.setattr(compiled, "AVAILABLE", is_compiled)
        found = fim2opb.rules(rows, 2, min_confidence=0, sort=True, measures="all", solver="pysat")
        assert found.write(tmp_path / name, style) > 100
    assert (tmp_path / "native").read_text() == (tmp_path / "plain").read_text()


@pytest.mark.parametrize(("style", "arrow"), [("fimi", "=>"), ("spmf", "==>")])
def test_an_item_that_looks_like_the_arrow_is_quoted(tmp_path, style, arrow):
    fim2opb.rules([[arrow, "a"]], 1, consequent="a").write(tmp_path / "out", style)
    assert (tmp_path / "out").read_text().startswith(f'"{arrow}" {arrow} a ')


def test_a_rule_with_further_measures_is_a_tuple_of_eight():
    (rule,) = fim2opb.rules(TABLE1_PATH, 3, antecedent="E", measures=["antecedent support"])
    again = pickle.loads(pickle.dumps(rule))
    assert isinstance(again, fim2opb.Rule)
    assert (len(again), again.antecedent_support) == (8, 0.5)
    assert repr(again).endswith("conviction=inf, antecedent_support=0.5)")


def test_a_column_stands_for_its_items():
    table = [{"Sky": sky, "Wind": wind} for sky, wind in [("sun", "calm"), ("rain", "gale")] * 2]
    found = fim2opb.rules(table, 2, consequent_from="WIND=*", ignore_case=True, min_confidence=0)
    assert sorted(rule.consequent[0].lower() for rule in found) == ["wind=calm", "wind=gale"]
    with pytest.raises(fim2opb.InputError, match=r"column 'Wnd'\. Did you mean 'Wind'"):
        fim2opb.rules(table, 2, consequent_from="Wnd=*")


def test_conditions_on_the_sides_prune_the_search():
    """There are 2^60 frequent itemsets."""
    rows, basket = [[f"i{k}" for k in range(60)]] * 2, ["i1", "i2"]
    assert fim2opb.rules(rows, 2, antecedent_from=basket, max_consequent=1).count() == 3 * 58 + 2
    assert fim2opb.rules(rows, 2, antecedent_from=basket, consequent_from=["i3", "i4"]).count() == 9


def test_one_itemset_with_a_vast_number_of_rules_can_be_stopped():
    items = [f"i{k}" for k in range(50)]
    assert len(fim2opb.rules([items], 1, include=items).head(70_000)) == 70_000
    with pytest.raises(fim2opb.LimitReached):
        fim2opb.rules([items], 1, include=items, timeout=0.2, top=1).head(1)


def test_an_instance_gives_rules(tmp_path):
    rows = random_rows(3, 6, 15, 0.7)
    fim2opb.compile(write_rows(tmp_path / "rows", rows), 3, reduce=True).write(tmp_path / "i.opb")
    options = {"consequent_from": ["a", "b"], "non_redundant": True, "min_confidence": "0.5"}
    found = fim2opb.rules(tmp_path / "i.opb", sort=True, **options)
    assert [rule[:2] for rule in found] == [r[:2] for r in wanted_rules(rows, 3, options)] != []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"antecedent": "A", "consequent": "A"}, "cannot be on both sides"),
        ({"antecedent": "A", "antecedent_from": "D"}, "contradicts antecedent_from"),
        ({"consequent": "A", "antecedent_from": "A"}, "contradict each other"),
        ({"consequent": ["A", "D"], "max_consequent": 1}, "contradicts max_consequent=1"),
        ({"max_size": 1}, "at least 2 items .* contradicts max_size=1"),
        ({"include": "H", "antecedent_from": "A", "consequent_from": "D"}, "contradicts"),
        ({"include": ["A", "D", "H"], "max_size": 2}, "contradicts max_size=2"),
        ({"consequent": "A", "exclude": "A"}, "both included and excluded"),
        ({"max_support": 2}, "contradicts the minimum support of 3"),
        ({"having": "confidence < 0.5"}, "contradicts the default min_confidence of 0.8"),
        ({"having": "2 > lift", "min_lift": 2}, "contradicts min_lift 2"),
        ({"having": ["lift > 3", "1 < lift <= 3"]}, "contradicts lift > 3"),
        ({"having": "confidence > 80"}, "from 0 to 1"),
        ({"having": "lfit > 2"}, "no measure 'lfit'. Did you mean 'lift'"),
        ({"having": "lift"}, "needs comparisons"),
        ({"having": "lift >"}, "no condition"),
        ({"having": "lift > 'a'"}, "only measures, numbers"),
        ({"having": "__import__('os').getpid() > 0"}, "only measures, numbers"),
        ({"having": "not " * 300 + "lift > 1"}, "nests over"),
        ({"having": "lift" + "+1" * 900 + " > 1"}, "nests over"),
        ({"sort_by": "best"}, "no measure 'best'"),
        ({"measures": "lift,,"}, "no measure ''"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_is_refused(options, message):
    with pytest.raises(fim2opb.UsageError, match=message):
        fim2opb.rules(TABLE1_PATH, 3, **options)


def test_a_stopped_sort_writes_what_it_found(tmp_path):
    rows = random_rows(3, 26, 40, 0.95)
    path = tmp_path / "rules.csv"
    with (
        pytest.raises(fim2opb.LimitReached),
        pytest.warns(UserWarning, match="the sorted list has gaps"),
    ):
        fim2opb.rules(rows, 1, sort=True, timeout=1).write(path)
    confidences = [float(line.split(",")[4]) for line in path.read_text().splitlines()[1:]]
    assert confidences
    assert confidences == sorted(confidences, reverse=True)
