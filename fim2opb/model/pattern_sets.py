"""Rewrites of constraints on several patterns: shorthand, and symmetry."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable
from itertools import combinations, pairwise, permutations

from fim2opb.errors import UsageError
from fim2opb.model.expressions import EACH, Node, node, rewrite, walk

_MOST_PATTERNS_FOR_ALL_ORDERS = 5
_EACH_PAIR = node("overlap")
_UNORDERED = {
    "and", "or", "iff", "same", "union", "intersection", "items", "count", "overlap",
    "cover_items", "cover_transactions",
}  # fmt: skip


def _replace(tree: Node, replacements: dict[Node, Node]) -> Node:
    return rewrite(tree, lambda part: replacements.get(part, part) if part.depth == 1 else part)


def spell_out(formula: Node, copies: int) -> Node:
    """Names the patterns wherever the user left them out. `formula` is a conjunction."""
    patterns = [node("pattern", number) for number in range(1, copies + 1)]

    def complete(part: Node) -> Node:
        if part.op == "pattern" and part.args[0] > copies:
            raise UsageError(
                f"There is no P{part.args[0]} among {copies}. Use `patterns` with a larger -k."
            )
        if part.op.startswith("cover_") and not part.args:
            return node(part.op, *patterns)
        if part.op == "compare" and any(term.args[1] == _EACH_PAIR for term in part.args[1:]):
            if copies < 2:
                raise UsageError("overlap compares patterns. Use `patterns` with -k 2 or more.")
            pairs = (node("overlap", *pair) for pair in combinations(patterns, 2))
            return node("and", *(_replace(part, {_EACH_PAIR: pair}) for pair in pairs))
        return part

    parts = []
    for part in rewrite(formula, complete).args:
        parts += (
            [_replace(part, {EACH: each}) for each in patterns] if EACH in walk(part) else [part]
        )
    return node("and", *parts)


def _denies_equality(part: Node) -> bool:
    same = part.args[0] if part.op == "not" else part
    return same is not part and same.op == "same" and all(s.op == "pattern" for s in same.args)


def equated_pairs(formula: Node) -> set[frozenset[Node]]:
    """The pairs of patterns whose equality the constraints speak of, and so decide."""
    parts = (part for top in formula.args if not _denies_equality(top) for part in walk(top))
    return {frozenset(part.args) for part in parts if part.op == "same"}


def _canonical(tree: Node, order: tuple[int, ...]) -> Hashable:
    """Equal for formulas that differ only in the order of unordered arguments."""
    if tree.op == "pattern":
        return order[int(tree.args[0]) - 1]
    if tree.op == "compare":
        terms = [(term.args[0], _canonical(term.args[1], order)) for term in tree.args[1:]]
        signs = (1, -1) if tree.args[0] == "==" else (1,)
        sides = (_bag([(factor * sign, measure) for factor, measure in terms]) for sign in signs)
        return tree.args[0], frozenset(sides)
    args = [_canonical(arg, order) if isinstance(arg, Node) else arg for arg in tree.args]
    if tree.op in _UNORDERED:
        return tree.op, _bag(args) if tree.op == "count" else frozenset(args)
    return tree.op, *args


def _bag(elements: list[Hashable]) -> Hashable:
    return frozenset(Counter(elements).items())


def symmetries(formula: Node, copies: int) -> list[tuple[int, ...]]:
    """Enough of the reorderings that leave the formula as it is to rule out all of them."""
    identity = tuple(range(copies))
    equated = equated_pairs(formula)
    # P1 != P2 holds anyway, so it must not make P1 and P2 look unlike P3.
    kept = [
        p for p in formula.args if not _denies_equality(p) or frozenset(p.args[0].args) in equated
    ]
    formula = node("and", *kept)
    original = _canonical(formula, identity)

    def swap(a: int, b: int) -> tuple[int, ...]:
        return tuple({a: b, b: a}.get(place, place) for place in identity)

    classes: list[list[int]] = []
    for place in identity:
        alike = next(
            (c for c in classes if _canonical(formula, swap(c[0], place)) == original), None
        )
        if alike is None:
            classes.append([place])
        else:
            alike.append(place)
    if len(classes) > 1 and copies <= _MOST_PATTERNS_FOR_ALL_ORDERS:
        every = [
            order for order in permutations(identity) if _canonical(formula, order) == original
        ]
        if len(every) > math.prod(math.factorial(len(alike)) for alike in classes):
            return every[1:]  # such as rotations, which no swap makes
    return [swap(a, b) for alike in classes for a, b in pairwise(alike)]
