"""The charts of a report on associations."""

from __future__ import annotations

from itertools import count

from fim2opb.data.database import Database
from fim2opb.output.columns import Column
from fim2opb.output.report.axes import Axis, logarithmic_ticks
from fim2opb.output.report.charts import Colours, Dot, Excess, Excesses, Figure, Link, graph
from fim2opb.output.table import table_of
from fim2opb.queries.findings.batch import Findings

_MOST_DRAWN = 30
_LEAST_DRAWN = 0.01  # what is expected may be a billionth, which would leave no room for the rest
_AXIS_LEFT, _AXIS_RIGHT = 480, 880
_ON_SHARING = (
    "Each dot is a finding, joined to its items on the left. An item with several lines is in "
    "several findings; no two findings share a pair."
)


def association_figures(columns: list[Column], found: Findings, database: Database) -> list[Figure]:
    """Draws what is seen against what is expected, and which findings share items.

    `columns` are those of the table, which begins with the items, the seen and the expected.
    """
    names, seen, expected = (column.cells for column in table_of(columns[:3]))
    lines = found.findings[:_MOST_DRAWN]
    excesses = [
        Excess(
            f"{k + 1}. {names[k]}",
            max(line.meeting.expected, _LEAST_DRAWN),
            line.meeting.support,
            f"{seen[k]} against {expected[k]}",
        )
        for k, line in enumerate(lines)
    ]
    ticks = logarithmic_ticks([value for each in excesses for value in (each.expected, each.seen)])
    axis = Axis("transactions", ticks, _AXIS_LEFT, _AXIS_RIGHT, is_logarithmic=True)
    scores = [max(line.score, _LEAST_DRAWN) for line in lines]
    colours = Colours("score", min(scores), max(scores))
    links = [
        Link(
            [database.names[item] for item in line.items],
            [f"finding {number}"],
            Dot(0, 0, f"{excess.name}: {excess.shown}", colours.of(score), radius=6),
        )
        for number, line, excess, score in zip(count(1), lines, excesses, scores)
    ]
    first = f", for the first {_MOST_DRAWN}" * (found.size > _MOST_DRAWN)
    sharing = graph(f"How the findings share items{first}", links, colours)
    return [
        Excesses(f"Seen against expected{first}", excesses, axis),
        sharing._replace(explanation=_ON_SHARING, has_arrows=False),
    ]
