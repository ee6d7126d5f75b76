"""From what a search finds to what the target asks for.

With `items` or `model` blocking, and with allsat, a search lists every model. With `compact`
or `subsets` it lists the maximal models, and `simple` some others besides.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence

import numpy as np

from fim2opb.backends.base import Backend
from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.ragged import Ragged
from fim2opb.engine.plan import Plan
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model
from fim2opb.model.target import Target
from fim2opb.search import cmg, ld, lsm, simple
from fim2opb.search.blocking import blocks_subsets
from fim2opb.search.oracle import Oracle, consulting
from fim2opb.search.sets import maximal_among, members, new_subsets
from fim2opb.search.statistics import SearchStatistics
from fim2opb.targets.all import ALL
from fim2opb.targets.dual import ANY_ITEMSET, INFREQUENT
from fim2opb.targets.minimal_infrequent import MINIMAL_INFREQUENT

SEARCHES: dict[str, Callable[[Oracle], Iterator[int]]] = {
    "allsat": Oracle.all_models,
    "simple": simple.search,
    "lsm": lsm.search,
    "cmg": cmg.search,
    "ld": ld.search,
}


def solver_target(model: Model, plan: Plan) -> Target:
    """Whose formula the solver is given."""
    target = model.target
    if plan.solve.search == "allsat" or model.pattern_count > 1:
        return target.encoded_as()
    if plan.encode.dual and target.is_frequent:
        return ALL
    return target.searched_as(model.is_constrained, blocks_subsets(plan.solve.blocking))


def expands(target: Target, plan: Plan) -> bool:
    """Whether the results are rebuilt from the subsets of what the search finds."""
    return not target.is_border and blocks_subsets(plan.solve.blocking)


def candidates(
    model: Model,
    target: Target,
    held: int,
    known: Sequence[int],
    plan: Plan,
    backend: Backend,
    statistics: SearchStatistics,
) -> Generator[int, None, None]:
    """The target's itemsets, each once, among others that the data rejects.

    All contain `held`. The `known` ones are results already, and need not be found again.
    """
    if not model.item_count:
        return
    if plan.encode.dual and model.target.is_frequent:
        model = _frequent_from_dual(model, plan, backend, statistics)
    with consulting(model, backend, plan.solve.blocking or "items", statistics) as oracle:
        if (
            plan.solve.search != "allsat"
            and plan.solve.blocking != "model"
            and not expands(target, plan)
        ):
            for bits in known:
                oracle.block(oracle.itemset(bits))
        found: Iterable[int] = map(oracle.itemset, SEARCHES[str(plan.solve.search)](oracle))
        if expands(target, plan):
            found = _with_subsets(found, held)
        elif target.compares_models and (
            plan.solve.search == "simple" or not oracle.blocks_subsets
        ):
            found = maximal_among([*known, *found])
        yield from found


def _with_subsets(found: Iterable[int], held: int) -> Iterator[int]:
    earlier: list[int] = []
    for bits in found:
        yield from filter(None, new_subsets(bits, earlier, held))
        earlier.append(bits)


def _frequent_from_dual(
    model: Model, plan: Plan, backend: Backend, statistics: SearchStatistics
) -> Model:
    """The frequent itemsets are the models of the clauses that block the minimal infrequent."""
    covers, found = Covers(model.database), []
    dual = Model.of(model.database, model.threshold, INFREQUENT)
    with consulting(dual, backend, str(plan.border_blocking), statistics) as oracle:
        for bits in SEARCHES[str(plan.solve.search)](oracle):
            found.append(members(oracle.itemset(bits)))
    infrequent = covers.counted(Ragged.of(found))
    is_minimal = MINIMAL_INFREQUENT.holds(covers, infrequent, model.threshold)
    minimal = infrequent.items.take(np.flatnonzero(is_minimal))
    if model.linear.highest_variable <= model.item_count:  # no constraint needs the transactions
        bare = Model.of(Database(model.database.names, Ragged.of([])), 1, ANY_ITEMSET)
        model = bare.with_constraints(model.linear)
    blocking = Linear.clauses(minimal.with_values(-minimal.values - 1))
    return model._replace(target=ANY_ITEMSET).with_constraints(blocking)
