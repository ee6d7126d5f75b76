"""Users' constraints, and how a model becomes a formula."""

from __future__ import annotations

import re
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
from fim2opb.quantities import Amount, exact, support_share

if TYPE_CHECKING:
    from fim2opb.model.expressions import Condition, Quantity


class ConstraintOptions(Options, panel="Constraints"):
    """What an itemset must meet, beside its target and threshold."""

    min_size: int | None = whole_number("At least this many items.", 0)
    max_size: int | None = whole_number("At most this many items.", 1)
    max_support: Amount | None = text("At most this support.", "SUPPORT", check=support_share)
    min_utility: Amount | None = text(
        "At least this utility: an amount, or a percentage of all positive utilities. The defaults "
        "are then all itemsets, at any support.",
        "AMOUNT",
        check=exact,
        scope=Scope.UTILITY,
    )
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
        "The itemset with the most of this, such as utility or sum(price); with `--top`, several.",
        "EXPR",
    )
    minimize: str | Quantity | None = text("The itemset with the least of this.", "EXPR")


def names_utility(written: object) -> bool:
    """Whether a condition or a sum, as text or as an object, has that term if the data has it."""
    if isinstance(written, str):
        unquoted = re.sub(r"""(?<![\w'])(["'])(?:\\.|(?!\1).)*\1""", " ", written)
        return bool(re.search(r"(?<![\w=.])utility(?!\w)", unquoted))
    if written is None:
        return False
    from fim2opb.model.expressions import Condition, Quantity, has_utility

    return isinstance(written, Condition | Quantity) and has_utility(written)


def asks_for_utility(options: Options) -> bool:
    """Whether any constraint or objective among the options speaks of it."""
    constraints, objective = ConstraintOptions.of(options), ObjectiveOptions.of(options)
    written = (*constraints.where, objective.maximize, objective.minimize)
    return constraints.min_utility is not None or any(map(names_utility, written))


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
