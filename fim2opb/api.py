"""The Python functions. Keywords are the command line's options, with `_` for `-`.

`data` is a path, an open file, lists of items, a 0/1 array, a SciPy sparse matrix or a pandas
DataFrame. `min_support` is a count (12), a fraction (0.05) or a percentage ("5%").
"""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING, Any, Unpack

from fim2opb.errors import UsageError
from fim2opb.quantities import Amount
from fim2opb.run import entry
from fim2opb.run.problem import Listener
from fim2opb.run.results import Itemsets, PatternSets

if TYPE_CHECKING:
    from fim2opb.keywords import CompileKeywords, MineKeywords, SearchKeywords
    from fim2opb.run.association import Rules
    from fim2opb.run.compilation import Compiled


def _warn(message: str) -> None:
    """Points at the caller's line, however deep in the package the message arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("fim2opb."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


# A file has no types to go by, so a reading that might be wrong must not pass in silence.
_LISTENER = Listener(notice=_warn, doubt=_warn)


def mine(data: Any, min_support: Amount | None = None, **options: Unpack[MineKeywords]) -> Itemsets:
    """The maximal itemsets at 10%, unless `target` and `min_support` say otherwise."""
    found = entry.prepare_search(data, {"min_support": min_support, **options}, _LISTENER)
    if found.job.problem.patterns:
        raise UsageError("This asks for sets of patterns. Call fim2opb.patterns.")
    return Itemsets(found)


def patterns(
    data: Any, k: int, min_support: Amount | None = None, **options: Unpack[MineKeywords]
) -> PatternSets:
    """Sets of `k` itemsets, P1 to Pk, that together meet `where`."""
    found = entry.prepare_search(data, {"k": k, "min_support": min_support, **options}, _LISTENER)
    if not found.job.problem.patterns:
        raise UsageError("k must be a whole number from 1.")
    return PatternSets(found)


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
    _, found = entry.prepare_rules(data, {**own, **options}, _LISTENER)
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
    return entry.prepare_instance(data, {**own, **options}, _LISTENER)
