"""Constraints on one itemset, `--top`, and the `--where` language."""

import operator
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    CARDINALITIES,
    MORE,
    TABLE1,
    TABLE1_PATH,
    TARGETS,
    brute_force,
    cli,
    mined,
    need,
    random_rows,
)

import fim2opb
from fim2opb import InputError, UsageError
from fim2opb import where as w

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PRICES = {"a": "0.1", "b": "0.2", "c": "1.25", "d": "-0.5", "e": "30.01"}
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def cost(x):
    return sum(Fraction(PRICES[name]) for name in x)


# Each expression comes as text, as composed objects, and as plain Python for brute force.
MEASURES = [
    ("size", w.size, lambda x, s: len(x), ["1", "2", "3"]),
    ("support", w.support, lambda x, s: s, ["1", "2", "4", "5"]),
    (
        "count(a, b, 'c')",
        w.count("a", "b", "c"),
        lambda x, s: len(x & {"a", "b", "c"}),
        ["0", "1", "2"],
    ),
    ("sum(price)", w.total("price"), lambda x, s: cost(x), ["0.3", "1.45", "-0.2", "30"]),
    ("avg(price)", w.average("price"), lambda x, s: cost(x) / len(x), ["0.15", "0.5", "10"]),
    ("2 * size - support", 2 * w.size - w.support, lambda x, s: 2 * len(x) - s, ["0", "2"]),
]
CONNECTIVES = [
    ("and", operator.and_, operator.and_),
    ("or", operator.or_, operator.or_),
    ("->", w.Condition.implies, operator.le),
    ("<->", w.Condition.iff, operator.eq),
]


@st.composite
def comparisons(draw):
    text, composed, measure, constants = draw(st.sampled_from(MEASURES))
    sign, constant = draw(st.sampled_from(list(RELATIONS))), draw(st.sampled_from(constants))
    relation = RELATIONS[sign]
    return (
        f"{text} {sign} {constant}",
        relation(composed, constant),
        lambda x, s: relation(measure(x, s), Fraction(constant)),
    )


def negated(a):
    return f"not ({a[0]})", ~a[1], lambda x, s: not a[2](x, s)


def joined(a, connective, b):
    word, compose, evaluate = connective
    return (
        f"({a[0]}) {word} ({b[0]})",
        compose(a[1], b[1]),
        lambda x, s: evaluate(a[2](x, s), b[2](x, s)),
    )


expressions = st.recursive(
    st.sampled_from("abcde").map(lambda n: (n, w.item(n), lambda x, s: n in x)) | comparisons(),
    lambda inner: (
        inner.map(negated) | st.builds(joined, inner, st.sampled_from(CONNECTIVES), inner)
    ),
    max_leaves=5,
)
cases = {
    "expression": expressions,
    "seed": st.integers(0, 1000),
    "threshold": st.integers(1, 4),
    "target": st.sampled_from([*TARGETS, "maximal-constrained"]),
}


def check(expression, seed, threshold, target, composed=False, **options):
    rows = [*random_rows(seed, 5, 7), ["a", "b"], ["a", "b"], ["c", "d", "e"]]
    prices = {"item_data": {"price": PRICES}} if "price" in expression[0] else {}
    found = mined(
        rows, threshold, target=target, where=expression[int(composed)], **prices, **options
    )
    assert found == brute_force(rows, threshold, target, expression[2]), expression[0]


@settings(max_examples=125 * MORE)
@given(**cases, composed=st.booleans())
def test_random_expressions_on_native(**case):
    check(**case)


@settings(max_examples=60 * MORE)
@given(**cases, search=st.sampled_from(["simple", "lsm", "cmg", "ld"]), dual=st.booleans())
def test_random_expressions_on_pysat(**case):
    check(**case)


@pytest.mark.parametrize("cardinality", CARDINALITIES)
@settings(max_examples=20 * MORE)
@given(**cases)
def test_random_expressions_through_cnf(cardinality, **case):
    check(**case, solver="pysat", cardinality=cardinality)


