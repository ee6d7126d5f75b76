"""Constraints as objects that compose. The `--where` parser builds the same objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fim2opb.data.names import clean
from fim2opb.errors import UsageError
from fim2opb.model.tree import Node, node, walk
from fim2opb.quantities import Amount, Quotient, exact, quotient

ONE = node("one")
# Where a constant was taken for a simple fraction, this term has the way back to its digits.
AS_WRITTEN = node("as_written")
EACH = node("pattern", 0)  # the itemset; among several patterns, each in turn
EACH_PAIR = node("overlap")
CLASSES = ("positives", "negatives")


class Condition:
    """A statement that is true or false of an itemset.

    Combine with `&`, `|`, `~`, `implies` and `iff`.
    """

    def __init__(self, tree: Node) -> None:
        self._tree = tree

    def __and__(self, other: Condition) -> Condition:
        return all_of(self, other)

    def __or__(self, other: Condition) -> Condition:
        return any_of(self, other)

    def __invert__(self) -> Condition:
        return Condition(node("not", self._tree))

    def implies(self, other: Condition) -> Condition:
        """Holds unless this condition does and the other does not."""
        return ~self | other

    def iff(self, other: Condition) -> Condition:
        """Holds if both conditions do, or neither."""
        return Condition(node("iff", self._tree, tree_of(other)))

    def __bool__(self) -> bool:
        raise UsageError(
            "A constraint has no truth value in Python. Use &, | and ~ in place of and, or and "
            "not, and write 2 <= size <= 4 as (size >= 2) & (size <= 4)."
        )


def tree_of(condition: Condition) -> Node:
    """Refuses what is no `Condition`, which is mostly a missing pair of parentheses."""
    if not isinstance(condition, Condition):
        raise UsageError(
            f"{condition!r} is no constraint. Write item('name') for an item, and put "
            "comparisons in parentheses: (size >= 2) & item('a')."
        )
    return condition._tree


class Quantity:
    """A linear sum of measures. Compare it to get a `Condition`."""

    def __init__(
        self,
        terms: Mapping[Node, Fraction],
        share: Quotient | None = None,
        to_written: Fraction = Fraction(0),
    ) -> None:
        self._terms, self._to_written = terms, to_written
        self._share = share  # of a number like 0.05, which beside `support` is a fraction

    def __add__(self, other: Operand) -> Quantity:
        return sum_of([self, quantity(other)])

    def __mul__(self, other: Operand) -> Quantity:
        for constant, varying in ((quantity(other), self), (self, quantity(other))):
            if constant._terms.keys() == {ONE}:
                factor = constant._terms[ONE]
                terms = {measure: f * factor for measure, f in varying._terms.items()}
                return Quantity(terms, to_written=varying._to_written * factor)
        raise UsageError("Constraints are linear: one side of * must be a number.")

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Operand) -> Quantity:
        return self + quantity(other) * -1

    def __rsub__(self, other: Operand) -> Quantity:
        return quantity(other) - self

    def _against(self, other: Quantity) -> Quantity:
        counts_rows = all(measure.op in ("support", "overlap") for measure in other._terms)
        is_one_class = len(other._terms) == 1 and next(iter(other._terms)).op in CLASSES
        if is_one_class and (self._share or any(m.op == "share" for m in self._terms)):
            raise UsageError(
                "positives and negatives are counts. Compare one with a whole number; for a share "
                "of the cover, write positives >= 0.8 * support."
            )
        return _measure("share", self._share) if self._share and counts_rows else self

    def _compare(self, relation: str, other: Operand) -> Condition:
        right = quantity(other)
        difference = self._against(right) - right._against(self)
        factors = dict(difference._terms)
        if any(measure.op in ("sum", "avg") for measure in factors):
            factors[AS_WRITTEN] = difference._to_written
        terms = (node("term", f, measure) for measure, f in factors.items() if f)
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
        return self._compare("!=", other)


Operand = Quantity | Amount | Decimal


def quantity(value: Operand) -> Quantity:
    """A number as a constant; a percentage as that share of the transactions."""
    if isinstance(value, Quantity):
        return value
    text = str(value).strip()
    number = _constant(value, "A constant")
    if text.endswith("%"):
        return _measure("share", number)
    reads_as_share = 0 < number.value <= 1 and not text.isdigit()
    to_written = exact(value if isinstance(value, Fraction) else text, "") - number.value
    return Quantity({ONE: number.value}, number if reads_as_share else None, to_written)


def _constant(value: Amount | Decimal, what: str) -> Quotient:
    return quotient(str(value) if isinstance(value, Decimal) else value, what)


def sum_of(parts: Iterable[Quantity]) -> Quantity:
    """Adds them in one pass."""
    terms: dict[Node, Fraction] = {}
    to_written = Fraction(0)
    for part in parts:
        if part._to_written:
            to_written += part._to_written
        if not terms:
            terms = dict(part._terms)
            continue
        for measure, factor in part._terms.items():
            terms[measure] = terms.get(measure, Fraction(0)) + factor
    return Quantity(terms, to_written=to_written)


def _measure(op: str, *args: Any) -> Quantity:
    return Quantity({node(op, *args): Fraction(1)})


class ItemSet:
    """A pattern, fixed items, or their union `|`, intersection `&` or difference `-`."""

    def __init__(self, tree: Node) -> None:
        self._tree = tree

    def __or__(self, other: ItemSet) -> ItemSet:
        return union(self, other)

    def __and__(self, other: ItemSet) -> ItemSet:
        return intersection(self, other)

    def __sub__(self, other: ItemSet) -> ItemSet:
        return ItemSet(node("difference", self._tree, other._tree))

    def __eq__(self, other: ItemSet) -> Condition:  # type: ignore[override]
        return Condition(node("same", self._tree, other._tree))

    def __ne__(self, other: ItemSet) -> Condition:  # type: ignore[override]
        return ~(self == other)

    def __le__(self, other: ItemSet) -> Condition:
        return (self - other).size <= 0

    def __lt__(self, other: ItemSet) -> Condition:
        # Unlike `same`, `coincide` does not lift the rule that the patterns of a set differ.
        return (self <= other) & ~Condition(node("coincide", self._tree, other._tree))

    def has(self, name: object) -> Condition:
        """The set holds this item."""
        return Condition(node("has", self._tree, clean(name)))

    @property
    def size(self) -> Quantity:
        """How many items the set has."""
        return _measure("size", self._tree)

    @property
    def support(self) -> Quantity:
        """How many transactions hold the pattern."""
        return _measure("support", self._pattern())

    @property
    def positives(self) -> Quantity:
        """How many transactions of the positive class hold the pattern."""
        return _measure("positives", self._pattern())

    @property
    def negatives(self) -> Quantity:
        """How many transactions of the other class hold the pattern."""
        return _measure("negatives", self._pattern())

    @property
    def utility(self) -> Quantity:
        """The sum of the pattern's utilities, over the transactions that hold it."""
        return _measure("utility", self._pattern())

    def sum(self, column: str) -> Quantity:
        """The sum over the pattern's items of a column of `item_data`."""
        return _measure("sum", self._pattern(), clean(column))

    def avg(self, column: str) -> Quantity:
        """The mean over the pattern's items of a column of `item_data`."""
        return _measure("avg", self._pattern(), clean(column))

    def _pattern(self) -> Node:
        if self._tree.op != "pattern":
            raise UsageError("Only size takes a set expression. Name one pattern here, like P1.")
        return self._tree


