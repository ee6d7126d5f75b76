"""The options that every list of findings has."""

from __future__ import annotations

from numbers import Real
from typing import Any

from fim2opb.backends.names import BUILT_IN
from fim2opb.declarations import Scope, fraction, text, whole_number
from fim2opb.errors import UsageError
from fim2opb.quantities import Amount
from fim2opb.queries.options import QueryOptions, only_all_itemsets

DEFAULT_COUNT, DEFAULT_ALPHA = 10, 0.05
_OF_OTHER_SOLVERS = Scope.SOME_SOLVERS | Scope.BLOCKING | Scope.FILES | Scope.FORMULA
_UNUSED = _OF_OTHER_SOLVERS | Scope.SHORTCUT | Scope.WHOLE_LIST
_INHERITED = QueryOptions.declared


def _only_native(solver: object) -> str:
    return (
        f"The score is not linear, so {solver} cannot search for the best. Only the native solver "
        "does: leave the option out."
    )


def _check_alpha(value: object, option: str) -> None:
    if not (isinstance(value, Real) and 0 < float(value) <= 1):
        raise UsageError(f"{option} must be above 0 and at most 1, such as 0.05; not {value!r}.")


class FindingOptions(QueryOptions, lacks=_UNUSED | Scope.UTILITY):
    """The options of a search for a few significant findings."""

    top: int | None = whole_number(f"At most K findings. Default: {DEFAULT_COUNT}.", 1, "K")
    alpha: float | None = fraction(
        f"Noise gives any finding with at most this probability. Default: {DEFAULT_ALPHA}.",
        check=_check_alpha,
    )
    test_data: Any = text("Count each finding in these other rows too.", "FILE")
    min_support: Amount | None = _INHERITED["min_support"].varied(
        help="A finding has at least this: 5%, a fraction 0.05 or a count 12. Default: 1."
    )
    solver: str | None = _INHERITED["solver"].varied(
        help="Only this one can search by the score.",
        installed_choices=tuple,
        refused={name: _only_native(name) for name in BUILT_IN if name != "native"},
    )
    solver_command: str | None = _INHERITED["solver_command"].varied(is_offered=False)
    target: str | None = only_all_itemsets("Findings are sought among all itemsets.")
    limit: int | None = _INHERITED["limit"].varied(is_offered=False)

    def refuse_contradictions(self) -> None:
        if self.solver_command:
            raise UsageError(_only_native("`--solver-command`"))
        self.refuse(_UNUSED, "is for other solvers and searches. Leave it out.")

    def other_inputs(self) -> list[object]:
        return [*super().other_inputs(), self.test_data]
