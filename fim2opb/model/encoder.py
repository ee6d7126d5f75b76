"""Encodes a constraint's tree in a circuit, over a model's variables."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from fim2opb.data.utilities import Utilities
from fim2opb.errors import UsageError
from fim2opb.model import expressions as ex
from fim2opb.model.circuit import FALSE, TRUE, UTILITY, Circuit
from fim2opb.model.constraints import Constraints
from fim2opb.model.linear import Term
from fim2opb.model.model import Model
from fim2opb.model.objective import Objective
from fim2opb.model.pattern_sets import equated_pairs, symmetries
from fim2opb.model.tree import Node, node, unshared_size

_MOST_UNSHARED_NODES = 2_000_000
Weighted = list[tuple[int | Fraction, int]]  # weights and literals, to be summed


def constrain(
    model: Model, constraints: Constraints, break_symmetry: bool = True, share_gates: bool = True
) -> Model:
    """Adds the constraints to a model.

    Without `share_gates`, a repeated part is encoded anew at each use. A stored checkpoint may know
    its constraints by the checksum of that encoding.
    """
    formula = constraints.formula
    if not share_gates and unshared_size(formula) > _MOST_UNSHARED_NODES:
        raise UsageError("The constraints repeat too much to be encoded part by part.")
    circuit = Circuit(model.variables, _utility_bounds(model))
    encoder = Encoder(model, constraints, circuit, share_gates)
    encoder.require(formula)
    if model.pattern_count > 1 and break_symmetry:
        encoder.list_each_set_once(formula)
    if constraints.objective:
        model = model._replace(
            objective=encoder.objective(constraints.objective, constraints.minimises)
        )
    model = model._replace(
        variables=circuit.variables if circuit.utility_rows else model.variables,
        utility_rows=(*model.utility_rows, *circuit.utility_rows),
    )
    return model.with_constraints(circuit.linear()).project(constraints.kept)


def _utility_bounds(model: Model) -> tuple[int, int]:
    utilities = model.database.utilities
    return utilities.bounds() if utilities else (0, 0)


def _in_whole_numbers(parts: list[tuple[Fraction, Weighted]]) -> tuple[list[Term], int]:
    """Σ factor · sum times a positive scale, and that scale. Fractions would be slow."""
    units = [math.lcm(*{weight.denominator for weight, _ in terms}) for _, terms in parts]
    factors = [factor / unit for (factor, _), unit in zip(parts, units, strict=True)]
    scale = math.lcm(*(factor.denominator for factor in factors))
    whole: list[Term] = []
    for factor, unit, (_, terms) in zip(factors, units, parts, strict=True):
        multiple = int(factor * scale)
        whole += [(multiple * w.numerator * (unit // w.denominator), x) for w, x in terms]
    return whole, scale


class Encoder:
    """Gives each part of a tree a literal, or a weighted sum of literals."""

    def __init__(
        self, model: Model, constraints: Constraints, circuit: Circuit, share_gates: bool = True
    ) -> None:
        self.circuit, kept = circuit, constraints.kept
        self._model, self._names, self._item_data = model, constraints.names, constraints.item_data
        self._kept: list[int] = np.flatnonzero(kept).tolist()
        self._possible: list[int] = np.flatnonzero(kept & model.possible_items()).tolist()
        self._share_gates = share_gates
        self._sets: dict[Node, dict[int, int]] = {}
        self._literals: dict[Node, int] = {}
        self._measures: dict[Node, Weighted] = {}

    def require(self, tree: Node) -> None:
        """Says directly what it can, since a gate at the top would only hide it from solvers."""
        if tree.op == "and":
            for part in self._distinct(tree.args):
                self.require(part)
        elif tree.op == "compare":
            for terms, degree in self._inequalities(tree):
                self.circuit.require(terms, degree)
        else:
            self.circuit.require_any(map(self._literal, tree.args if tree.op == "or" else [tree]))

    def objective(self, comparison: Node, minimises: bool) -> Objective:
        factors = self._factors(comparison)
        terms, scale = _in_whole_numbers([(f, self._measure(m)) for m, f in factors.items()])
        low, high = _utility_bounds(self._model)
        return Objective.of(terms, Fraction(-1 if minimises else 1, scale), high - low)

    def list_each_set_once(self, formula: Node) -> None:
        """Makes the patterns differ, and keeps one of the orders that no constraint tells apart."""
        pattern_count, circuit = self._model.pattern_count, self.circuit
        patterns = [node("pattern", number) for number in range(1, pattern_count + 1)]
        equated = equated_pairs(formula)
        for pair in combinations(patterns, 2):
            if frozenset(pair) not in equated:
                self.require(node("not", node("same", *pair)))
        vectors = [list(self._members(pattern).values()) for pattern in patterns]
        for order in symmetries(formula, pattern_count):
            equal_so_far = TRUE
            for first, second in enumerate(order):
                if first < second or order[second] != first:  # a swap's way back adds nothing
                    for a, b in zip(vectors[first], vectors[second], strict=True):
                        circuit.require_any([-equal_so_far, a, -b])
                        equal_so_far = circuit.all_of([equal_so_far, circuit.equal(a, b)])

    def _literal(self, tree: Node) -> int:
        if tree not in self._literals or not self._share_gates:
            self._literals[tree] = self._encode_condition(tree)
        return self._literals[tree]

    def _measure(self, tree: Node) -> Weighted:
        if tree not in self._measures or not self._share_gates:
            self._measures[tree] = self._encode_measure(tree)
        return self._measures[tree]

    def _distinct(self, trees: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(dict.fromkeys(trees)) if self._share_gates else trees

    def _encode_condition(self, tree: Node) -> int:
        circuit, args = self.circuit, tree.args
        match tree.op:
            case "has":
                return self._members(args[0]).get(self._names.number(args[1]), FALSE)
            case "not":
                return -self._literal(args[0])
            case "and" | "or":
                gate = circuit.all_of if tree.op == "and" else circuit.any_of
                return gate([self._literal(arg) for arg in args])
            case "iff":
                return circuit.equal(*map(self._literal, args))
            case "compare":
                return circuit.all_of([circuit.at_least(*row) for row in self._inequalities(tree)])
            case "same" | "coincide":
                return circuit.all_of(
                    [circuit.equal(*pair) for pair in self._aligned(args).values()]
                )
            case "cover_items":
                holders = self._aligned(self._distinct(args))
                return circuit.all_of(
                    [circuit.any_of(holders.get(item, [])) for item in self._kept]
                )
            case _:
                assert tree.op == "cover_transactions"
                rows = zip(*map(self._rows, self._distinct(args)), strict=True)
                return circuit.all_of([circuit.any_of(row) for row in rows])

    def _members(self, tree: Node) -> dict[int, int]:
        """Gives, for each item that the set may hold, the literal that says it does."""
        if tree not in self._sets:
            if tree.op == "pattern":
                variables = self._model.item_variables(tree.args[0] - 1).tolist()
                members = {item: variables[item] for item in self._possible}
            elif tree.op == "items":
                members = dict.fromkeys(map(self._names.number, tree.args), TRUE)
            elif tree.op == "difference":
                members = {
                    item: self.circuit.all_of([held, -removed])
                    for item, (held, removed) in self._aligned(tree.args).items()
                }
            else:
                gate = self.circuit.any_of if tree.op == "union" else self.circuit.all_of
                holders = self._aligned(self._distinct(tree.args))
                members = {item: gate(held) for item, held in holders.items()}
            self._sets[tree] = members
        return self._sets[tree]

    def _aligned(self, trees: tuple[Node, ...]) -> dict[int, list[int]]:
        sets = [self._members(tree) for tree in trees]
        items = sorted({item for members in sets for item in members})
        return {item: [members.get(item, FALSE) for members in sets] for item in items}

    def _rows(self, pattern: Node) -> list[int]:
        variables: list[int] = self._model.row_variables(pattern.args[0] - 1).tolist()
        return variables

    def _factors(self, comparison: Node) -> dict[Node, Fraction]:
        """Finds the factor of each measure on the comparison's left side."""
        factors: dict[Node, Fraction] = {}
        for factor, measure in (summand.args for summand in comparison.args[1:]):
            # `size - size(P1)` has one measure twice, once `size` is that of P1.
            factors[measure] = factors.get(measure, Fraction(0)) + factor
        to_written = factors.pop(ex.AS_WRITTEN, 0)
        if to_written and any(map(self._has_every_digit, factors)):
            factors[ex.ONE] = factors.get(ex.ONE, Fraction(0)) + to_written
        return self._with_shares_of_utility(factors)

    def _with_shares_of_utility(self, factors: dict[Node, Fraction]) -> dict[Node, Fraction]:
        """Rescales the percentages in a comparison.

        Beside utility, a percentage is one of all positive utilities.
        """
        kinds = {measure.op for measure in factors}
        if not {"utility", "share"} <= kinds:
            return factors
        if kinds & {"support", *ex.CLASSES}:
            raise UsageError(
                "A percentage beside both utility and a support could be of either. Write a number."
            )
        utilities = self._utilities()
        for share in [measure for measure in factors if measure.op == "share"]:
            amount = factors.pop(share) * share.args[0].value * utilities.total * utilities.unit
            factors[ex.ONE] = factors.get(ex.ONE, Fraction(0)) + amount
        return factors

    def _utilities(self) -> Utilities:
        if not (utilities := self._model.database.utilities):
            raise UsageError(
                "This data has no utilities. Name the columns of a long table with "
                "`--utility-col`, or give a file in SPMF's utility format."
            )
        return utilities

    def _inequalities(self, comparison: Node) -> list[tuple[list[Term], int]]:
        relation, factors = comparison.args[0], self._factors(comparison)
        parts = [(factor, self._measure(measure)) for measure, factor in factors.items()]
        for measure in factors:
            if measure.op == "avg":
                # f·avg + c ≥ 0 is Σ (f·value + c)·I ≥ 0, since an itemset is never empty.
                if factors.keys() - {measure, ex.ONE}:
                    raise UsageError("avg(...) can be compared with a number only. Use sum(...).")
                size = self._measure(node("size", measure.args[0]))
                parts = [
                    (factors[measure], self._measure(measure)),
                    (factors.get(ex.ONE, Fraction(0)), size),
                ]
        terms, _ = _in_whole_numbers(parts)
        if relation == "==":
            return [(terms, 0), ([(-weight, literal) for weight, literal in terms], 0)]
        return [(terms, int(relation == ">"))]

    def _has_every_digit(self, measure: Node) -> bool:
        """Whether it sums item data as long as floats, which a constant's digits may then equal."""
        return measure.op in ("sum", "avg") and any(
            float(f"{float(value):.14g}") != value.numerator / value.denominator
            for value, _ in self._measure(measure)
        )

    def _encode_measure(self, tree: Node) -> Weighted:
        database, args = self._model.database, tree.args
        match tree.op:
            case "one":
                return [(1, TRUE)]
            case "share":
                return [(args[0].times(database.transactions), TRUE)]
            case "size":
                return [(1, literal) for literal in self._members(args[0]).values()]
            case "count":
                return [(1, self._literal(arg)) for arg in args]
            case "support":
                return list(zip(database.weights.tolist(), self._rows(args[0]), strict=True))
            case "utility":
                return [(self._utilities().unit, UTILITY)]
            case "positives" | "negatives":
                if database.positive is None:
                    raise UsageError(
                        f"{tree.op} needs a class. Name its column with `--class-col`."
                    )
                rows = np.flatnonzero(database.positive == (tree.op == "positives"))
                variables = self._model.row_variables(args[0].args[0] - 1)[rows]
                return list(zip(database.weights[rows].tolist(), variables.tolist(), strict=True))
            case "overlap":
                shared = [
                    self.circuit.all_of(pair) for pair in zip(*map(self._rows, args), strict=True)
                ]
                return list(zip(database.weights.tolist(), shared, strict=True))
        if self._item_data is None:
            raise UsageError(
                f"{tree.op}({args[1]}) needs the items' values. Pass `--item-data FILE`."
            )
        members = self._members(args[0])
        values = self._item_data.values(args[1], [database.names[item] for item in members])
        return list(zip(values, members.values(), strict=True))