@pytest.mark.parametrize(
    "solver", ["minisatp", "cadical", "clasp", "roundingsat", "exact", "cpsat", "scip"]
)
@settings(max_examples=15 * MORE)
@given(**cases)
def test_random_expressions_on_other_solvers(solver, **case):
    need(solver)
    check(**case, solver=solver)


@settings(max_examples=40)
@given(
    expression=expressions,
    seed=cases["seed"],
    target=st.sampled_from(["maximal", "closed", "all", "generators"]),
)
def test_random_expressions_in_cubes(**case):
    check(**case, threshold=2, solver="pysat", split=True)


@pytest.mark.parametrize("solver", ["native", "pysat"])
@pytest.mark.parametrize("target", [*TARGETS, "maximal-constrained"])
def test_the_flags(solver, target):
    rows = random_rows(5, 8, 20, 0.7)
    without_b = [[name for name in row if name != "b"] for row in rows]
    wanted = brute_force(
        without_b, 4, target, lambda x, s: 2 <= len(x) <= 4 and s <= 7 and "a" in x
    )
    assert wanted
    options = {"min_size": 2, "max_size": 4, "max_support": "39%", "include": "a", "exclude": ["b"]}
    assert mined(rows, 4, target=target, solver=solver, **options) == wanted


@pytest.mark.parametrize(
    ("text", "meets"),
    [
        ("39 or 48 and not 7", lambda x, s: "39" in x or ("48" in x and "7" not in x)),
        ("39 -> 48 -> 7", lambda x, s: not {"39", "48"} <= x or "7" in x),
        ("39<->48", lambda x, s: ("39" in x) == ("48" in x)),
        ("2 <= size <= 3", lambda x, s: 2 <= len(x) <= 3),
        ("size=2", lambda x, s: len(x) == 2),
        ("size=large AND NOT semi-sweet", lambda x, s: "size=large" in x and "semi-sweet" not in x),
        ("semi-sweet->'and'", lambda x, s: "semi-sweet" not in x or "and" in x),
        (r'"say \"hi\""', lambda x, s: 'say "hi"' in x),
        ("support >= 50%", lambda x, s: s >= 6),
        ("support > 0.25", lambda x, s: s > 3),
        ("count(39, 48 and 7) = 1", lambda x, s: ("39" in x) != ({"48", "7"} <= x)),
    ],
)
def test_syntax(text, meets):
    names = dict(
        zip(
            "abcdefg", ["39", "48", "7", "size=large", "semi-sweet", "and", 'say "hi"'], strict=True
        )
    )
    rows = [[names[letter] for letter in row] for row in random_rows(2, 7, 12)]
    assert mined(rows, 2, target="all", where=text) == brute_force(rows, 2, "all", meets)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A and", "column 6: expected an item"),
        ("A and (D or H", r"column 14: expected '\)'"),
        ("whole milk", "column 7: .* needs quotes"),
        ('A or "D', "column 6: this quote is never closed"),
        ("size >= many", "column 9: expected a number"),
        ("size * support > 3", "linear"),
        ("__import__('os').getcwd()", "column 11"),
        ("(" * 5000 + "A" + ")" * 5000, "nests over 64 deep"),
        ("not " * 5000 + "A", "nests over 64 deep"),
        (" <-> ".join("A" * 5000), "nests over 64 deep"),
        ("A or " * 30000 + "A", "the limit is 100,000"),
    ],
    ids=lambda value: value[:20],
)
def test_syntax_errors(text, message):
    with pytest.raises(InputError, match=message):
        fim2opb.mine(TABLE1, 2, where=text)


def test_long_and_deep_expressions_within_the_limits():
    wanted = brute_force(TABLE1, 3, "maximal", lambda x, s: "A" in x)
    assert mined(TABLE1, 3, where="A or " * 5000 + "A") == wanted
    assert mined(TABLE1, 3, where="(A or (A and " * 30 + "A" + "))" * 30) == wanted


