"""The HTML report: one file, with no scripts and nothing to fetch."""

from __future__ import annotations

import statistics
from collections.abc import Callable
from typing import Any, NamedTuple

import fim2opb
from fim2opb.experiments import charts
from fim2opb.experiments.charts import Chart, Points, line_chart
from fim2opb.experiments.result import Result
from fim2opb.output.report.templates import environment

_MOST_CHARTS_OF_A_KIND = 16


class Section(NamedTuple):
    """The tables and charts of one grid."""

    title: str
    shared: str  # the options that all its cells have
    finished: dict[str, int]  # how many cells, by method
    par2: dict[str, float | None]  # None for a method that was refused on every row
    rows: dict[tuple[str, str], dict[str, Result]]  # by data and threshold, then by method
    charts: list[Chart]


def _label(options: dict[str, Any]) -> str:
    plain = ("solver", "search")
    return ", ".join(
        str(v) if k in plain else k if v is True else f"{k} {v}" for k, v in options.items()
    )


def _threshold(result: Result) -> float:
    return float(
        100 * result.figure("options", "min_count") / result.figure("input", "transactions")
    )


def _density(result: Result) -> float:
    return float(100 * result.figure("input", "density"))


def _charts(
    solved: dict[str, list[Result]],
    axis: str,
    x: Callable[[Result], float],
    subject: Callable[[Result], str],
) -> list[Chart | None]:
    """Draws time against `x`: a chart for each subject, with a line for each method."""
    subjects = dict.fromkeys(subject(result) for group in solved.values() for result in group)
    return [
        line_chart(
            f"Time against {axis}: {name}",
            axis,
            {
                m: [(x(r), r.seconds or 0) for r in group if subject(r) == name]
                for m, group in solved.items()
            },
            "%",
        )
        for name in subjects
    ]


def _section(title: str, results: list[Result]) -> Section:
    shared = {
        k: v
        for k, v in results[0].cell.options.items()
        if all(r.cell.options.get(k) == v for r in results)
    }
    rows: dict[tuple[str, str], dict[str, Result]] = {}
    solved: dict[str, list[Result]] = {}
    for result in results:
        method = _label({k: v for k, v in result.method.items() if k not in shared}) or "default"
        rows.setdefault((result.cell.path, result.min_support), {})[method] = result
        solved.setdefault(method, []).extend([result] if result.seconds is not None else [])

    cactus: dict[str, Points] = {
        m: list(enumerate(sorted(r.seconds or 0 for r in group), 1)) for m, group in solved.items()
    }
    by_threshold = _charts(solved, "threshold", _threshold, lambda result: result.data)
    by_density = _charts(
        solved, "density", _density, lambda result: f"support {result.min_support}"
    )
    if len({result.figure("input", "transactions") for result in results if result.stats}) > 1:
        # No sweep but unrelated data sets, between which a line would suggest a trend.
        by_density = [chart and chart._replace(joined=False) for chart in by_density]
    kinds = ([line_chart("Cactus plot", "cells solved", cactus)], by_threshold, by_density)
    drawn = [chart for kind in kinds for chart in [*filter(None, kind)][:_MOST_CHARTS_OF_A_KIND]]
    finished = {method: len(group) for method, group in solved.items()}
    par2 = {m: _par2([row[m] for row in rows.values() if m in row]) for m in solved}
    return Section(title, _label(shared), finished, par2, rows, drawn)


def _par2(results: list[Result]) -> float | None:
    if all(result.status == "refused" for result in results):
        return None
    return statistics.fmean(result.penalised_seconds for result in results)


def render_report(results: list[Result], disagreements: list[list[Result]]) -> str:
    """One page for all the grids."""
    grouped: dict[str, list[Result]] = {}
    for result in results:
        grouped.setdefault(result.cell.section, []).append(result)
    solvers = {
        f"{r.figure('options', 'solver')} {r.figure('versions', 'solver')}"
        for r in results
        if r.stats
    }
    return (
        environment(__package__)
        .get_template("report.html.j2")
        .render(
            sections=[_section(title, group) for title, group in grouped.items()],
            disagreements=disagreements,
            disputed={result.cell.key for group in disagreements for result in group},
            cells=len(results),
            versions=[f"fim2opb {fim2opb.__version__}", *sorted(solvers)],
            circumstances={
                key: list(dict.fromkeys(r.circumstances.get(key, "not recorded") for r in results))
                for key in ("date", "processor", "command")
            },
            frame=charts,
        )
    )
