"""The options of `enumerate` and `mine`."""

from __future__ import annotations

from fim2opb.model.options import ObjectiveOptions
from fim2opb.queries.options import ListOptions, QueryOptions


class MineOptions(QueryOptions, ListOptions, ObjectiveOptions):
    """With an objective they ask for the best itemsets, and else for all."""
