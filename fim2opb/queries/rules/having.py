"""`--having`: a condition on measures. Python's parser reads it, and nothing is run as Python."""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fim2opb.data.ragged import Mask
from fim2opb.errors import UsageError
from fim2opb.model.tree import DEEPEST_NESTING, Node, node, walk
from fim2opb.queries.rules.measures import MEASURES, Counts, Measure, measure_named

_LONGEST_TEXT = 2_000
_SIGNS: dict[type[ast.AST], str] = {
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!=",
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.And: "and", ast.Or: "or",
}  # fmt: skip
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq,
    "!=": operator.ne, "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide,
    "and": np.logical_and, "or": np.logical_or,
}  # fmt: skip
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}


class Bound(NamedTuple):
    """A measure's `relation` to a number, which every rule must meet."""

    measure: str
    relation: str
    number: float


class Having:
    """One condition, which is tested on many rules at once."""

    def __init__(self, text: object) -> None:
        self._tree = _Reader(str(text)).whole()

    def measures(self) -> list[Measure]:
        return [MEASURES[part.args[0]] for part in walk(self._tree) if part.op == "measure"]

    def holds(self, counts: Counts) -> Mask:
        values: dict[Node, Any] = {}
        with np.errstate(all="ignore"):  # a quotient may be infinite
            for part in walk(self._tree):
                if part.op == "measure":
                    values[part] = MEASURES[part.args[0]].values(counts)
                elif part.op == "number":
                    values[part] = np.float64(part.args[0])
                elif part.op == "not":
                    values[part] = np.logical_not(values[part.args[0]])
                else:
                    values[part] = reduce(_OPERATIONS[part.op], (values[arg] for arg in part.args))
        return np.broadcast_to(values[self._tree], len(counts.xy))

    def bounds(self) -> Iterator[Bound]:
        for part in self._tree.args if self._tree.op == "and" else [self._tree]:
            if part.op in _MIRRORED:
                left, right = part.args
                if (left.op, right.op) == ("measure", "number"):
                    yield Bound(left.args[0], part.op, right.args[0])
                elif (left.op, right.op) == ("number", "measure"):
                    yield Bound(right.args[0], _MIRRORED[part.op], left.args[0])


def _as_python(text: str) -> str:
    """Our spellings that Python lacks: any case, percentages, `=`, and names of two words."""
    text = " ".join(text.lower().split())
    text = re.sub(r"\b(antecedent|consequent) support\b", r"\1_support", text)
    text = re.sub(r"(?<![<>=!])=(?!=)", "==", text)
    return re.sub(
        r"(?<![\w.])([0-9]+\.?[0-9]*|\.[0-9]+) ?%",
        lambda found: repr(float(Decimal(found[1]) / 100)),
        text,
    )


class _Reader:
    def __init__(self, text: str) -> None:
        self._text = text

    def _fault(self, cause: str) -> UsageError:
        return UsageError(
            f"`--having` {self._text[:80]!r}: {cause}. Write it like: lift > 2 and p_value < 1e-6."
        )

    def whole(self) -> Node:
        if len(self._text) > _LONGEST_TEXT:
            raise self._fault(f"it has over {_LONGEST_TEXT:,} characters, the limit")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(_as_python(self._text), mode="eval")
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise self._fault("this is no condition on measures") from None
        return self._condition(tree.body, DEEPEST_NESTING)

    def _condition(self, part: ast.expr, depth_left: int) -> Node:
        if not depth_left:
            raise self._fault(f"it nests over {DEEPEST_NESTING} deep, the limit")
        match part:
            case ast.BoolOp(op, parts):
                return node(_SIGNS[type(op)], *(self._condition(p, depth_left - 1) for p in parts))
            case ast.UnaryOp(ast.Not(), negated):
                return node("not", self._condition(negated, depth_left - 1))
            case ast.Compare(first, ops, others) if all(type(op) in _SIGNS for op in ops):
                links = zip(ops, pairwise([first, *others]), strict=True)
                return node("and", *(self._link(op, pair, depth_left) for op, pair in links))
        raise self._fault("it needs comparisons, joined by and, or and not")

    def _link(self, op: ast.cmpop, pair: tuple[ast.expr, ast.expr], depth_left: int) -> Node:
        sides = [self._quantity(side, depth_left) for side in pair]
        if any(map(_is_share, pair)):  # as in `--min-support`, 0.05 is no count
            support, frequency = node("measure", "support"), node("measure", "frequency")
            sides = [frequency if side is support else side for side in sides]
        return node(_SIGNS[type(op)], *sides)

    def _quantity(self, part: ast.expr, depth_left: int) -> Node:
        if not depth_left:
            raise self._fault(f"it nests over {DEEPEST_NESTING} deep, the limit")
        match part:
            case ast.Constant(value) if type(value) in (int, float):
                return node("number", float(str(value)))
            case ast.Name("inf"):
                return node("number", math.inf)
            case ast.Name(name):
                return node("measure", measure_named(name, "`--having`").name)
            case ast.UnaryOp(ast.USub(), operand):
                negated = self._quantity(operand, depth_left - 1)
                if negated.op == "number":
                    return node("number", -negated.args[0])
                return node("-", node("number", 0.0), negated)
            case ast.BinOp(left, op, right) if type(op) in _SIGNS:
                operands = (self._quantity(side, depth_left - 1) for side in (left, right))
                return node(_SIGNS[type(op)], *operands)
        raise self._fault(
            "only measures, numbers and + - * / can be compared, and joined by and, or, not"
        )


def _is_share(part: ast.expr) -> bool:
    return isinstance(part, ast.Constant) and isinstance(part.value, float) and 0 < part.value <= 1