def union(*sets: ItemSet) -> ItemSet:
    """The items that are in any of the sets."""
    return _combined("union", sets)


def intersection(*sets: ItemSet) -> ItemSet:
    """The items that are in each of the sets."""
    return _combined("intersection", sets)


def _combined(op: str, sets: tuple[ItemSet, ...]) -> ItemSet:
    return ItemSet(node(op, *(each._tree for each in sets))) if len(sets) > 1 else sets[0]


itemset = ItemSet(EACH)
size = itemset.size
support = itemset.support
positives = itemset.positives
negatives = itemset.negatives
utility = itemset.utility


def has_utility(part: Condition | Quantity) -> bool:
    """Whether it has `utility` as a term."""
    trees = [part._tree] if isinstance(part, Condition) else part._terms
    return any(each.op == "utility" for tree in trees for each in walk(tree))


def item(name: object) -> Condition:
    """The itemset holds this item."""
    return itemset.has(name)


def all_of(*conditions: Condition) -> Condition:
    """Holds if each of the conditions does, as `&` joins two."""
    return Condition(node("and", *map(tree_of, conditions)))


def any_of(*conditions: Condition) -> Condition:
    """Holds if at least one of the conditions does, as `|` joins two."""
    return Condition(node("or", *map(tree_of, conditions)))


def count(*what: object) -> Quantity:
    """How many of these items the itemset holds, or of these conditions it meets."""
    return _measure("count", *(tree_of(w if isinstance(w, Condition) else item(w)) for w in what))


def total(values: str | Mapping[Any, Amount | Decimal]) -> Quantity:
    """The sum over the itemset of a column of `item_data`, or of weights given by item."""
    if isinstance(values, str):
        return itemset.sum(values)
    return sum_of(
        count(item(name)) * _constant(weight, "A weight").value for name, weight in values.items()
    )


def average(column: str) -> Quantity:
    """The mean over the itemset of a column of `item_data`. Compare it with a number."""
    return itemset.avg(column)


def pattern(number: int) -> ItemSet:
    """Stands for one pattern of a set, by its number: P1, P2, ..."""
    if number < 1:
        raise UsageError(f"There is no pattern P{number}. They are numbered from P1.")
    return ItemSet(node("pattern", number))


def items(*names: object) -> ItemSet:
    """Stands for these fixed items, to compare or combine with a `pattern`.

    With none, it is the empty set.
    """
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