@settings(max_examples=200)
@given(
    st.lists(
        st.sampled_from(
            [
                *"()<>=!,\"'{}&|+*- 1.%A\\",
                "size",
                "sum(",
                "count(",
                "overlap",
                "P1",
                "P3",
                " in ",
                " or ",
                "not ",
                "avg(",
            ]
        )
    ),
    st.booleans(),
)
def test_any_text_is_parsed_or_refused(pieces, as_set):
    try:
        found = (
            fim2opb.patterns(TABLE1, 2, 3, where="".join(pieces))
            if as_set
            else fim2opb.mine(TABLE1, 3, where="".join(pieces))
        )
    except (InputError, UsageError) as error:
        outcome = str(error)
    else:
        outcome = found.count() <= 16
    assert outcome


def test_an_unknown_item_suggests_the_nearest():
    with pytest.raises(InputError, match=r"no item 'whole mlik'\. Did you mean 'whole milk'"):
        fim2opb.mine([["whole milk", "soda"]], 1, include="whole mlik")


def test_python_operators_that_would_mislead_are_refused():
    with pytest.raises(UsageError, match="no truth value"):
        w.item("a") and w.item("b")


def test_weights_given_directly():
    wanted = brute_force(
        TABLE1, 2, "all", lambda x, s: 2 * ("A" in x) + Fraction(1, 10) * ("N" in x) > 2
    )
    assert mined(TABLE1, 2, target="all", where=w.total({"A": 2, "N": 0.1}) > 2) == wanted


def test_item_data_is_exact_and_complete(tmp_path):
    prices, rows = tmp_path / "prices.csv", [["a", "b", "c"]]
    prices.write_text("Prices\nitem;price\na;0,1\nb;0,2\n")
    options = {"target": "all", "where": "sum(price) == 0.3", "item_data": prices}
    assert mined(rows, 1, exclude="c", **options) == {frozenset("ab"): 1}
    with pytest.raises(InputError, match="no price for 'c'"):
        fim2opb.mine(rows, 1, **options)
    with pytest.raises(InputError, match=r"no column 'prize'\. Did you mean 'price'"):
        fim2opb.mine(rows, 1, where="sum(prize) < 1", item_data=prices)


def test_an_empty_answer_names_the_likely_cause():
    assert (
        "--target maximal-constrained"
        in cli("enumerate", TABLE1_PATH, "-s", "3", "--max-size", "1").stderr
    )
    assert "most frequent item has support 5" in cli("enumerate", TABLE1_PATH, "-s", "6").stderr


def ranked(itemsets):
    return sorted(
        ((tuple(sorted(x)), s) for x, s in itemsets.items()), key=lambda p: (-p[1], len(p[0]), p[0])
    )


@pytest.mark.parametrize("solver", ["native", "pysat"])
@pytest.mark.parametrize("few_ties", [True, False])
@pytest.mark.parametrize(
    ("target", "threshold"),
    [
        ("all", None),
        ("closed", None),
        (None, None),
        ("maximal", 3),
        ("generators", None),
        ("all", 6),
    ],
)
def test_top(monkeypatch, solver, target, threshold, few_ties):
    monkeypatch.setattr("fim2opb.queries.itemsets.top._MOST_TIES_LISTED", 1000 if few_ties else 1)
    rows = random_rows(7, 6, 12)
    wanted = ranked(brute_force(rows, threshold or 1, target or "closed", lambda x, s: len(x) >= 2))
    for top in (1, 4, 9, 500):
        found = fim2opb.mine(rows, threshold, target=target, top=top, min_size=2, solver=solver)
        assert [(x.items, x.support) for x in found] == wanted[:top]


def test_top_among_exponentially_many_ties():
    found = fim2opb.mine([list(range(60))], target="all", top=62)
    assert [x.items for x in found] == [*((k,) for k in range(60)), (0, 1), (0, 2)]


def test_sort_comes_before_limit():
    rows = random_rows(1, 9, 30)
    found = fim2opb.mine(rows, 2, target="all", sort=True, limit=40)
    assert [(x.items, x.support) for x in found] == ranked(brute_force(rows, 2, "all"))[:40]
