"""Whether an itemset meets a model's constraints, worked out with no solver."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fim2opb.model.linear import Linear, Row
from fim2opb.model.model import Model


class Evaluator:
    """Sets the variables of items and rows from the data, and works out the others."""

    def __init__(self, model: Model) -> None:
        self._model = model
        rows = [row for row, _ in model.utility_rows]
        linear = Linear.join([model.linear, *rows]).with_positive_coefficients()
        self._per_utility = np.array([factor for _, factor in model.utility_rows], np.int64)
        is_auxiliary = np.abs(linear.literals.values) > model.block_size
        self._known = linear.keep_terms(~is_auxiliary)
        self._open_terms = [terms for terms, _ in linear.keep_terms(is_auxiliary)]

    def allows(self, items: Sequence[int]) -> bool:
        model, known = self._model, self._known
        if not len(known):
            return True
        is_true = np.zeros(model.block_size + 1, bool)
        is_true[model.item_variables()[list(items)]] = True
        is_true[model.row_variables()[model.database.cover(items)]] = True
        holds = is_true[np.abs(known.literals.values)] == (known.literals.values > 0)
        missing = known.degrees - known.literals.sums(known.coefficients * holds)
        if model.utility_rows:
            missing[len(model.linear) :] -= self._per_utility * model.database.utility(items)
        unmet = np.flatnonzero(missing > 0).tolist()
        return _is_satisfiable([(self._open_terms[row], int(missing[row])) for row in unmet])


def _is_satisfiable(rows: list[Row]) -> bool:
    """Tells whether the rows can be satisfied.

    Gates follow by propagation. Only variables that a user appended can need a decision.
    """
    pending = [rows]
    while pending:
        rows = pending.pop()
        slacks = [sum(weight for weight, _ in terms) - degree for terms, degree in rows]
        if not rows:
            return True
        if min(slacks) < 0:
            continue
        pairs = zip(rows, slacks, strict=True)
        forced = {x for (terms, _), slack in pairs for weight, x in terms if weight > slack}
        if not forced:
            literal = rows[0][0][0][1]
            pending += [_given(rows, {-literal}), _given(rows, {literal})]
        elif not any(-literal in forced for literal in forced):
            pending.append(_given(rows, forced))
    return False


def _given(rows: list[Row], true: set[int]) -> list[Row]:
    left: list[Row] = []
    for terms, degree in rows:
        degree -= sum(weight for weight, literal in terms if literal in true)
        if degree > 0:
            left.append(([(w, x) for w, x in terms if x not in true and -x not in true], degree))
    return left
