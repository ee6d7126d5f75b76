"""The keywords of the Python functions, for type checkers and editors."""

from collections.abc import Iterable
from typing import Any, TypedDict

from fim2opb.model.expressions import Condition
from fim2opb.options import FilePath
from fim2opb.quantities import Amount


class CompileKeywords(TypedDict, total=False):
    input_format: str
    separator: str
    header: bool
    id_column: bool
    label: str
    transaction_col: object
    item_col: object
    drop_col: object
    bins: int
    binning: str
    decimal: str
    ignore_case: bool
    text_encoding: str
    skip_lines: int
    sheet: str

    target: str
    min_size: int
    max_size: int
    max_support: Amount
    include: object
    exclude: object
    where: str | Condition | Iterable[str | Condition]
    item_data: Any

    encoding: str
    positive_literals: bool
    cardinality: str
    reduce: bool
    dual: bool
    size_limit: Amount


class SearchKeywords(CompileKeywords, total=False):
    solver: str
    solver_path: FilePath
    solver_command: str
    solver_dialect: str
    solver_arg: str | Iterable[str]
    search: str
    blocking: str
    removal: str
    faithful: bool
    grow: bool
    split: bool
    render_once: bool
    keep_files: FilePath
    polarity: str
    transaction_polarity: str
    branch_on_items: bool
    var_decay: float
    clause_decay: float

    jobs: int
    timeout: Amount
    memory_limit: Amount
    scheduler: str

    limit: int
    sort: bool
    stats: FilePath


class MineKeywords(SearchKeywords, total=False):
    top: int
    transactions: bool
    checkpoint: FilePath
