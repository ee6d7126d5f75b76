"""From what a search finds to what the target asks for.

With `items` or `model` blocking, and with allsat, a search lists every model. With `compact`
or `subsets` it lists the maximal models, and `simple` some others besides.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence

from fim2opb.backends.base import Backend
from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.ragged import Ragged
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model
from fim2opb.search import cmg, ld, lsm, simple
from fim2opb.search.oracle import Oracle, consulting
from fim2opb.search.plan import Plan, blocks_subsets
from fim2opb.search.sets import maximal_among, members, new_subsets
from fim2opb.search.tally import Tally

SEARCHES: dict[str, Callable[[Oracle], Iterator[int]]] = {
    "allsat": Oracle.all_models,
    "simple": simple.search,
    "lsm": lsm.search,
    "cmg": cmg.search,
    "ld": ld.search,
}


def solver_rule(model: Model, plan: Plan) -> str:
    """The rule that the solver is given. The paper's searches get the paper's formula, unless
    constraints would leave them wading through itemsets that the target rejects."""
    if model.rule == "maximal-constrained":
        return "all"
    if plan.solve.search == "allsat" or model.copies > 1:
        return model.rule
    if not model.wants_frequent:
        return model.rule if len(model.linear) else "infrequent"
    if plan.encode.dual:
        return "all"
    if model.rule == "closed":
        return "all" if blocks_subsets(plan.solve.blocking) else "closed"
    return model.rule if len(model.linear) else "all"


def expands(target: str, plan: Plan) -> bool:
    return target in ("all", "closed") and blocks_subsets(plan.solve.blocking)


def candidates(
    model: Model,
    target: str,
    held: int,
    known: Sequence[int],
    plan: Plan,
    backend: Backend,
    tally: Tally,
) -> Generator[int, None, None]:
    """The target's itemsets, each once, among others that the data rejects.

    All contain `held`. The `known` ones are results already, and need not be found again.
    """
    if not model.items:
        return
    if plan.encode.dual and model.wants_frequent:
        model = _frequent_from_dual(model, plan, backend, tally)
    with consulting(model, backend, plan.solve.blocking or "items", tally) as oracle:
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
        elif target == "maximal-constrained" and (
            plan.solve.search == "simple" or not oracle.blocks_subsets
        ):
            found = maximal_among([*known, *found])
        yield from found


def _with_subsets(found: Iterable[int], held: int) -> Iterator[int]:
    earlier: list[int] = []
    for bits in found:
        yield from filter(None, new_subsets(bits, earlier, held))
        earlier.append(bits)


def _frequent_from_dual(model: Model, plan: Plan, backend: Backend, tally: Tally) -> Model:
    """The frequent itemsets are the models of the clauses that block the minimal infrequent."""
    covers, clauses = Covers(model.database), []
    dual = Model.of(model.database, model.threshold, "infrequent")
    with consulting(dual, backend, str(plan.border_blocking), tally) as oracle:
        for bits in SEARCHES[str(plan.solve.search)](oracle):
            items = members(oracle.itemset(bits))
            if covers.meets("minimal-infrequent", items, model.threshold):
                clauses.append([-(item + 1) for item in items])
    if model.linear.highest_variable <= model.items:  # no constraint needs the transactions
        bare = Model.of(Database(model.database.names, Ragged.of([])), 1, "any")
        model = bare.with_constraints(model.linear)
    return model._replace(rule="any").with_constraints(Linear.clauses(clauses))
