"""Users' constraints, and how a model becomes a formula."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fim2opb.declarations import (
    Options,
    Repeated,
    Scope,
    choice,
    repeated,
    switch,
    text,
    toggle,
    whole_number,
)
from fim2opb.quantities import Amount, support_share

if TYPE_CHECKING:
    from fim2opb.model.expressions import Condition, Quantity


class ConstraintOptions(Options, panel="Constraints"):
    """What an itemset must meet, beside its target and threshold."""

    min_size: int | None = whole_number("At least this many items.", 0)
    max_size: int | None = whole_number("At most this many items.", 1)
    max_support: Amount | None = text("At most this support.", "SUPPORT", check=support_share)
    include: Repeated[object] = repeated("Only itemsets with this item.", "ITEM")
    exclude: Repeated[object] = repeated("Remove this item from the data.", "ITEM")
    where: Repeated[str | Condition] = repeated(
        "A condition, such as: (milk or yogurt) and not soda and sum(price) <= 20.",
        "EXPR",
    )
    item_data: Any = text("A table of items and their numbers, for sum() and avg().", "FILE")


class ObjectiveOptions(Options, panel="Constraints", scope=Scope.SINGLE):
    """A sum by which itemsets are ranked."""

    maximize: str | Quantity | None = text(
        "The itemset with the most of this, such as sum(price); with `--top`, several.", "EXPR"
    )
    minimize: str | Quantity | None = text("The itemset with the least of this.", "EXPR")


class EncodeOptions(Options, panel="Encoding", scope=Scope.FORMULA, is_means=True):
    """How a model is written as linear constraints or clauses."""

    encoding: str | None = choice(
        "Of coverage. Default: auto; for compile, clausal.", ("auto", "clausal", "compact")
    )
    positive_literals: bool = switch(
        "Write no ~x. MiniSat+ needs that in a compiled file.", scope=Scope.FORMULA | Scope.OPB
    )
    cardinality: str | None = choice(
        "How CNF counts. Default: totalizer.",
        ("totalizer", "seqcounter", "sortnet", "cardnet", "bdd"),
        scope=Scope.SOME_SOLVERS,
    )
    reduce: bool | None = toggle(
        "Drop infrequent items, merge equal rows. Default: on; for compile, off.",
        scope=Scope.SHORTCUT,
    )
    dual: bool = switch(
        "Models are the infrequent itemsets.",
        scope=Scope.BLOCKING | Scope.WHOLE_LIST | Scope.LISTING,
    )
    size_limit: Amount | None = text("Refuse a formula larger than this. Default: 1G.", "SIZE")
