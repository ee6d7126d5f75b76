"""The options, in the groups that the layers consume. Keyword names are the flags' names."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from fim2opb.errors import UsageError, suggest
from fim2opb.quantities import Amount

if TYPE_CHECKING:
    from fim2opb.model.expressions import Condition

FilePath = str | os.PathLike[str]

CHOICES: dict[str, tuple[str, ...]] = {
    "input_format": ("basket", "matrix", "table", "long", "arff"),
    "label": ("first", "last"),
    "binning": ("frequency", "width"),
    "decimal": (".", ","),
    "target": ("maximal", "closed", "all", "minimal-infrequent", "maximal-constrained"),
    "encoding": ("auto", "clausal", "compact"),
    "cardinality": ("totalizer", "seqcounter", "sortnet", "cardnet", "bdd"),
    "solver": ("native", "minisatp", "roundingsat", "sat4j", "clasp", "cadical", "pysat", "exact"),
    "search": ("allsat", "simple", "lsm", "cmg", "ld"),
    "blocking": ("compact", "subsets", "items", "model"),
    "removal": ("rewrite", "incremental", "fixed"),
    "polarity": ("auto", "positive", "negative", "none"),
    "transaction_polarity": ("auto", "positive", "negative", "none"),
    "format": ("fimi", "csv", "jsonl", "spmf"),
    "objective": ("lsm",),
}
_LEAST = {
    "bins": 0, "skip_lines": 0, "min_size": 0, "max_size": 1, "top": 1, "limit": 0, "jobs": 1,
    "k": 1, "max_consequent": 1,
}  # fmt: skip
_MOST_JOBS = 1024
_REPEATABLE = (
    "transaction_col", "drop_col", "include", "exclude", "where", "solver_arg", "antecedent",
    "consequent",
)  # fmt: skip


class ReadOptions(NamedTuple):
    input_format: str | None = None
    separator: str | None = None
    header: bool | None = None
    id_column: bool | None = None
    label: str | None = None
    transaction_col: tuple[object, ...] = ()
    item_col: object = None
    drop_col: tuple[object, ...] = ()
    bins: int | None = None
    binning: str | None = None
    decimal: str | None = None
    ignore_case: bool = False
    text_encoding: str | None = None
    skip_lines: int = 0
    sheet: str | None = None


class Query(NamedTuple):
    """Which itemsets are wanted. None stands for the default, or for what an instance holds."""

    min_support: Amount | None = None
    target: str | None = None
    min_size: int | None = None
    max_size: int | None = None
    max_support: Amount | None = None
    include: tuple[object, ...] = ()
    exclude: tuple[object, ...] = ()
    where: tuple[str | Condition, ...] = ()
    item_data: FilePath | Mapping[str, Mapping[Any, Amount]] | None = None


class EncodeOptions(NamedTuple):
    encoding: str | None = None
    positive_literals: bool = False
    cardinality: str | None = None
    reduce: bool | None = None
    dual: bool = False
    size_limit: Amount | None = None


class SolveOptions(NamedTuple):
    solver: str | None = None
    solver_path: FilePath | None = None
    solver_command: str | None = None
    solver_dialect: str | None = None
    solver_arg: tuple[str, ...] = ()
    search: str | None = None
    blocking: str | None = None
    removal: str | None = None
    faithful: bool = False
    grow: bool | None = None
    split: bool | None = None
    render_once: bool | None = None
    keep_files: FilePath | None = None
    polarity: str | None = None
    transaction_polarity: str | None = None
    branch_on_items: bool = False
    var_decay: float | None = None
    clause_decay: float | None = None


class RunOptions(NamedTuple):
    jobs: int | None = None
    timeout: Amount | None = None
    memory_limit: Amount | None = None
    scheduler: str | None = None


Group = TypeVar("Group", ReadOptions, Query, EncodeOptions, SolveOptions, RunOptions)
_GROUPS = (ReadOptions, Query, EncodeOptions, SolveOptions, RunOptions)


def flag(name: str) -> str:
    return "-k" if name == "k" else "--" + name.replace("_", "-")


def checked(name: str, value: Any) -> Any:
    """The value in its stored form, once it is known to be one that the option takes."""
    if value is None:
        return None
    if name in CHOICES and value not in CHOICES[name]:
        raise UsageError(f"{flag(name)} cannot be {value!r}. Choose {', '.join(CHOICES[name])}.")
    if name in _LEAST and (not isinstance(value, numbers.Integral) or int(value) < _LEAST[name]):
        raise UsageError(f"{flag(name)} must be a whole number from {_LEAST[name]}, not {value!r}.")
    if name == "jobs" and value > _MOST_JOBS:
        raise UsageError(f"--jobs is at most {_MOST_JOBS}, not {value}. For more, use --scheduler.")
    if name.endswith("_decay") and not (isinstance(value, float) and 0.5 <= value < 1):
        raise UsageError(f"{flag(name)} must be at least 0.5 and below 1, not {value!r}.")
    if name in _REPEATABLE:
        return (value,) if isinstance(value, str) or not isinstance(value, Iterable) else (*value,)
    return value


def take(group: type[Group], keywords: dict[str, Any]) -> Group:
    """Moves a group's options out of `keywords`."""
    given = {name: checked(name, keywords.pop(name, None)) for name in group._fields}
    return group(**{name: value for name, value in given.items() if value is not None})


def refuse_unknown(keywords: Iterable[str]) -> None:
    for name in keywords:
        others = [field for group in _GROUPS for field in group._fields if field != name]
        raise UsageError(f"{name!r} is not an option of this function.{suggest(name, others)}")


def named(options: Group) -> dict[str, Any]:
    """The options of a group that differ from their defaults."""
    defaults = options._field_defaults
    return {
        name: value
        for name, value in options._asdict().items()
        if value is not None and (defaults[name] is None or value != defaults[name])
    }
