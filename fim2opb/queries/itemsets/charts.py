"""The charts of a report on itemsets."""

from __future__ import annotations

import math
from collections import Counter

from fim2opb.data.itemsets import Batch
from fim2opb.output.report.axes import Axis, linear_ticks
from fim2opb.output.report.charts import (
    BOTTOM,
    LEFT,
    RIGHT,
    STRESS_COLOUR,
    TOP,
    Dot,
    Figure,
    Scatter,
    support_axis,
)
from fim2opb.output.table import Table
from fim2opb.quantities import plural


def itemset_figures(found: Batch) -> list[Figure]:
    """A dot for each size and support, larger where more itemsets have them."""
    pairs = Counter(zip(found.items.lengths().tolist(), found.supports.tolist(), strict=True))
    sizes, supports = map(list, zip(*pairs, strict=True))
    dots = [
        Dot(
            size,
            support,
            f"{plural(count, 'itemset')} of {plural(size, 'item')}, support {support:,}",
            radius=round(3 + math.log2(count), 1),
        )
        for (size, support), count in pairs.most_common()
    ]
    x = Axis("items in the itemset", linear_ticks([0, max(sizes) + 1], 1), LEFT, RIGHT)
    return [Scatter("Size against support", x, support_axis(supports, BOTTOM, TOP), dots)]


def against_support(table: Table, title: str, is_ranked: bool) -> Scatter:
    """A dot for each result, by the column of this title. Unless they are ranked, most is best."""
    by_title = {column.title: column.numbers or [] for column in table}
    xs, ys = table[1].numbers or [], by_title[title]
    y = Axis(title, linear_ticks(ys, max(map(abs, ys)) / 100 or 1), BOTTOM, TOP)
    dots = dots_of(table, xs, ys, best=0 if is_ranked else ys.index(max(ys)))
    return Scatter(f"Support against {title}", support_axis(xs, LEFT, RIGHT), y, dots)


def dots_of(table: Table, xs: list[float], ys: list[float], best: int = 0) -> list[Dot]:
    """Each tells its row of the table. The best is stressed, and lies on top."""
    items, *numbers = (column for column in table if column.title != "transactions")
    rows = zip(*([f"{each.title} {cell}" for cell in each.cells] for each in numbers), strict=True)
    hints = [f"{names} ({', '.join(row)})" for names, row in zip(items.cells, rows, strict=True)]
    dots = list(map(Dot, xs, ys, hints))
    stressed = dots.pop(best)._replace(colour=STRESS_COLOUR, radius=5, label="the best")
    return [*reversed(dots), stressed]
