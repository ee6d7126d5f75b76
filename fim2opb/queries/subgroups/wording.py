"""The conditions of subgroups, in words for people."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION
from fim2opb.output.spelling import shown_name
from fim2opb.queries.findings.wording import shown_item
from fim2opb.readers.values.conditions import CellCondition

_OPPOSITE = {"<=": ">", ">": "<="}


class Wording:
    """The words for a database's items. If it `may_round`, long thresholds are shortened."""

    def __init__(self, database: Database, may_round: bool) -> None:
        self._names, self._may_round = database.names, may_round
        self._conditions: Sequence[CellCondition] = database.named.get(CONDITION, ())

    def of(self, items: Sequence[int]) -> str:
        """Words the items, with two thresholds of one column as a range such as `30<age<=45`."""
        if not self._conditions:
            return ", ".join(shown_name(self._names[item]) for item in items)
        return self._of_conditions([self._conditions[item] for item in items])

    def column(self, item: int) -> str:
        """Gives the title of an item's column."""
        return self._conditions[item].column

    def are_steps(self, one: int, other: int) -> bool:
        """Whether two items are thresholds of one column that point the same way."""
        if not self._conditions:
            return False
        a, b = self._conditions[one], self._conditions[other]
        return a.operator in _OPPOSITE and (a.column, a.operator) == (b.column, b.operator)

    def of_step(self, item: int, earlier: int | None) -> str:
        """Words the range that a threshold adds to an earlier one."""
        conditions = [self._conditions[item]]
        if earlier is not None:
            taken = self._conditions[earlier]
            conditions.append(taken._replace(operator=_OPPOSITE[taken.operator]))
        return self._of_conditions(conditions)

    def _of_conditions(self, conditions: list[CellCondition]) -> str:
        conditions = list(map(_rounded, conditions)) if self._may_round else conditions
        names = {condition: shown_item(condition) for condition in conditions}
        above = {each.column: each for each in conditions if each.operator == ">"}
        for condition in conditions:
            if condition.operator == "<=" and (lower := above.pop(condition.column, None)):
                names[condition] = shown_name(f"{lower.shown_value}<{condition.name}")
                del names[lower]
        return ", ".join(names.values())


def _rounded(condition: CellCondition) -> CellCondition:
    """Shortens a threshold with endless decimals, as far as it still selects the same rows."""
    value, following, scale = condition.value, condition.other, condition.scale
    is_threshold = scale and scale.type == "number" and condition.operator in ("<=", ">")
    is_long = len(condition.shown_value.partition(".")[2]) >= 7
    if isinstance(value, str) or following is None or not (is_threshold and is_long):
        return condition
    for digits in range(max(6, value.adjusted() + 3), len(value.as_tuple().digits)):
        if (rounded := Context(digits, ROUND_CEILING).plus(value)) < following:
            return condition._replace(value=rounded)
    return condition
