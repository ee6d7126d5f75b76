"""The Python functions. Keywords are the command line's options, with `_` for `-`.

`data` is a path, an open file, lists of items, a 0/1 array, a SciPy sparse matrix or a pandas
DataFrame. `min_support` is a count (12), a fraction (0.05) or a percentage ("5%").
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, Unpack

from fim2opb.errors import UsageError
from fim2opb.quantities import Amount
from fim2opb.run import entry
from fim2opb.run.problem import Problem
from fim2opb.run.results import Itemsets, PatternSets

if TYPE_CHECKING:
    from fim2opb.keywords import CompileKeywords, MineKeywords, SearchKeywords
    from fim2opb.run.association import Rules
    from fim2opb.run.compilation import Compiled


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def _warn_of_doubts(problem: Problem) -> None:
    """A file has no types to go by, so a reading that might be wrong must not pass in silence."""
    if problem.source.path is not None and problem.source.reading.report.doubts:
        warnings.warn(problem.summary(), stacklevel=3)


def mine(data: Any, min_support: Amount | None = None, **options: Unpack[MineKeywords]) -> Itemsets:
    """The maximal itemsets at 10%, unless `target` and `min_support` say otherwise."""
    found = entry.prepare_search(data, {"min_support": min_support, **options}, _warn)
    if not isinstance(found, Itemsets):
        raise UsageError("This asks for sets of patterns. Call fim2opb.patterns.")
    _warn_of_doubts(found._job.problem)
    return found


def patterns(
    data: Any, k: int, min_support: Amount | None = None, **options: Unpack[MineKeywords]
) -> PatternSets:
    """Sets of `k` itemsets, P1 to Pk, that together meet `where`."""
    found = entry.prepare_search(data, {"k": k, "min_support": min_support, **options}, _warn)
    if not isinstance(found, PatternSets):
        raise UsageError("k must be a whole number from 1.")
    _warn_of_doubts(found._job.problem)
    return found


def rules(
    data: Any,
    min_support: Amount | None = None,
    *,
    min_confidence: Amount | None = None,
    min_lift: Amount | None = None,
    antecedent: object = None,
    consequent: object = None,
    max_consequent: int | None = None,
    **options: Unpack[SearchKeywords],
) -> Rules:
    """Association rules. `antecedent` and `consequent` name items that the side must hold."""
    own = {
        "min_support": min_support, "min_confidence": min_confidence, "min_lift": min_lift,
        "antecedent": antecedent, "consequent": consequent, "max_consequent": max_consequent,
    }  # fmt: skip
    found = entry.prepare_rules(data, {**own, **options}, _warn)
    _warn_of_doubts(found._itemsets._job.problem)
    return found


def compile(
    data: Any,
    min_support: Amount | None = None,
    *,
    k: int | None = None,
    objective: str | None = None,
    extended_header: bool = False,
    **options: Unpack[CompileKeywords],
) -> Compiled:
    """The paper's formula, whose models are all frequent itemsets, unless `target` is given."""
    own = {
        "min_support": min_support,
        "k": k,
        "objective": objective,
        "extended_header": extended_header,
    }
    compiled = entry.prepare_instance(data, {**own, **options}, _warn)
    _warn_of_doubts(compiled._problem)
    return compiled
