"""The chart of a report on itemsets."""

from __future__ import annotations

import math
from collections import Counter

from fim2opb.data.itemsets import Batch
from fim2opb.output.report.axes import Axis, linear_ticks
from fim2opb.output.report.charts import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Dot,
    Figure,
    Scatter,
    support_axis,
)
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
