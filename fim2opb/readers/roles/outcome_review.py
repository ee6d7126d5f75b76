"""Signs that a numeric outcome will mislead: rates that pass for numbers, and wild values."""

from __future__ import annotations

import numpy as np

from fim2opb.data.ragged import Floats, Int64
from fim2opb.readers.cells.tables import TitledCells
from fim2opb.readers.report import Report
from fim2opb.readers.values.scales import Scale

_MOST_WILD_ROWS, _FEWEST_ROWS = 3, 20
# So far above the mean, in standard deviations of the other rows, a value halves their evidence.
_WILD = 20


def review(
    column: TitledCells, scale: Scale, values: Floats, weights: Int64 | None, report: Report
) -> None:
    """Tells the report of both. Rows of weight 0 do not count."""
    rows = np.arange(len(values)) if weights is None else np.flatnonzero(weights)
    outcomes = values[rows]
    if weights is not None and _count_cases(outcomes, weights[rows], scale):
        report.warnings.append(
            f"{column.title!r} looks like a rate or a count of the cases that `--weight-col` "
            "gives. As a number, every case would have that very outcome, and noise would look "
            "sure. If it is one, name the cases with `--out-of` in place of `--weight-col`."
        )
    for sign in (1, -1):
        if len(wild := rows[_wild_places(sign * outcomes)].tolist()):
            cells = " and ".join(f"{column.position(r)} has {column.word_in(r)}" for r in wild)
            report.wild_outcomes[sign] = (
                f"{cells[0].upper()}{cells[1:]} in {column.title!r}, far beyond all the others. "
                "That can hide real subgroups. If it is an error or a special case, mend it or "
                "empty the cell."
            )


def _count_cases(outcomes: Floats, weights: Int64, scale: Scale) -> bool:
    """Whether the outcomes could be the shares, or the numbers, of positives among the weights."""
    if scale.type != "number" or outcomes.min() < 0 or np.median(weights) < 2:
        return False
    if outcomes.max() <= (100 if scale.unit == "%" else 1):
        return True
    could_count = (outcomes % 1 == 0).all() and (outcomes <= weights).all() and np.ptp(weights) > 0
    return bool(could_count and np.corrcoef(outcomes, weights)[0, 1] > 0.5)


def _wild_places(outcomes: Floats) -> list[int]:
    """Finds the few highest values, if they lie far above all others. The highest comes first."""
    if len(outcomes) < _FEWEST_ROWS:
        return []
    top = np.argpartition(-outcomes, _MOST_WILD_ROWS)[: _MOST_WILD_ROWS + 1]
    top = top[np.argsort(-outcomes[top], kind="stable")]
    for count in range(_MOST_WILD_ROWS, 0, -1):
        others = np.delete(outcomes, top[:count])
        others /= (unit := np.abs(others).max() or 1)  # so that no square overflows
        least_wild, next_highest = outcomes[top[count - 1 : count + 1]] / unit - others.mean()
        if next_highest > 0 and least_wild > max(2 * next_highest, _WILD * others.std()):
            places: list[int] = top[:count].tolist()
            return places
    return []
