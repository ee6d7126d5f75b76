"""What is said of a run: while it goes, and at its end."""

from __future__ import annotations

from fim2opb.cli.console import Snapshot
from fim2opb.quantities import plural, show_count
from fim2opb.run.execution.run import Run


def snapshot(run: Run | None) -> Snapshot:
    if run is None:
        return 0, 0, "starting"
    rate = 1000 * run.results // max(1, round(1000 * run.limits.elapsed()))
    # How many cubes are still to come is unknown, so the bar pulses and shows no share.
    return (
        0,
        0,
        f"{run.cubes_done:,} cubes done, {run.cubes_open:,} open, "
        f"{show_count(run.results)} itemsets, {show_count(rate)}/s",
    )


def amount(run: Run) -> str:
    problem = run.job.problem
    kind = problem.target.adjective
    if problem.patterns:
        return f"{plural(run.results, 'set')} of {plural(problem.patterns, f'{kind} pattern')}"
    return plural(run.results, f"{kind} itemset")


def closing_line(run: Run) -> str:
    problem = run.job.problem
    ending = (
        "the list is complete"
        if run.complete
        else "stopped at --limit, so the list may be incomplete"
    )
    means = f"in {run.limits.elapsed():.2f} s with {run.job.plan.solve.solver}"
    line = f"{amount(run)} {means}; {ending}."
    if run.results or not run.complete:
        return line
    query, supports = problem.query, problem.source.reading.database.supports
    if not problem.target.is_frequent:
        return f"{line} No itemset matches."
    if supports.max(initial=0) < problem.threshold:
        return (
            f"{line} No itemset matches: the most frequent item has support "
            f"{supports.max(initial=0)}. Lower --min-support."
        )
    limits_itemsets = not problem.patterns and (query.max_size or query.where or query.max_support)
    if limits_itemsets and problem.target.advice_if_too_large:
        return f"{line} {problem.target.advice_if_too_large}"
    return f"{line} Nothing matches. Loosen the constraints, or lower --min-support."
