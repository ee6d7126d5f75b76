"""What a set of patterns must meet, as gates over the patterns' items and covers.

The native solver lists single patterns, and then combines them under these gates. Nothing here
grows with the number of transactions, as the lowered clauses do.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from fim2opb.data.ragged import ranks
from fim2opb.errors import UsageError
from fim2opb.model.circuit import FALSE, TOO_LARGE, TRUE, Circuit
from fim2opb.model.constraints import Constraints
from fim2opb.model.encoder import Encoder, Weighted
from fim2opb.model.expressions import CLASSES
from fim2opb.model.linear import GREATEST_SUM, Term
from fim2opb.model.model import Model
from fim2opb.model.pattern_sets import equated_pairs, interchangeable, symmetries
from fim2opb.model.tree import Node, node, rewritten, walk

_FEWEST_ITEMS_IN_A_SUM = 3


class Gate(NamedTuple):
    """A gate, as in the native combination.hpp.

    `slots` has a bit for each pattern that it reads.
    """

    kind: str
    slots: int
    constant: int = 0
    terms: tuple[tuple[int, int], ...] = ()


class Requirements(NamedTuple):
    """What a set must meet, as in the native combination.hpp.

    Items are numbered among the frequent ones.
    """

    gates: list[Gate]
    required: list[int]
    classes: list[list[int]]
    orders: list[tuple[int, ...]]
    may_equal: list[int]
    disjoint: list[int]
    covering: int


def _slots(patterns: Iterable[Node]) -> int:
    return sum({1 << (pattern.args[0] - 1) for pattern in patterns})


class _GateCircuit(Circuit):
    """A literal above the model's variables is a gate, whose value may be any whole number."""

    def __init__(self, model: Model, constraints: Constraints) -> None:
        self._model = model
        self._item_numbers = ranks(constraints.kept & model.possible_items()).tolist()
        self._numbers: dict[Gate, int] = {}
        self.gates: list[Gate] = []
        self.required: list[int] = []

    def _number(self, gate: Gate) -> int:
        if gate not in self._numbers:
            self._numbers[gate] = len(self.gates)
            self.gates.append(gate)
        return self._numbers[gate]

    def literal(self, gate: Gate) -> int:
        return self._model.variables + 1 + self._number(gate)

    def require(self, terms: Iterable[Term], degree: int) -> None:
        literal = self.at_least(terms, degree)
        if literal != TRUE:
            never = Gate("at_least", 0, 1)
            gate = self.literal(never) if literal == FALSE else literal
            self.required.append(gate - self._model.variables - 1)

    def at_least(self, terms: Iterable[Term], degree: int) -> int:
        weights: dict[int, int] = {}
        for weight, literal in terms:
            if literal < 0:  # only conditions are negated
                weight, literal, degree = -weight, -literal, degree - weight
            weights[literal] = weights.get(literal, 0) + weight
        degree -= weights.pop(TRUE, 0)
        if not (divisor := math.gcd(*weights.values())):
            return TRUE if degree <= 0 else FALSE
        weights = {literal: weight // divisor for literal, weight in weights.items() if weight}
        reach = sum(abs(weight) * self._greatest(literal) for literal, weight in weights.items())
        if 2 * reach > GREATEST_SUM:
            raise UsageError(TOO_LARGE)
        degree = max(-reach, min(-(-degree // divisor), reach + 1))
        inputs = self._inputs(weights)
        slots = 0
        for gate, _ in inputs:
            slots |= self.gates[gate].slots
        return self.literal(Gate("at_least", slots, degree, tuple(sorted(inputs))))

    def _greatest(self, literal: int) -> int:
        number = literal - self._model.variables - 1
        is_count = number >= 0 and self.gates[number].kind in ("overlap", "covered")
        return self._model.database.transactions if is_count else 1

    def _inputs(self, weights: dict[int, int]) -> list[tuple[int, int]]:
        """Lists gates and their factors. Many items of one pattern become a single sum."""
        inputs = []
        by_slot: dict[int, list[tuple[int, int]]] = {}
        for literal, weight in weights.items():
            if literal > self._model.variables:
                inputs.append((literal - self._model.variables - 1, weight))
            else:
                slot, item = divmod(literal - 1, self._model.block_size)
                by_slot.setdefault(slot, []).append((self._item_numbers[item], weight))
        for slot, items in by_slot.items():
            if len(items) >= _FEWEST_ITEMS_IN_A_SUM:
                inputs.append((self._number(Gate("sum", 1 << slot, 0, tuple(items))), 1))
            else:
                inputs += [(self._number(Gate("has", 1 << slot, item)), w) for item, w in items]
        return inputs


class _GateEncoder(Encoder):
    circuit: _GateCircuit

    def _encode_condition(self, tree: Node) -> int:
        if tree.op != "cover_transactions":
            return super()._encode_condition(tree)
        covered = self.circuit.literal(Gate("covered", _slots(tree.args)))
        return self.circuit.at_least([(1, covered)], self._model.database.transactions)

    def _encode_measure(self, tree: Node) -> Weighted:
        if tree.op not in ("support", "overlap"):
            return super()._encode_measure(tree)
        return [(1, self.circuit.literal(Gate("overlap", _slots(tree.args))))]


def requirements(model: Model, constraints: Constraints) -> Requirements:
    """The constraints as the gates that the native combiner evaluates."""
    formula, count = constraints.formula, model.pattern_count
    may_equal = [0] * count
    for pair in equated_pairs(formula):
        for pattern in pair:
            may_equal[pattern.args[0] - 1] |= _slots(pair - {pattern})
    classes = []
    for alike in interchangeable(formula, count):
        # The search takes a class's patterns to differ. The orders see to the others.
        may_repeat = any(may_equal[a] >> b & 1 for a, b in combinations(alike, 2))
        classes += [[slot] for slot in alike] if may_repeat else [alike]

    covers = [_slots(part.args) for part in formula.args if part.op == "cover_transactions"]
    touched = min(covers, key=int.bit_count, default=0)
    covering = sum(
        1 << slot for alike in classes if any(touched >> s & 1 for s in alike) for slot in alike
    )
    circuit = _GateCircuit(model, constraints)
    encoder = _GateEncoder(model, constraints, circuit)
    for part in dict.fromkeys(formula.args):
        if part.op != "cover_transactions" or _slots(part.args) != covering:
            encoder.require(part)
    disjoint = _take_disjoint_pairs(circuit, count)
    orders = symmetries(formula, count)
    return Requirements(
        circuit.gates, circuit.required, classes, orders, may_equal, disjoint, covering
    )


def _take_disjoint_pairs(circuit: _GateCircuit, pattern_count: int) -> list[int]:
    """A test that can stop at the first shared transaction takes the place of these gates."""
    disjoint, others = [0] * pattern_count, []
    for number in dict.fromkeys(circuit.required):
        gate = circuit.gates[number]
        only = circuit.gates[gate.terms[0][0]] if len(gate.terms) == 1 else gate
        is_overlap = only.kind == "overlap" and only.slots.bit_count() == 2
        if is_overlap and gate.terms[0][1] < 0 and gate.constant == 0:
            for slot in range(pattern_count):
                if only.slots >> slot & 1:
                    disjoint[slot] |= only.slots ^ 1 << slot
        elif not (is_overlap and gate.terms[0][1] > 0 and gate.constant <= 0):
            others.append(number)
    circuit.required = others
    return disjoint


def _as_of_first(part: Node) -> tuple[int, Node] | None:
    """Finds the one pattern that a part speaks of, and says the same of P1.

    None if there are several.
    """
    named = [each for each in walk(part) if each.op == "pattern"]
    if len(named) != 1:
        return None
    renamed = rewritten(part, lambda each: node("pattern", 1) if each.op == "pattern" else each)
    return named[0].args[0] - 1, renamed[part]


def without_classes(formula: Node, pattern_count: int) -> Node | None:
    """Drops the parts that speak of the classes.

    No gate counts a class. What all patterns must meet alike needs none, since the list of single
    patterns sees to it. None if another part speaks of the classes.
    """
    said = {_as_of_first(part) for part in formula.args}
    kept = []
    for part in formula.args:
        if not any(each.op in CLASSES for each in walk(part)):
            kept.append(part)
        elif not (own := _as_of_first(part)) or any(
            (slot, own[1]) not in said for slot in range(pattern_count)
        ):
            return None
    return node("and", *kept)


def of_any_one_pattern(formula: Node, pattern_count: int) -> Node:
    """A condition on P1 that every pattern of every set meets."""
    own: list[list[Node]] = [[] for _ in range(pattern_count)]
    for slot, part in filter(None, map(_as_of_first, formula.args)):
        own[slot].append(part)
    if not all(own):
        return node("and")
    shared = [part for part in own[0] if all(part in parts for parts in own)]
    rests = [node("and", *(part for part in parts if part not in shared)) for parts in own]
    either = [node("or", *dict.fromkeys(rests))] if all(rest.args for rest in rests) else []
    return node("and", *shared, *either)
