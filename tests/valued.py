"""Transactions with utilities, and their right answers by brute force."""

import random
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from support import brute_force

TARGETS = ["all", "closed", "maximal", "generators", "maximal-constrained", "minimal-infrequent"]


class Shop(NamedTuple):
    baskets: list[dict[str, Fraction]]
    weights: list[int]
    classes: list[int]

    @classmethod
    def random(cls, seed, items=7, rows=12):
        draw = random.Random(seed)
        names, density = "abcdefghijklmnop"[:items], draw.choice([0.35, 0.6, 0.85])
        lowest, unit = draw.choice([0, 1, -4, -9]), draw.choice([1, 1, Fraction(1, 4)])
        baskets = [
            {x: draw.randint(lowest, 9) * unit for x in names if draw.random() < density or n == 0}
            for n in range(rows)
        ]
        baskets = [basket or {"a": unit} for basket in baskets]
        weights = [draw.choice([[1], [2], [1, 1, 3]][seed % 3]) for _ in baskets]
        return cls(baskets, weights, [n % 2 for n in range(rows)])

    def records(self):
        return [
            {"order": n, "item": x, "worth": float(u), "times": w, "kind": c}
            for n, (basket, w, c) in enumerate(zip(*self, strict=True))
            for x, u in basket.items()
        ]

    def holders(self, items):
        return [row for row in zip(*self, strict=True) if row[0].keys() >= set(items)]

    def utility(self, items):
        return sum(weight * basket[x] for basket, weight, _ in self.holders(items) for x in items)

    def positives(self, items):
        return sum(weight * kind for _, weight, kind in self.holders(items))

    def quantile(self, share):
        """Of the utilities of the short itemsets."""
        short = (x for size in (1, 2, 3) for x in combinations(self.baskets[0], size))
        ranked = sorted(map(self.utility, short))
        return ranked[int(share * (len(ranked) - 1))]

    def right(self, threshold, target, meets):
        """Each result's support and utility. `meets` takes its items, support and utility."""
        rows = [
            list(basket) for basket, weight, _ in zip(*self, strict=True) for _ in range(weight)
        ]
        found = brute_force(
            rows, threshold, target, lambda x, s: s and meets(x, s, self.utility(x))
        )
        return {x: (support, self.utility(x)) for x, support in found.items()}

    def questions(self):
        """Options, each with what it means."""
        low, high = self.quantile(0.3), self.quantile(0.7)
        total = sum(
            w * max(u, 0) for basket, w, _ in zip(*self, strict=True) for u in basket.values()
        )
        at_least, a, b = {"min_utility": high}, float(low), float(high)
        return [
            (at_least, lambda x, s, u: u >= high),
            ({"min_utility": "12.5%"}, lambda x, s, u: 8 * u >= total),
            ({"min_utility": low, "max_size": 3}, lambda x, s, u: u >= low and len(x) <= 3),
            ({"where": f"{a} < utility <= {b}"}, lambda x, s, u: low < u <= high),
            ({"where": "utility >= 6 * size + support"}, lambda x, s, u: u >= 6 * len(x) + s),
            (
                {"where": f"utility >= {b} or (b and not c)"},
                lambda x, s, u: u >= high or x & {*"bc"} == {"b"},
            ),
            (
                {"where": f"utility != {a} and utility < 20%"},
                lambda x, s, u: u != low and 5 * u < total,
            ),
            (at_least | {"include": "d", "min_size": 2}, lambda x, s, u: u >= high and {"d"} < x),
            (
                at_least | {"where": "positives >= 2"},
                lambda x, s, u: u >= high and self.positives(x) >= 2,
            ),
        ]


COLUMNS = {"utility_col": "worth", "weight_col": "times", "class_col": "kind"}


def with_utilities(results):
    found = [(frozenset(x.items), (x.support, Fraction(str(x.utility)))) for x in results]
    assert len(dict(found)) == len(found), "an itemset came twice"
    return dict(found)
