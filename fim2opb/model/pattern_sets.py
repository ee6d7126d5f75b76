"""What a constraint means for several patterns: shorthand, distinctness and symmetry."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import combinations, pairwise, permutations

from fim2opb.errors import UsageError
from fim2opb.model.expressions import EACH, EACH_PAIR
from fim2opb.model.tree import Node, node, rewritten, walk

Pair = frozenset[Node]
_MOST_PATTERNS_FOR_ALL_ORDERS = 5
_UNORDERED = {
    "and", "or", "iff", "same", "coincide", "union", "intersection", "items", "overlap",
    "cover_items", "cover_transactions",
}  # fmt: skip


def spell_out(formula: Node, pattern_count: int) -> Node:
    """Names the patterns wherever the user left them out. `formula` is a conjunction.

    A comparison with a bare `overlap` holds for every pair. The whole formula holds with each
    pattern in turn as the unnamed itemset.
    """
    patterns = [node("pattern", number) for number in range(1, pattern_count + 1)]
    formula = rewritten(formula, lambda part: _with_arguments(part, patterns))[formula]
    versions = [_for_pattern(formula, pattern) for pattern in patterns]
    parts = []
    for part in formula.args:
        names_its_patterns = versions[0][part] is part
        parts += [part] if names_its_patterns else [version[part] for version in versions]
    return node("and", *parts)


def _for_pattern(formula: Node, pattern: Node) -> dict[Node, Node]:
    return rewritten(formula, lambda part: pattern if part is EACH else part)


def _with_arguments(part: Node, patterns: list[Node]) -> Node:
    if part.op == "pattern" and part.args[0] > len(patterns):
        raise UsageError(
            f"There is no P{part.args[0]} among {len(patterns)}. Use `patterns` with a larger -k."
        )
    if part.op.startswith("cover_") and not part.args:
        return node(part.op, *patterns)
    if part.op != "compare":
        return part
    relation, *terms = part.args
    if all(term.args[1] is not EACH_PAIR for term in terms):
        return _comparison(relation, terms)
    if len(patterns) < 2:
        raise UsageError("overlap compares patterns. Use `patterns` with -k 2 or more.")
    pairs = combinations(patterns, 2)
    return node("and", *(_comparison(relation, _for_pair(terms, pair)) for pair in pairs))


def _for_pair(terms: list[Node], pair: tuple[Node, Node]) -> list[Node]:
    overlap = node("overlap", *pair)
    return [
        node("term", term.args[0], overlap) if term.args[1] is EACH_PAIR else term for term in terms
    ]


def _comparison(relation: str, terms: list[Node]) -> Node:
    """Makes the node of a comparison.

    Only now may `!=` become a negation: "no pair has" is not "not every pair has".
    """
    if relation == "!=":
        return node("not", node("compare", "==", *terms))
    return node("compare", relation, *terms)


def _pair_of(part: Node) -> Pair | None:
    """The two patterns, if `part` says that they are equal."""
    if part.op in ("same", "coincide") and all(side.op == "pattern" for side in part.args):
        return frozenset(part.args)
    return None


def _denied_pair(part: Node) -> Pair | None:
    return _pair_of(part.args[0]) if part.op == "not" else None


def equated_pairs(formula: Node) -> set[Pair]:
    """The pairs of patterns that may be equal, since the user compares them with `==` or `!=`.

    Patterns that must be equal stand for one another, so `P1 == P2 == P3` equates P1 and P3.
    """
    twins: dict[Node, set[Node]] = {}
    for pair in filter(None, map(_pair_of, formula.args)):
        group = set(pair).union(*(twins.get(pattern, ()) for pattern in pair))
        twins |= dict.fromkeys(group, group)
    undenied = node("and", *(part for part in formula.args if not _denied_pair(part)))
    return {
        frozenset((first, second))
        for part in walk(undenied)
        if part.op == "same" and _pair_of(part)
        for first in twins.get(part.args[0], part.args[:1])
        for second in twins.get(part.args[1], part.args[1:])
    }


def _denies_again(part: Node, equated: set[Pair]) -> bool:
    pair = _denied_pair(part)
    return pair is not None and len(pair) == 2 and pair not in equated


def _bag(elements: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(elements).items())


class _Shapes:
    """Gives one number to formulas that differ only in the order of unordered arguments."""

    def __init__(self, formula: Node) -> None:
        self._parts = list(walk(formula))
        self._numbers: dict[Hashable, int] = {}

    def reordered(self, order: tuple[int, ...]) -> int:
        """The formula's number, with pattern p in the place of pattern `order[p]`."""
        numbers: dict[Node, int] = {}
        for part in self._parts:
            shape = (part.op, self._arguments(part, numbers, order))
            numbers[part] = self._numbers.setdefault(shape, len(self._numbers))
        return numbers[self._parts[-1]]

    @staticmethod
    def _arguments(part: Node, numbers: dict[Node, int], order: tuple[int, ...]) -> Hashable:
        if part.op == "pattern":
            return order[int(part.args[0]) - 1]
        if part.op == "compare":
            relation, *terms = part.args
            sides = (
                _bag((sign * term.args[0], numbers[term.args[1]]) for term in terms)
                for sign in ((1, -1) if relation == "==" else (1,))
            )
            return relation, frozenset(sides)
        args = [numbers[arg] if isinstance(arg, Node) else arg for arg in part.args]
        if part.op == "count":
            return _bag(args)
        return frozenset(args) if part.op in _UNORDERED else tuple(args)


def _shapes(formula: Node) -> _Shapes:
    equated = equated_pairs(formula)
    # P1 != P2 holds anyway, so it must not make P1 and P2 look unlike P3.
    return _Shapes(node("and", *(p for p in formula.args if not _denies_again(p, equated))))


def _swap(a: int, b: int, pattern_count: int) -> tuple[int, ...]:
    return tuple({a: b, b: a}.get(place, place) for place in range(pattern_count))


def interchangeable(formula: Node, pattern_count: int) -> list[list[int]]:
    """The patterns, from 0, in classes within which any swap leaves the formula as it is."""
    shapes = _shapes(formula)
    original = shapes.reordered(tuple(range(pattern_count)))
    classes: list[list[int]] = []
    for place in range(pattern_count):
        for alike in classes:
            if shapes.reordered(_swap(alike[0], place, pattern_count)) == original:
                alike.append(place)
                break
        else:
            classes.append([place])
    return classes


def symmetries(formula: Node, pattern_count: int) -> list[tuple[int, ...]]:
    """Finds reorderings that leave the formula as it is: enough to rule out all of them."""
    classes = interchangeable(formula, pattern_count)
    if len(classes) > 1 and pattern_count <= _MOST_PATTERNS_FOR_ALL_ORDERS:
        shapes, identity = _shapes(formula), tuple(range(pattern_count))
        original = shapes.reordered(identity)
        every = [order for order in permutations(identity) if shapes.reordered(order) == original]
        if len(every) > math.prod(math.factorial(len(alike)) for alike in classes):
            return every[1:]  # such as rotations, which no swap makes
    return [_swap(a, b, pattern_count) for alike in classes for a, b in pairwise(alike)]
