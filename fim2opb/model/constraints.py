"""Users' constraints, parsed and checked against the data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fim2opb.data.names import clean
from fim2opb.data.ragged import Mask
from fim2opb.errors import UsageError
from fim2opb.model import expressions as ex
from fim2opb.model.model import Model
from fim2opb.model.names import Names
from fim2opb.model.options import ConstraintOptions, ObjectiveOptions
from fim2opb.model.parser import parse, parse_sum
from fim2opb.model.pattern_sets import spell_out
from fim2opb.model.tree import Node, node, walk
from fim2opb.quantities import exact, greatest_count
from fim2opb.readers.item_data import ItemData
from fim2opb.spelling import flag


class Constraints(NamedTuple):
    """All that the user asks of an itemset or a set, as one tree."""

    formula: Node  # a conjunction, with every pattern named
    kept: Mask  # the items that are not excluded
    names: Names
    item_data: ItemData | None
    objective: Node | None = None  # a comparison, whose left side is to be greatest
    minimises: bool = False  # then that side is the negation of what the user wrote


def read_constraints(
    model: Model,
    query: ConstraintOptions,
    wanted: ObjectiveOptions,
    ignore_case: bool,
    as_set: bool,
    read_item_data: Callable[[Any], ItemData],
) -> Constraints:
    """Reads the constraints that the options state. With `as_set`, they may speak of P1, P2, ..."""
    names = Names(model.database.names, ignore_case)
    kept = np.ones(model.item_count, bool)
    kept[[names.number(name) for name in query.exclude]] = False
    for name in query.include:
        if not kept[names.number(name)]:
            raise UsageError(f"{clean(name)!r} is both included and excluded. Drop one of the two.")
    if query.max_size is not None and (query.min_size or 0) > query.max_size:
        raise UsageError("`--min-size` is above `--max-size`, so nothing can match. Swap them.")
    included = len({names.number(name) for name in query.include})
    if included > (query.max_size or included):
        raise UsageError(
            f"`--include` names {included} items, which contradicts "
            f"{flag('max_size', query.max_size)}. Raise it, or include fewer."
        )

    terms = _further_terms(model, names) if query.where or wanted.given() else []
    conditions = [ex.item(name) for name in query.include]
    conditions += [
        parse(w, names.numbers, as_set, terms) if isinstance(w, str) else w for w in query.where
    ]
    if query.min_size is not None:
        conditions.append(ex.size >= query.min_size)
    if query.max_size is not None:
        conditions.append(ex.size <= query.max_size)
    if query.max_support is not None:
        conditions.append(
            ex.support <= greatest_count(query.max_support, model.database.transactions)
        )
    if (least := query.min_utility) is not None:
        is_share = str(least).strip().endswith("%")
        conditions.append(ex.utility >= (least if is_share else exact(least, flag("min_utility"))))
    objective = _objective(wanted, names, terms)
    stated = [*conditions, *([ex.Condition(objective)] if objective else [])]
    if not model.target.is_frequent and ex.has_utility(ex.all_of(*stated)):
        conditions.append(ex.support >= 1)  # only an itemset that occurs has a utility
    formula = spell_out(ex.tree_of(ex.all_of(*conditions)), model.pattern_count)

    parts = walk(node("and", formula, *filter(None, [objective])))
    if query.item_data is not None and not any(part.op in ("sum", "avg") for part in parts):
        raise UsageError(
            "`--item-data` is read by sum(...) and avg(...) in `--where`, and there is none."
        )
    item_data = None if query.item_data is None else read_item_data(query.item_data)
    return Constraints(formula, kept, names, item_data, objective, wanted.minimize is not None)


def _further_terms(model: Model, names: Names) -> list[str]:
    """Lists the words that name measures here.

    In data that lacks them, these words may be items. If not, the encoder names the remedy.
    """
    database, terms = model.database, list[str]()
    for words, is_there in (
        (ex.CLASSES, database.positive is not None),
        (("utility",), database.utilities is not None),
    ):
        if is_there or not any(name.startswith(words) for name in names.numbers):
            terms += words
    return terms


def _objective(wanted: ObjectiveOptions, names: Names, terms: list[str]) -> Node | None:
    if not (given := wanted.given()):
        return None
    if len(given) > 1:
        raise UsageError(
            "`--maximize` and `--minimize` contradict each other. Drop one of the two."
        )
    ((option, written),) = given.items()
    if isinstance(written, str):
        written = parse_sum(written, names.numbers, terms, flag(option))
    if not isinstance(written, ex.Quantity):
        raise UsageError(f"{flag(option)} takes a sum, such as 2 * size + support, or its text.")
    comparison = ex.tree_of(written * (1 if option == "maximize" else -1) >= 0)
    objective: Node = spell_out(node("and", comparison), 1).args[0]
    if any(term.args[1].op == "avg" for term in objective.args[1:]):
        raise UsageError(f"avg(...) is not linear, so {flag(option)} cannot take it. Use sum(...).")
    return objective
