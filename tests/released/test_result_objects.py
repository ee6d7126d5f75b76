"""What the released Python functions return, and what plugins build on."""

import dataclasses
import inspect
import pickle

import pytest

import fim2opb
from fim2opb import plugins, where

ROWS = [["a", "b", "c"], ["a", "b"], ["a", "c"], ["b"]]
WON = [{"items": row, "won": "c" in row} for row in ROWS]
# Each with the number of its results, the first title of its table, and its frame's columns.
QUERIES = {
    "itemsets": (lambda: fim2opb.mine(ROWS, 2), 2, "items", "support itemsets"),
    "with a class": (lambda: fim2opb.mine(WON, 2, class_col="won"), 2, "items", "support itemsets"),
    "best": (
        lambda: fim2opb.mine(ROWS, 2, maximize=where.size, top=2, transactions=True),
        2,
        "items",
        "support itemsets score transactions",
    ),
    "contrast": (
        lambda: fim2opb.contrast(WON, class_col="won", top=3),
        3,
        "pattern",
        "support itemsets positives negatives score",
    ),
    "sets": (
        lambda: fim2opb.patterns(ROWS, 2, 2, transactions=True),
        1,
        "P1",
        "set pattern support itemsets",
    ),
    "rules": (
        lambda: fim2opb.rules(ROWS, 2, measures="p_value"),
        1,
        "antecedent",
        "antecedents consequents support confidence lift leverage conviction antecedent_support "
        "consequent_support representativity zhangs_metric jaccard certainty kulczynski p_value",
    ),
}


@pytest.mark.parametrize("kind", QUERIES)
def test_lazy_results(tmp_path, kind):
    ask, count, title, _ = QUERIES[kind]
    found = ask()
    assert found.count() == len(list(found)) == count
    assert found.head(n=1) == list(found)[:1]
    assert found.head() == list(found)
    assert found.summary.startswith("Read the list as ")
    assert repr(found).split()[0] == title
    assert f">{title}</th>" in found._repr_html_()
    assert f">{title}</th>" in found.head()._repr_html_()
    for format in ("fimi", "csv", "jsonl", "spmf", "table", "html")[: 5 if kind == "sets" else 6]:
        assert found.write(tmp_path / "out", format) == count


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("kind", QUERIES)
def test_frames(kind, library):
    pytest.importorskip(library)
    ask, _, _, columns = QUERIES[kind]
    frame = getattr(ask(), f"to_{library}")()
    assert " ".join(title.replace(" ", "_") for title in frame.columns) == columns
    assert next(iter(frame["support"])) == 0.5
    items = next(iter(frame["antecedents" if kind == "rules" else "itemsets"]))
    assert isinstance(items, frozenset) == (library == "pandas")


def test_a_scored_itemset():
    (best,) = fim2opb.contrast(WON, class_col="won", top=1)
    assert isinstance(best, fim2opb.Itemset)
    assert dataclasses.asdict(pickle.loads(pickle.dumps(best))) == {
        "items": ("c",),
        "support": 2,
        "frequency": 0.5,
        "transactions": None,
        "score": 0.25,
        "positives": 2,
        "negatives": 0,
    }
    (longest,) = fim2opb.mine(ROWS, maximize="size")
    assert (longest.score, type(longest.score), longest.positives) == (3, int, None)
    assert (len(longest), list(longest), "a" in longest) == (3, ["a", "b", "c"], True)


def test_further_measures_are_attributes():
    (rule,) = fim2opb.rules(ROWS, 2, measures="jaccard", sort_by="kulczynski")
    assert isinstance(rule, fim2opb.Rule)
    assert (len(rule), rule.jaccard, rule.kulczynski) == (8, 2 / 3, 5 / 6)


def test_constraints_on_classes():
    wanted = (where.positives == 2) & (where.negatives == 0)
    found = fim2opb.mine(WON, 1, target="generators", class_col="won", where=wanted)
    assert [itemset.items for itemset in found] == [("c",)]
    wanted = (where.pattern(1).positives == 2) & (where.pattern(2).negatives == 1)
    assert fim2opb.patterns(WON, 2, 2, class_col="won", where=wanted).count() == 1


def test_a_verdict():
    right, wrong = (fim2opb.verify(ROWS, lists, 2) for lists in ([{*"ab"}, {*"ac"}], [{*"ab"}]))
    assert (bool(right), right.ok, right.fault, right.itemset) == (True, True, None, ())
    assert (bool(wrong), wrong.ok, wrong.fault) == (False, False, "missing")
    assert (wrong.itemset, str(wrong)) == (("a", "c"), wrong.message)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: fim2opb.contrast(WON, class_col="won", target="all", limit=1),
        lambda: fim2opb.mine(ROWS, maximize="size", sort=True),
        lambda: fim2opb.mine(ROWS, encoding="compact", size_limit="1G", polarity="auto"),
        lambda: fim2opb.patterns(ROWS, 1, sort=False, top=None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_options_that_change_little_are_accepted(ask):
    assert ask().count() == 1


def test_what_plugins_build_on():
    assert plugins.Dialect._fields[:4] == (
        "cnf", "positive_literals", "extended_header", "no_objective"
    )  # fmt: skip
    for backend in (plugins.ExternalBackend, plugins.LibraryBackend):
        assert (backend.integer_bits, type(backend.install)) == (64, str)
        assert isinstance(backend.takes, frozenset)
    for method, parameters in [
        (plugins.ExternalBackend.arguments, ["optimising"]),
        (plugins.LibraryBackend.open, ["model"]),
        (plugins.Solver.add, ["linear"]),
        (plugins.Solver.solve, ["call"]),
    ]:
        assert list(inspect.signature(method).parameters)[1:] == parameters
