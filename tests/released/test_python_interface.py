"""The released Python interface. A change that needs an edit here breaks a user's program."""

import dataclasses
import inspect
import pickle

import pytest

import fim2opb
from fim2opb import where

ROWS = [["a", "b", "c"], ["a", "b"], ["a", "c"], ["b"]]
COMPILE_KEYWORDS = """input_format separator header id_column label transaction_col item_col
    drop_col bins binning decimal ignore_case text_encoding skip_lines sheet target min_size
    max_size max_support include exclude where item_data encoding positive_literals cardinality
    reduce dual size_limit item_separator quantity_col weight_col class_col positive"""
SEARCH_KEYWORDS = f"""{COMPILE_KEYWORDS} solver solver_path solver_command solver_dialect
    solver_arg search blocking removal faithful grow split render_once keep_files polarity
    transaction_polarity branch_on_items var_decay clause_decay jobs timeout memory_limit
    scheduler limit sort stats"""
KEYWORDS = {
    "mine": f"{SEARCH_KEYWORDS} top transactions checkpoint maximize minimize",
    "patterns": f"{SEARCH_KEYWORDS} top transactions checkpoint maximize minimize",
    "rules": f"""{SEARCH_KEYWORDS} min_confidence min_lift antecedent consequent max_consequent
        sort_by top having non_redundant antecedent_from consequent_from measures""",
    "compile": f"{COMPILE_KEYWORDS} k objective extended_header maximize minimize measure",
}
CHOICES = {
    "input_format": "basket matrix table long packed arff",
    "label": "first last",
    "binning": "frequency width thresholds",
    "target": "maximal closed all generators minimal-infrequent maximal-constrained",
    "encoding": "auto clausal compact",
    "cardinality": "totalizer seqcounter sortnet cardnet bdd",
    "solver": "native minisatp roundingsat sat4j clasp cadical pysat exact",
    "search": "allsat simple lsm cmg ld",
    "blocking": "compact subsets items model",
    "removal": "rewrite incremental fixed",
    "polarity": "auto positive negative none",
    "transaction_polarity": "auto positive negative none",
}


def test_the_names():
    names = """Fim2opbError InputError Itemset LimitReached OutputError Rule SolverError UsageError
        compile contrast mine patterns rules verify"""
    assert set(names.split()) <= set(fim2opb.__all__) <= set(dir(fim2opb))
    assert all(callable(getattr(fim2opb, name)) for name in names.split())
    assert isinstance(fim2opb.__version__, str)


@pytest.mark.parametrize(
    ("name", "code", "is_value_error"),
    [
        ("InputError", 2, True),
        ("UsageError", 2, True),
        ("OutputError", 2, False),
        ("LimitReached", 3, False),
        ("SolverError", 4, False),
    ],
)
def test_the_errors(name, code, is_value_error):
    error = pickle.loads(pickle.dumps(getattr(fim2opb, name)("cause")))
    assert isinstance(error, fim2opb.Fim2opbError)
    assert (str(error), error.exit_code) == ("cause", code)
    assert isinstance(error, ValueError) == is_value_error


def test_a_limit_says_which_it_is():
    with pytest.raises(fim2opb.LimitReached) as caught:
        fim2opb.mine(ROWS, memory_limit=1).count()
    assert caught.value.limit == "memory"


@pytest.mark.parametrize("name", KEYWORDS)
def test_arguments_and_keywords(name):
    function = getattr(fim2opb, name)
    positional = {"data": ROWS} | ({"k": 2} if name == "patterns" else {}) | {"min_support": 2}
    assert list(inspect.signature(function).parameters)[: len(positional)] == list(positional)
    found = function(**positional, **dict.fromkeys(KEYWORDS[name].split()))
    assert found.summary == (
        "Read the list as baskets: 4 transactions, 3 items; minimum support 2 (50%)."
    )
    with pytest.raises(fim2opb.UsageError, match="'colour' is not an option"):
        function(**positional, colour=1)


@pytest.mark.filterwarnings("ignore:Read won.csv")
def test_the_keywords_of_contrast_and_verify(files):
    shared = dict.fromkeys(set(SEARCH_KEYWORDS.split()) - {"sort", "class_col"})
    own = dict.fromkeys(["measure", "top", "transactions"])
    assert fim2opb.contrast("won.csv", 2, class_col="won", **shared, **own).count() == 3
    assert fim2opb.verify(ROWS, "maximal.txt", 2, class_col=None, certificate=None, **shared)
    assert list(inspect.signature(fim2opb.contrast).parameters)[:2] == ["data", "min_support"]
    parameters = list(inspect.signature(fim2opb.verify).parameters)
    assert parameters[:3] == ["data", "results", "min_support"]


