"""The options of `subgroups`."""

from __future__ import annotations

from numbers import Real
from typing import Any

from fim2opb.backends.names import BUILT_IN
from fim2opb.declarations import Scope, fraction, switch, text, whole_number
from fim2opb.errors import UsageError
from fim2opb.quantities import Amount
from fim2opb.queries.options import QueryOptions, only_all_itemsets
from fim2opb.readers.cells.tables import is_list
from fim2opb.readers.request import ReadRequest

DEFAULT_SIZE, DEFAULT_COUNT, DEFAULT_ALPHA = 3, 10, 0.05
_OF_OTHER_SOLVERS = Scope.SOME_SOLVERS | Scope.BLOCKING | Scope.FILES | Scope.FORMULA
_UNUSED = _OF_OTHER_SOLVERS | Scope.SHORTCUT | Scope.WHOLE_LIST
_INHERITED = QueryOptions.declared


def _only_native(solver: object) -> str:
    return (
        f"The score of subgroups is not linear, so {solver} cannot search for them. Only the "
        "native solver does: leave the option out."
    )


def _check_alpha(value: object, option: str) -> None:
    if not (isinstance(value, Real) and 0 < float(value) <= 1):
        raise UsageError(f"{option} must be above 0 and at most 1, such as 0.05; not {value!r}.")


class SubgroupOptions(QueryOptions, lacks=_UNUSED | Scope.UTILITY):
    """The outcome is read as a class is, but it may be a number."""

    outcome: Any = text(
        "What to explain: a column of numbers or of classes, by title or number. In Python also "
        "an array.",
        "COLUMN",
    )
    lowest: bool = switch("Look for low outcomes.")
    top: int | None = whole_number(f"At most K subgroups. Default: {DEFAULT_COUNT}.", 1, "K")
    alpha: float | None = fraction(
        f"Noise gives any subgroup with at most this probability. Default: {DEFAULT_ALPHA}.",
        check=_check_alpha,
    )
    test_data: Any = text("Apply the subgroups to these other rows too.", "FILE")
    max_size: int | None = _INHERITED["max_size"].varied(
        help=f"At most this many items. Default: {DEFAULT_SIZE}."
    )
    min_support: Amount | None = _INHERITED["min_support"].varied(
        help="A subgroup has at least this: 5%, a fraction 0.05 or a count 12. Default: 1."
    )
    binning: str | None = _INHERITED["binning"].varied(
        help="Items such as age<=30 and age>30 (the default), or bins of equal frequency or width."
    )
    solver: str | None = _INHERITED["solver"].varied(
        help="Only this one finds subgroups.",
        installed_choices=tuple,
        refused={name: _only_native(name) for name in BUILT_IN if name != "native"},
    )
    target: str | None = only_all_itemsets("Subgroups are sought among all itemsets.")
    class_col: object = _INHERITED["class_col"].varied(is_offered=False)
    limit: int | None = _INHERITED["limit"].varied(is_offered=False)

    def refuse_contradictions(self) -> None:
        if self.outcome is None or self.class_col is not None:
            raise UsageError("Name the column to explain with `--outcome COLUMN`.")
        if self.solver_command:
            raise UsageError(_only_native("`--solver-command`"))
        self.refuse(_UNUSED, "is for other solvers and searches. Leave it out.")
        if self.test_data is not None and _is_array(self.outcome):
            raise UsageError(
                "`--test-data` needs the outcome as a column. With an array, call assign(data)."
            )

    def reading(self) -> ReadRequest:
        is_array = _is_array(self.outcome)
        return ReadRequest.of(self).replace(
            outcome=None if is_array else self.outcome,
            given_outcomes=self.outcome if is_array else None,
            wants_conditions=True,
        )

    def asked(self) -> dict[str, Any]:
        return super().asked() | ({"outcome": "(an array)"} if _is_array(self.outcome) else {})

    def other_inputs(self) -> list[object]:
        return [*super().other_inputs(), self.test_data]


def _is_array(outcome: object) -> bool:
    return is_list(outcome) or (hasattr(outcome, "__len__") and not isinstance(outcome, str))
