"""Constraints as Python objects, for the `where` keyword.

(item("whole milk") | item("yogurt")) & ~item("soda") & (size >= 3) & (total("price") <= 20)
"""

from fim2opb.model.expressions import (
    Condition,
    all_of,
    any_of,
    average,
    count,
    cover_items,
    cover_transactions,
    item,
    items,
    negatives,
    overlap,
    pattern,
    positives,
    size,
    support,
    total,
    utility,
)

__all__ = [
    "Condition",
    "all_of",
    "any_of",
    "average",
    "count",
    "cover_items",
    "cover_transactions",
    "item",
    "items",
    "negatives",
    "overlap",
    "pattern",
    "positives",
    "size",
    "support",
    "total",
    "utility",
]
