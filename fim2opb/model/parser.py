"""The `--where` language, by recursive descent. Nothing in it is evaluated as Python."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn, TypeVar

from fim2opb.errors import InputError, UsageError, marked_message
from fim2opb.model import expressions as ex
from fim2opb.model.expressions import Condition, ItemSet, Quantity
from fim2opb.model.tree import DEEPEST_NESTING

LONGEST_TEXT = 100_000

_NAME_CHARACTER = r"""(?:[^\s()<>=!,"{}&|+*-]|-(?!>))"""
_WORD_END = rf"(?!{_NAME_CHARACTER})"
_BARE = rf"(?!['-]){_NAME_CHARACTER}+(?:={_NAME_CHARACTER}+)?"
_QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_KEYWORD = rf"(?i:and|or|not|in){_WORD_END}"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)%?"
_THRESHOLD = rf"{_NAME_CHARACTER}+(?:<=|>)-?[0-9.]+"  # an item of `--binning thresholds`
_RELATION = r"<=|>=|==|!=|<(?!->)|>|="
_PATTERN = r"P[0-9]{1,4}(?=[\s()<>=!,&|\\]|-(?:[\s>P({])|$)"
# Quotes and braces are matched to be passed over; one that is never closed takes the rest.
_BRACKET_OR_RELATION = rf"""(?s){_QUOTED}|(?<!{_NAME_CHARACTER})["'].*|\{{[^}}]*|[()<>=]"""
_RELATIONS: dict[str, Callable[[Any, Any], Condition]] = {
    "<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt,
    "=": operator.eq, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
T = TypeVar("T")


def parse(
    text: str, names: Container[str] = (), patterns: bool = False, terms: Sequence[str] = ()
) -> Condition:
    """Parses the text of a constraint.

    `patterns` makes P1, P2, ... patterns and not items. `terms` are further measures' names.
    """
    parser = _Parser(text, names, patterns, terms, "`--where`")
    return parser.whole(parser.equivalence, "and, or, -> or <->")


def parse_sum(text: str, names: Container[str], terms: Sequence[str], option: str) -> Quantity:
    """The text of an objective, such as 2 * size + support."""
    parser = _Parser(text, names, False, terms, option)
    return parser.whole(parser.sum, "+, - or *, since this is a sum and no condition")


def _measure_pattern(terms: Sequence[str]) -> str:
    """Makes the regular expression for a measure's name.

    `size=large` and `size-xl` are items; `size=3` and `size-1` are arithmetic.
    """
    name = f"(?:{'|'.join(['size', 'support', 'overlap', *terms])})"
    return (
        rf"(?:{name}(?=[\s()<>!,+*]|$|==|[=-](?:[\s>]|{_NUMBER}(?![\w.])|{name}))"
        r"|(?:count|sum|avg)(?=\s*\())"
    )


class _Parser:
    def __init__(
        self, text: str, names: Container[str], patterns: bool, terms: Sequence[str], option: str
    ) -> None:
        if len(text) > LONGEST_TEXT:
            raise InputError(
                f"{option} has {len(text):,} characters, and the limit is {LONGEST_TEXT:,}. "
                "Shorten it, or give `--where` several times."
            )
        self.text, self.names, self.patterns, self.option = text, names, patterns, option
        self.position = self.depth = 0
        self.a_measure = measure = _measure_pattern(terms)
        self.a_quantity = rf"{measure}|-|{_NUMBER}\s*(?:{_RELATION}|[*+]|-\s|-{measure})"

    def peek(self, pattern: str) -> re.Match[str] | None:
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1
        return re.compile(pattern, re.S).match(self.text, self.position)

    def accept(self, pattern: str) -> str:
        if found := self.peek(pattern):
            self.position = found.end()
        return found[0] if found else ""

    def keyword(self, word: str) -> str:
        return self.accept(rf"(?i:{word}){_WORD_END}")

    def expect(self, pattern: str, wanted: str) -> str:
        return self.accept(pattern) or self.fail(f"expected {wanted}")

    def fail(self, cause: str) -> NoReturn:
        start = max(0, self.position - 50)
        excerpt = re.sub(r"\s", " ", self.text[start : self.position + 25])
        pointer = " " * (self.position - start) + "^"
        raise InputError(
            f"{self.option}, column {self.position + 1}: {cause}.\n  {excerpt}\n  {pointer}"
        )

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            self.fail(f"this nests over {DEEPEST_NESTING} deep, the limit; flatten it")
        yield
        self.depth -= 1

    def listed(self, element: Callable[[], T], closing: str) -> list[T]:
        elements: list[T] = []
        with self.nested():
            while not self.accept(re.escape(closing)):
                if elements:
                    self.expect(",", f"',' or '{closing}'")
                elements.append(element())
        return elements

    def whole(self, part: Callable[[], T], continuations: str) -> T:
        try:
            parsed = part()
        except UsageError as error:
            self.fail(marked_message(error).rstrip("."))
        if not self.peek(r"\Z"):
            self.fail(f"expected {continuations}; a name with spaces or signs needs quotes")
        return parsed

    def equivalence(self) -> Condition:
        condition = self.implication()
        while self.accept("<->"):
            condition = condition.iff(self.implication())
        return condition

    def implication(self) -> Condition:
        premise = self.joined("or", ex.any_of, lambda: self.joined("and", ex.all_of, self.negation))
        if not self.accept("->"):
            return premise
        with self.nested():
            return premise.implies(self.implication())

    def joined(
        self, word: str, join: Callable[..., Condition], part: Callable[[], Condition]
    ) -> Condition:
        parts = [part()]
        while self.keyword(word):
            parts.append(part())
        return join(*parts) if len(parts) > 1 else parts[0]

    def negation(self) -> Condition:
        if not self.keyword("not"):
            return self.atom()
        with self.nested():
            return ~self.negation()

    def atom(self) -> Condition:
        if self.patterns and self.set_comes_next():
            return self.comparison(self.set_union)
        if self.accept(r"\("):
            with self.nested():
                condition = self.equivalence()
            self.expect(r"\)", "')'; a name with spaces or signs needs quotes")
            return condition
        if self.peek(self.a_quantity):
            if (bare := self.peek(_BARE)) and "=" in bare[0] and bare[0] in self.names:
                self.fail(f"{bare[0]} is also an item; quote it, or write == to compare")
            return self.comparison(self.sum)
        if self.patterns and (cover := self.accept(rf"cover(?:Items|Trans){_WORD_END}")):
            arguments = self.listed(self.set_union, ")") if self.accept(r"\(") else []
            return (ex.cover_items if cover == "coverItems" else ex.cover_transactions)(*arguments)
        name = self.name()
        if self.patterns and (membership := self.keyword(r"(?:not\s+)?in")):
            held = self.set_union().has(name)
            return held if len(membership) == 2 else ~held
        return ex.item(name)

    def set_comes_next(self) -> bool:
        """Tells `(P1 | P2) == P3` from `(P1 == P2) or ...` by where the first relation stands."""
        if not self.peek(rf"[\s(]*(?:{_PATTERN}|\{{)"):
            return False
        open_here = 0
        for token in re.compile(_BRACKET_OR_RELATION).finditer(self.text, self.position):
            if token[0] in "<>=":
                break
            open_here += (token[0] == "(") - (token[0] == ")")
            if open_here <= 0:
                break
        return open_here <= 0

    def name(self) -> str:
        if quoted := self.accept(_QUOTED):
            escapes = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "b": "\b"}
            return re.sub(
                r"""\\(?:u([0-9a-fA-F]{4})|([\\"'ntrfb]))""",
                lambda found: (
                    chr(int(found[1], 16)) if found[1] else escapes.get(found[2], found[2])
                ),
                quoted[1:-1],
            )
        if self.peek("['\"]"):
            self.fail("this quote is never closed")
        if self.peek(_KEYWORD):
            self.fail("expected an item or a comparison; an item of this name needs quotes")
        if (threshold := self.peek(_THRESHOLD)) and threshold[0] in self.names:
            return self.accept(_THRESHOLD)
        return self.expect(_BARE, "an item or a comparison")

    def comparison(self, side: Callable[[], Quantity | ItemSet]) -> Condition:
        left, links = side(), []
        if not self.peek(_RELATION):
            self.fail("expected <, <=, ==, !=, >= or >; an item of this name needs quotes")
        while relation := self.accept(_RELATION):
            right = side()
            links.append(_RELATIONS[relation](left, right))
            left = right
        return ex.all_of(*links) if len(links) > 1 else links[0]

    def sum(self) -> Quantity:
        parts = [self.product()]
        while sign := self.accept(r"\+|-(?!>)"):
            parts.append(self.product() if sign == "+" else self.product() * -1)
        return ex.sum_of(parts) if len(parts) > 1 else parts[0]

    def product(self) -> Quantity:
        product = self.measure() * -1 if self.accept("-") else self.measure()
        while self.accept(r"\*"):
            product = product * self.measure()
        return product

    def measure(self) -> Quantity:
        if number := self.accept(_NUMBER):
            return ex.quantity(number)
        name = self.expect(
            self.a_measure, "a number, size, support, count(...), sum(...) or avg(...)"
        )
        called = self.accept(r"\(")
        if name == "count":
            return ex.count(*self.listed(self.equivalence, ")"))
        if name == "overlap":
            return ex.overlap(*(self.listed(self.set_union, ")") if called else []))
        column = self.name() if name in ("sum", "avg") else ""
        subject = self.set_union() if called and (not column or self.accept(",")) else ex.itemset
        if called:
            self.expect(r"\)", "')'")
        if column:
            return subject.sum(column) if name == "sum" else subject.avg(column)
        measured: Quantity = getattr(subject, name)
        return measured

    def set_union(self) -> ItemSet:
        parts = [self.set_intersection()]
        while sign := self.accept(r"[|\\]|-(?!>)"):
            if sign == "|":
                parts.append(self.set_intersection())
            else:
                parts = [ex.union(*parts) - self.set_intersection()]
        return ex.union(*parts)

    def set_intersection(self) -> ItemSet:
        parts = [self.set_atom()]
        while self.accept("&"):
            parts.append(self.set_atom())
        return ex.intersection(*parts)

    def set_atom(self) -> ItemSet:
        if self.accept(r"\{"):
            return ex.items(*self.listed(self.name, "}"))
        if not self.accept(r"\("):
            return ex.pattern(int(self.expect(_PATTERN, "a pattern such as P1, or {items}")[1:]))
        with self.nested():
            result = self.set_union()
        self.expect(r"\)", "')'")
        return result
