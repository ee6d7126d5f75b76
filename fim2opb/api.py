"""The Python functions. Their keywords, types and help come from the options' declarations."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

from fim2opb.declarations import Options
from fim2opb.engine.input import Listener, load
from fim2opb.errors import UsageError
from fim2opb.instances.options import CompileOptions
from fim2opb.quantities import Amount
from fim2opb.queries.associations.options import AssociationOptions
from fim2opb.queries.best.options import ContrastOptions
from fim2opb.queries.choose import query_of_itemsets
from fim2opb.queries.options import MineOptions
from fim2opb.queries.query import prepare
from fim2opb.queries.results import Results
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.queries.sets.options import PatternOptions
from fim2opb.queries.subgroups.options import SubgroupOptions
from fim2opb.queries.verify.options import VerifyOptions
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import warn, with_keywords

if TYPE_CHECKING:
    from fim2opb.instances.compilation import Compiled
    from fim2opb.queries.associations.presentation import Association
    from fim2opb.queries.best.presentation import ScoredItemset
    from fim2opb.queries.findings.results import FindingResults
    from fim2opb.queries.info import Info
    from fim2opb.queries.itemsets.itemset import Itemset
    from fim2opb.queries.rules.results import Rules
    from fim2opb.queries.subgroups.results import Subgroups
    from fim2opb.queries.verify.verdict import Verdict

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result", covariant=True)
_ARGUMENTS = {
    "data": "A path, an open file, lists of items, a 0/1 array, a SciPy sparse matrix or a "
    "DataFrame. A compiled instance is data too.",
    "results": "A path or an open file; the results of `mine`; a frame as mlxtend's; "
    "(items, support) pairs; or collections of items.",
}


class _Function(Protocol[Keywords, Result]):
    def __call__(
        self,
        data: Any,
        min_support: Amount | None = None,
        *_: Keywords.args,
        **keywords: Keywords.kwargs,
    ) -> Result: ...


class _OutcomeFunction(Protocol[Keywords, Result]):
    def __call__(
        self, data: Any, outcome: Any = None, *_: Keywords.args, **keywords: Keywords.kwargs
    ) -> Result: ...


class _SetFunction(Protocol[Keywords, Result]):
    def __call__(
        self,
        data: Any,
        k: int,
        min_support: Amount | None = None,
        *_: Keywords.args,
        **keywords: Keywords.kwargs,
    ) -> Result: ...


class _VerifyFunction(Protocol[Keywords, Result]):
    def __call__(
        self,
        data: Any,
        results: Any,
        min_support: Amount | None = None,
        *_: Keywords.args,
        **keywords: Keywords.kwargs,
    ) -> Result: ...


def _document(function: Any, options: Any) -> Any:
    """Puts every keyword into the function's signature and docstring."""
    declared = options.declared
    *named, _ = inspect.signature(function).parameters.values()
    names = [parameter.name for parameter in named]
    others = [name for name in declared if name not in names]
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=declared[name].default)
        for name in others
    ]
    function.__signature__ = inspect.signature(function).replace(parameters=named + keywords)
    lines = [inspect.getdoc(function) or "", "", "Parameters", "----------"]
    for name in names + others:
        meaning = _ARGUMENTS.get(name) or with_keywords(declared[name].explanation())
        if name in declared and not declared[name].is_offered:
            meaning = "Leave this out: it has no use here."
        lines += [name, textwrap.indent(textwrap.fill(meaning, 84), "    ")]
    function.__doc__ = "\n".join(lines)
    return function


def _takes(
    options: Callable[Keywords, Options],
) -> Callable[[Callable[..., Result]], _Function[Keywords, Result]]:
    return lambda function: _document(function, options)


def _takes_only(
    options: Callable[Keywords, Options],
) -> Callable[[Callable[..., Result]], Callable[Concatenate[Any, Keywords], Result]]:
    return lambda function: _document(function, options)


def _takes_outcome_and(
    options: Callable[Keywords, Options],
) -> Callable[[Callable[..., Result]], _OutcomeFunction[Keywords, Result]]:
    return lambda function: _document(function, options)


def _takes_k_and(
    options: Callable[Keywords, Options],
) -> Callable[[Callable[..., Result]], _SetFunction[Keywords, Result]]:
    return lambda function: _document(function, options)


def _takes_results_and(
    options: Callable[Keywords, Options],
) -> Callable[[Callable[..., Result]], _VerifyFunction[Keywords, Result]]:
    return lambda function: _document(function, options)


# A file has no types to go by, so a reading that might be wrong must not pass in silence.
_LISTENER = Listener(notice=warn, doubt=warn)


