"""Random `--where` expressions, each with its meaning in plain Python.

The meaning follows docs/constraints.md, and uses nothing of fim2opb. An expression is text, with
a function of a `Scene`. Parentheses are written only where the precedence needs them.
"""

import operator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

ITEMS = "abcd"
PRICES = {"a": "0.1", "b": "2", "c": "1.25", "d": "-0.5"}
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
IFF, IMPLIES, OR, AND, NOT, ATOM = range(6)
UNION, INTERSECTION = range(2)


class Scene(NamedTuple):
    rows: list
    patterns: tuple
    itemset: frozenset  # what is meant where no pattern is named
    pair: tuple = ()  # what a bare `overlap` means

    def cover(self, items):
        return {t for t, row in enumerate(self.rows) if items <= set(row)}


class Expression(NamedTuple):
    text: str
    value: object
    binds: int = ATOM
    has_bare_overlap: bool = False
    counts_rows: bool = False  # it has supports and overlaps alone

    def at(self, level):
        return self.text if self.binds >= level else f"({self.text})"


class Grammar:
    """`k` is 0 for single itemsets. `equated` gathers the pairs that `==` or `!=` compare."""

    def __init__(self, random, k):
        self.random, self.k = random, k
        self.equated = set()

    def pick(self, *makers):
        return self.random.choice(makers)()

    def condition(self, depth):
        if not depth or self.random.random() < 0.25:
            return self.atom(depth)
        a = self.condition(depth - 1)
        if self.random.random() < 0.2:
            return Expression(f"not {a.at(NOT)}", lambda s: not a.value(s), NOT)
        b = self.condition(depth - 1)
        word, meaning, binds, left, right = self.random.choice(
            [
                ("and", operator.and_, AND, AND, AND),
                ("or", operator.or_, OR, OR, OR),
                ("->", operator.le, IMPLIES, OR, IMPLIES),
                ("<->", operator.eq, IFF, IFF, IMPLIES),
            ]
        )
        text = f"{a.at(left)} {word} {b.at(right)}"
        return Expression(text, lambda s: meaning(a.value(s), b.value(s)), binds)

    def atom(self, depth):
        makers = [self.item, self.average, *[lambda: self.comparison(depth)] * 4]
        if self.k:
            makers += [self.membership, self.coverage, *[self.set_comparison] * 3]
        return self.pick(*makers)

    def item(self):
        name = self.random.choice(ITEMS)
        return Expression(self.random.choice([name, f'"{name}"']), lambda s: name in s.itemset)

    def chain(self, sides, link):
        signs = self.random.choices(list(RELATIONS), k=len(sides) - 1)
        links = [link(*each) for each in zip(sides, signs, sides[1:], strict=False)]
        rest = (f" {sign} {side.text}" for sign, side in zip(signs, sides[1:], strict=True))
        return Expression(sides[0].text + "".join(rest), lambda s: all(f(s) for f in links))

    def comparison(self, depth):
        sides = [self.quantity(depth), self.pick(self.number, lambda: self.quantity(depth))]
        if self.random.random() < 0.25:
            sides.insert(0, self.number())
        return self.chain(sides, self.quantity_link)

    @staticmethod
    def quantity_link(a, sign, b):
        def amount(side, other, scene):
            is_share = side.text in ("0.25", "0.5", "1.0") and other.counts_rows
            return side.value(scene) * (len(scene.rows) if is_share else 1)

        def holds(scene):
            scenes = [scene]
            if a.has_bare_overlap or b.has_bare_overlap:
                scenes = [scene._replace(pair=pair) for pair in combinations(scene.patterns, 2)]
            return all(RELATIONS[sign](amount(a, b, s), amount(b, a, s)) for s in scenes)

        return holds

    def number(self):
        text = self.random.choice(["0", "1", "1", "2", "2", "3", "1.35", "0.25", "0.5", "1.0"])
        if self.random.random() < 0.1:
            return Expression("50%", lambda s: Fraction(len(s.rows), 2))
        return Expression(text, lambda s: Fraction(text))

    def quantity(self, depth):
        terms = [
            (self.random.choice([1, 1, 1, 1, -1, 2, -3]), self.measure(depth))
            for _ in range(self.random.choice([1, 1, 1, 2, 3]))
        ]
        text = "".join(
            f" {'+' if f > 0 else '-'} {f'{abs(f)} * ' if abs(f) > 1 else ''}{m.text}"
            for f, m in terms
        )
        return Expression(
            text.removeprefix(" + ").strip(),
            lambda s: sum(factor * measure.value(s) for factor, measure in terms),
            has_bare_overlap=any(measure.has_bare_overlap for _, measure in terms),
            counts_rows=all(measure.counts_rows for _, measure in terms),
        )

    def measure(self, depth):
        makers = [self.size, self.size, self.support, self.total, lambda: self.count(depth)]
        return self.pick(*makers, *[self.overlap] * (2 if self.k > 1 else 0))

    def subject(self, named=None):
        if self.k and self.random.random() < 0.6:
            return (named or self.pattern)()
        return Expression("", lambda s: s.itemset)

    def size(self):
        x = self.subject(self.set_expression)
        return Expression(f"size({x.text})" if x.text else "size", lambda s: len(x.value(s)))

    def support(self):
        x = self.subject()
        text = f"support({x.text})" if x.text else "support"
        return Expression(text, lambda s: len(s.cover(x.value(s))), counts_rows=True)

    def total(self, function="sum"):
        x = self.subject()

        def value(scene):
            prices = [Fraction(PRICES[name]) for name in x.value(scene)]
            return sum(prices) / (len(prices) if function == "avg" else 1)

        return Expression(f"{function}(price{x.text and ', '}{x.text})", value)

    def average(self):
        text = self.random.choice(["0.1", "0.675", "1.25"])
        sides = [self.total("avg"), Expression(text, lambda s: Fraction(text))]
        return self.chain(self.random.sample(sides, 2), self.quantity_link)

    def count(self, depth):
        parts = [
            self.condition(depth - 1) if depth else self.item()
            for _ in range(self.random.randint(1, 3))
        ]
        text = f"count({', '.join(part.text for part in parts)})"
        return Expression(text, lambda s: sum(part.value(s) for part in parts))

    def overlap(self):
        if self.random.random() < 0.6:
            return Expression(
                "overlap", lambda s: len(s.cover(s.pair[0] | s.pair[1])), ATOM, True, True
            )
        a, b = self.pattern(), self.pattern()
        text = f"overlap({a.text}, {b.text})"
        return Expression(text, lambda s: len(s.cover(a.value(s) | b.value(s))), counts_rows=True)

    def pattern(self):
        place = self.random.randrange(self.k)
        return Expression(f"P{place + 1}", lambda s: s.patterns[place])

    def set_expression(self, depth=2):
        chance = self.random.random()
        if chance < 0.12:
            names = self.random.sample(ITEMS, self.random.randrange(3))
            return Expression(f"{{{', '.join(names)}}}", lambda s: frozenset(names))
        if chance < 0.7 or not depth:
            return self.pattern()
        a, b = self.set_expression(depth - 1), self.set_expression(depth - 1)
        sign, meaning, binds = self.random.choice(
            [("|", operator.or_, UNION), ("-", operator.sub, UNION), ("&", operator.and_, 1)]
        )
        text = f"{a.at(binds)} {sign} {b.at(binds + 1)}"
        return Expression(text, lambda s: meaning(a.value(s), b.value(s)), binds)

    def set_comparison(self):
        def link(a, sign, b):
            if sign in ("==", "=", "!="):
                self.equated.add(frozenset((a.text, b.text)))
            return lambda s: RELATIONS[sign](a.value(s), b.value(s))

        sides = [self.set_expression() for _ in range(self.random.choice([2, 2, 2, 3]))]
        return self.chain(sides, link)

    def membership(self):
        name, x, wanted = self.random.choice(ITEMS), self.set_expression(), self.random.random()
        if wanted < 0.5:
            return Expression(f"{name} in {x.text}", lambda s: name in x.value(s))
        return Expression(f"{name} not in {x.text}", lambda s: name not in x.value(s))

    def coverage(self):
        named = [self.pattern() for _ in range(self.random.randrange(3))]
        listed = f"({', '.join(x.text for x in named)})" if named else ""

        def patterns(scene):
            return [x.value(scene) for x in named] or scene.patterns

        if self.random.random() < 0.5:
            return Expression(
                f"coverItems{listed}", lambda s: set().union(*patterns(s)) == set().union(*s.rows)
            )
        return Expression(
            f"coverTrans{listed}",
            lambda s: len(set().union(*map(s.cover, patterns(s)))) == len(s.rows),
        )


def holds(expression, rows, patterns):
    return all(expression.value(Scene(rows, patterns, itemset)) for itemset in patterns)