@pytest.mark.parametrize("keyword", CHOICES)
def test_the_choices(keyword):
    with pytest.raises(fim2opb.UsageError, match="cannot be 'x'") as caught:
        fim2opb.mine(ROWS, **{keyword: "x"})
    offered = str(caught.value).partition("Choose ")[2].rstrip(".").split(", ")
    assert set(CHOICES[keyword].split()) <= set(offered)


def test_itemsets(tmp_path):
    found = fim2opb.mine(ROWS, 2, sort=True)
    assert list(found) == [fim2opb.Itemset(("a", "b"), 2, 0.5), fim2opb.Itemset(("a", "c"), 2, 0.5)]
    assert found.count() == found.write(path=tmp_path / "out", format="spmf") == 2
    assert (found.stats["itemsets"], found.stats["complete"]) == (2, True)
    (only,) = fim2opb.mine(ROWS, transactions=True)
    assert dataclasses.asdict(only) == {
        "items": ("a", "b", "c"),
        "support": 1,
        "frequency": 0.25,
        "transactions": (1,),
    }
    assert {pickle.loads(pickle.dumps(only))} == {only}
    with pytest.raises(dataclasses.FrozenInstanceError):
        only.support = 2


def test_sets_of_patterns(tmp_path):
    found = fim2opb.patterns(ROWS, 2, 2)
    assert list(found) == [tuple(fim2opb.mine(ROWS, 2, sort=True))]
    assert found.count() == found.write(tmp_path / "out", "csv") == found.stats["itemsets"] == 1


def test_rules(tmp_path):
    found = fim2opb.rules(ROWS, 2, target="all")
    assert list(found) == [(("c",), ("a",), 2, 0.5, 1.0, 4 / 3, 0.125, float("inf"))]
    assert " ".join(fim2opb.Rule._fields) == (
        "antecedent consequent support frequency confidence lift leverage conviction"
    )
    assert found.count() == found.write(path=tmp_path / "out", format="jsonl") == 1


def test_a_compiled_instance(tmp_path):
    instance = fim2opb.compile(ROWS, 2)
    assert instance.write(path=tmp_path / "instance", format="opb") is None
    assert (instance.variables, instance.constraints) == (7, 12)


def test_the_columns_of_frames():
    pytest.importorskip("pandas")
    for found, columns in [
        (fim2opb.mine(ROWS), "support itemsets"),
        (fim2opb.mine(ROWS, transactions=True), "support itemsets transactions"),
        (fim2opb.patterns(ROWS, 2, 2), "set pattern support itemsets"),
    ]:
        assert " ".join(found.to_pandas()) == columns
    assert " ".join(list(fim2opb.rules(ROWS).to_pandas())[:7]) == (
        "antecedents consequents support confidence lift leverage conviction"
    )


def test_constraints_on_one_itemset():
    a, b, c = map(where.item, "abc")
    wanted = where.all_of(
        where.any_of(a, b) & (~c | b) & a.implies(b) & a.iff(b),
        (2 * where.size - where.support + 1 > 2) & (3 - where.count("a", c) * 1 != 1),
        (where.total("price") <= 3) & (where.average("price") < 2) & (where.total({"a": 2}) == 2),
    )
    assert isinstance(wanted, where.Condition)
    prices = {"price": {"a": 1, "b": 2, "c": 4}}
    wanted = pickle.loads(pickle.dumps(wanted))
    found = fim2opb.mine(ROWS, 1, target="all", where=[wanted, "size >= 1"], item_data=prices)
    assert [itemset.items for itemset in found] == [("a", "b")]


def test_constraints_on_sets():
    first, second = where.pattern(1), where.pattern(2)
    wanted = [
        first.has("a") & (first.size == 2) & (second.support >= 3),
        (first.sum("price") == 5) & (second.avg("price") == 2),
        (first != second) & (first & second == where.items()) & (first - second <= first),
        (second < first | second) & (where.overlap() + where.overlap(second, first) == 2),
        where.cover_items() & where.cover_transactions(first, second),
    ]
    prices = {"price": {"a": 1, "b": 2, "c": 4}}
    (found,) = fim2opb.patterns(ROWS, 2, 1, target="all", where=wanted, item_data=prices)
    assert [pattern.items for pattern in found] == [("a", "c"), ("b",)]
