"""Constraints as objects that compose. The `--where` parser builds the same objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from fim2opb.data.names import clean
from fim2opb.errors import UsageError
from fim2opb.quantities import Amount, exact

DEEPEST_NESTING = 64


class Node(NamedTuple):
    """The tree under the objects. Arguments are nodes or plain values."""

    op: str
    args: tuple[Any, ...] = ()
    depth: int = 0


def node(op: str, *args: Any) -> Node:
    if op in ("and", "or", "union", "intersection"):
        args = tuple(inner for arg in args for inner in (arg.args if arg.op == op else (arg,)))
    depth = 1 + max((arg.depth for arg in args if isinstance(arg, Node)), default=0)
    if depth > DEEPEST_NESTING + 8:
        raise UsageError(f"A constraint nests over {DEEPEST_NESTING} deep, the limit. Flatten it.")
    return Node(op, args, depth)


def rewrite(tree: Node, change: Callable[[Node], Node]) -> Node:
    """Applies `change` to every node, leaves first."""
    args = (rewrite(arg, change) if isinstance(arg, Node) else arg for arg in tree.args)
    return change(node(tree.op, *args))


def walk(tree: Node) -> Iterable[Node]:
    yield tree
    for arg in tree.args:
        if isinstance(arg, Node):
            yield from walk(arg)


ONE, TRANSACTIONS = node("one"), node("transactions")
EACH = node("pattern", 0)  # the itemset; among several patterns, each in turn


class Condition:
    """True or false of an itemset. Combine with `&`, `|`, `~`, `implies` and `iff`."""

    def __init__(self, tree: Node) -> None:
        self._tree = tree

    def __and__(self, other: Condition) -> Condition:
        return all_of(self, other)

    def __or__(self, other: Condition) -> Condition:
        return any_of(self, other)

    def __invert__(self) -> Condition:
        return Condition(node("not", self._tree))

    def implies(self, other: Condition) -> Condition:
        return ~self | other

    def iff(self, other: Condition) -> Condition:
        return Condition(node("iff", self._tree, tree_of(other)))

    def __bool__(self) -> bool:
        raise UsageError(
            "A constraint has no truth value in Python. Use &, | and ~ in place of and, or and "
            "not, and write 2 <= size <= 4 as (size >= 2) & (size <= 4)."
        )


def tree_of(condition: Condition) -> Node:
    if not isinstance(condition, Condition):
        raise UsageError(
            f"{condition!r} is no constraint. Write item('name') for an item, and put "
            "comparisons in parentheses: (size >= 2) & item('a')."
        )
    return condition._tree


class Quantity:
    """A linear sum of measures. Compare it to get a `Condition`."""

    def __init__(self, terms: Mapping[Node, Fraction], reads_as_share: bool = False) -> None:
        self._terms = terms
        self._reads_as_share = reads_as_share  # like 0.05, which beside `support` is a fraction

    def __add__(self, other: Operand) -> Quantity:
        terms = dict(self._terms)
        for measure, factor in quantity(other)._terms.items():
            terms[measure] = terms.get(measure, Fraction(0)) + factor
        return Quantity(terms)

    def __mul__(self, other: Operand) -> Quantity:
        for constant, varying in ((quantity(other), self), (self, quantity(other))):
            if constant._terms.keys() == {ONE}:
                return Quantity({m: f * constant._terms[ONE] for m, f in varying._terms.items()})
        raise UsageError("Constraints are linear: one side of * must be a number.")

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Operand) -> Quantity:
        return self + quantity(other) * -1

    def __rsub__(self, other: Operand) -> Quantity:
        return quantity(other) - self

    def _against(self, other: Quantity) -> Quantity:
        counts_rows = all(measure.op in ("support", "overlap") for measure in other._terms)
        return (
            Quantity({TRANSACTIONS: self._terms[ONE]})
            if self._reads_as_share and counts_rows
            else self
        )

    def _compare(self, relation: str, other: Operand) -> Condition:
        right = quantity(other)
        difference = self._against(right) - right._against(self)
        terms = (node("term", f, measure) for measure, f in difference._terms.items() if f)
        return Condition(node("compare", relation, *terms))

    def __ge__(self, other: Operand) -> Condition:
        return self._compare(">=", other)

    def __gt__(self, other: Operand) -> Condition:
        return self._compare(">", other)

    def __le__(self, other: Operand) -> Condition:
        return quantity(other)._compare(">=", self)

    def __lt__(self, other: Operand) -> Condition:
        return quantity(other)._compare(">", self)

    def __eq__(self, other: Operand) -> Condition:  # type: ignore[override]
        return self._compare("==", other)

    def __ne__(self, other: Operand) -> Condition:  # type: ignore[override]
        return ~self._compare("==", other)


Operand = Quantity | Amount | Decimal


def quantity(value: Operand) -> Quantity:
    if isinstance(value, Quantity):
        return value
    text = str(value).strip()
    number = exact(value if isinstance(value, Fraction) else text, "A constant")
    if text.endswith("%"):
        return Quantity({TRANSACTIONS: number})
    return Quantity({ONE: number}, reads_as_share=0 < number <= 1 and not text.isdigit())


def _measure(op: str, *args: Any) -> Quantity:
    return Quantity({node(op, *args): Fraction(1)})


class ItemSet:
    """A pattern, fixed items, or their union `|`, intersection `&` or difference `-`."""

    def __init__(self, tree: Node) -> None:
        self._tree = tree

    def __or__(self, other: ItemSet) -> ItemSet:
        return ItemSet(node("union", self._tree, other._tree))

    def __and__(self, other: ItemSet) -> ItemSet:
        return ItemSet(node("intersection", self._tree, other._tree))

    def __sub__(self, other: ItemSet) -> ItemSet:
        return ItemSet(node("difference", self._tree, other._tree))

    def __eq__(self, other: ItemSet) -> Condition:  # type: ignore[override]
        return Condition(node("same", self._tree, other._tree))

    def __ne__(self, other: ItemSet) -> Condition:  # type: ignore[override]
        return ~(self == other)

    def __le__(self, other: ItemSet) -> Condition:
        return (self - other).size <= 0

    def __lt__(self, other: ItemSet) -> Condition:
        return (self <= other) & (self != other)

    def has(self, name: object) -> Condition:
        return Condition(node("has", self._tree, clean(name)))

    @property
    def size(self) -> Quantity:
        return _measure("size", self._tree)

    @property
    def support(self) -> Quantity:
        return _measure("support", self._pattern())

    def sum(self, column: str) -> Quantity:
        return _measure("sum", self._pattern(), clean(column))

    def avg(self, column: str) -> Quantity:
        return _measure("avg", self._pattern(), clean(column))

    def _pattern(self) -> Node:
        if self._tree.op != "pattern":
            raise UsageError("Only size takes a set expression. Name one pattern here, like P1.")
        return self._tree


itemset = ItemSet(EACH)
size = itemset.size
support = itemset.support


def item(name: object) -> Condition:
    """The itemset holds this item."""
    return itemset.has(name)


def all_of(*conditions: Condition) -> Condition:
    return Condition(node("and", *map(tree_of, conditions)))


def any_of(*conditions: Condition) -> Condition:
    return Condition(node("or", *map(tree_of, conditions)))


def count(*what: object) -> Quantity:
    """How many of these items the itemset holds, or of these conditions it meets."""
    return _measure("count", *(tree_of(w if isinstance(w, Condition) else item(w)) for w in what))


def total(values: str | Mapping[Any, Amount | Decimal]) -> Quantity:
    """The sum over the itemset of a column of `item_data`, or of weights given by item."""
    if isinstance(values, str):
        return itemset.sum(values)
    weights = {
        node("count", tree_of(item(k))): exact(str(v), "A weight") for k, v in values.items()
    }
    return Quantity(weights)


def average(column: str) -> Quantity:
    return itemset.avg(column)


def pattern(number: int) -> ItemSet:
    """P1, P2, ... of a set of patterns."""
    if number < 1:
        raise UsageError(f"There is no pattern P{number}. They are numbered from P1.")
    return ItemSet(node("pattern", number))


def items(*names: object) -> ItemSet:
    return ItemSet(node("items", *map(clean, names)))


def overlap(*pair: ItemSet) -> Quantity:
    """How many transactions two patterns share. Without arguments: each pair in turn."""
    if len(pair) not in (0, 2):
        raise UsageError("overlap takes two patterns, or none to mean every pair.")
    return _measure("overlap", *(each._pattern() for each in pair))


def cover_items(*patterns: ItemSet) -> Condition:
    """Every item is in one of these patterns; without arguments, in one of all."""
    return Condition(node("cover_items", *(each._pattern() for each in patterns)))


def cover_transactions(*patterns: ItemSet) -> Condition:
    """Every transaction holds one of these patterns; without arguments, one of all."""
    return Condition(node("cover_transactions", *(each._pattern() for each in patterns)))
