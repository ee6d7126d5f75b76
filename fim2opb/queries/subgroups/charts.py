"""The chart of a report on subgroups."""

from __future__ import annotations

import math

import numpy as np

from fim2opb.output.columns import Column, Numbers, Style
from fim2opb.output.report.axes import Axis, linear_ticks
from fim2opb.output.report.charts import MEANS_LEFT, MEANS_RIGHT, Comparison, Figure, Group
from fim2opb.output.table import table_of
from fim2opb.queries.subgroups.finding import Share
from fim2opb.readers.values.conditions import Outcome


def subgroup_figures(columns: list[Column], whole: Share, outcome: Outcome) -> list[Figure]:
    """Draws each subgroup against the whole.

    `columns` are those of the table: the subgroup, its rows and mean, and perhaps a test's.
    """
    table = table_of(columns)
    names, rows, means = table[:3]
    tested = (table[-1].numbers or []) if len(table) > 5 else [math.nan] * len(names.cells)
    shares = [size / whole.support for size in rows.numbers or []]
    sizes = [f"{count} ({share:.1%})" for count, share in zip(rows.cells, shares, strict=True)]
    # A subgroup beats the rows that were left to it, and may yet fall short of the whole.
    ends = zip(means.numbers or [], table[3].numbers or [], strict=True)
    falls_short = [(mean - baseline) * (mean - whole.mean) <= 0 for mean, baseline in ends]
    fields = (names.cells, shares, sizes, means.numbers or [], means.cells, tested, falls_short)
    groups = list(map(Group, *fields))
    values = [v for v in (*(means.numbers or []), *tested, whole.mean) if not math.isnan(v)]
    ticks = linear_ticks(values, (max(values) - min(values)) / 100 or 1)
    assert isinstance(columns[2], Numbers)
    title = (
        f"share of {outcome.title}" + f" = {outcome.positive}" * bool(outcome.positive)
        if outcome.is_class
        else f"mean {outcome.title}" + ", in seconds" * (columns[2].style is Style.DURATION)
    )
    overall = table_of([columns[2]._replace(values=np.array([whole.mean]))])[0].cells[0]
    axis = Axis(title, ticks, MEANS_LEFT, MEANS_RIGHT, is_share=outcome.is_class)
    return [Comparison("Each subgroup against the whole", groups, axis, whole.mean, overall)]