@_takes_only(ReadOptions)
def info(data: Any, **keywords: Any) -> Info:
    """How the data is read: print the result, or look at its `columns` and `supports`."""
    from fim2opb.queries.info import Info

    return Info(load(data, ReadRequest.of(ReadOptions(**keywords)), Listener(warn)).reading)


@_takes(MineOptions)
def mine(data: Any, min_support: Amount | None = None, **keywords: Any) -> Results[Itemset]:
    """Finds frequent itemsets: by default the maximal ones, at a support of 10%.

    The result is lazy. Iterate over it, or call its `head`, `count`, `write`, `to_pandas` or
    `to_polars`. With `maximize` or `minimize` it has the best alone, each with a `score`.
    """
    options = MineOptions(min_support=min_support, **keywords)
    query = prepare(query_of_itemsets, data, options, _LISTENER)
    if query.problem.k:
        raise UsageError("This asks for sets of patterns. Call fim2opb.patterns.")
    return Results(query)


@_takes_only(AssociationOptions)
def associations(data: Any, **keywords: Any) -> FindingResults[Association]:
    """Finds a few sets of items that go together far more often than chance would have it.

    It needs no threshold. No two findings share a pair of items, and the list ends where the next
    could be noise.
    """
    from fim2opb.queries.associations.query import AssociationQuery
    from fim2opb.queries.findings.results import FindingResults

    options = AssociationOptions(**keywords)
    return FindingResults(prepare(AssociationQuery, data, options, _LISTENER))


@_takes_outcome_and(SubgroupOptions)
def subgroups(data: Any, outcome: Any = None, **keywords: Any) -> Subgroups:
    """A few short conditions under which the outcome is unusually high, as "if ... else if ...".

    `outcome` is a column, or an array with a number or a class for each row. Each subgroup is the
    best of the rows that the earlier ones leave, and the list ends where the next could be noise.
    """
    from fim2opb.queries.subgroups.query import SubgroupQuery
    from fim2opb.queries.subgroups.results import Subgroups, refuse_another_order

    options = SubgroupOptions(outcome=outcome, **keywords)
    refuse_another_order(data, outcome)
    return Subgroups(prepare(SubgroupQuery, data, options, _LISTENER))


@_takes(ContrastOptions)
def contrast(
    data: Any, min_support: Amount | None = None, **keywords: Any
) -> Results[ScoredItemset]:
    """The patterns that best tell the positive transactions from the others, best first.

    Name the class with `class_col`. No two patterns cover the same transactions. The result is
    lazy, as that of `mine`, and each itemset has `positives`, `negatives` and `score`.
    """
    from fim2opb.queries.best.query import ContrastQuery

    options = ContrastOptions(min_support=min_support, **keywords)
    return Results(prepare(ContrastQuery, data, options, _LISTENER))


@_takes_k_and(PatternOptions)
def patterns(
    data: Any, k: int, min_support: Amount | None = None, **keywords: Any
) -> Results[tuple[Itemset, ...]]:
    """Sets of `k` itemsets, P1 to Pk, that together meet `where`.

    The result is lazy, as that of `mine`. Each set is a tuple of itemsets.
    """
    from fim2opb.queries.sets.query import SetQuery

    options = PatternOptions(k=k, min_support=min_support, **keywords)
    return Results(prepare(SetQuery, data, options, _LISTENER))


@_takes(RuleOptions)
def rules(data: Any, min_support: Amount | None = None, **keywords: Any) -> Rules:
    """Finds association rules among all frequent itemsets.

    The result is lazy, as that of `mine`. Its `recommend` uses the rules on other baskets.
    """
    from fim2opb.queries.rules.choose import query_of_rules
    from fim2opb.queries.rules.results import Rules

    options = RuleOptions(min_support=min_support, **keywords)
    return Rules(prepare(query_of_rules, data, options, _LISTENER))


@_takes_results_and(VerifyOptions)
def verify(data: Any, results: Any, min_support: Amount | None = None, **keywords: Any) -> Verdict:
    """Whether `results` is exactly the target's list, by the data and then by a solver.

    The verdict is true or false. Its `message` names an itemset that is missing, wrong or repeated.
    """
    from fim2opb.queries.verify.query import prepare_verification, proving_nothing_if_stopped

    options = VerifyOptions(min_support=min_support, **keywords)
    with proving_nothing_if_stopped():
        return prepare_verification(data, results, options, _LISTENER).verdict_on(results)


@_takes(CompileOptions)
def compile(data: Any, min_support: Amount | None = None, **keywords: Any) -> Compiled:
    """The paper's formula, whose models are all frequent itemsets, unless `target` is given.

    The result's `write` makes an .opb, a .cnf or a .wcnf file.
    """
    from fim2opb.instances.compilation import prepare_instance

    options = CompileOptions(min_support=min_support, **keywords)
    return prepare_instance(data, options, _LISTENER)[1]
