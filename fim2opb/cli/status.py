"""What the progress bar says of a run."""

from __future__ import annotations

from typing import Any

from fim2opb.cli.console import Snapshot
from fim2opb.quantities import plural, show_count
from fim2opb.queries.query import Query


def snapshot(query: Query[Any], noun: str = "") -> Snapshot:
    """How many cubes are still to come is unknown, so the bar pulses and shows no share."""
    if (run := query.run) is None:
        return 0, 0, "starting"
    text = f"{run.cubes_done:,} cubes done, {run.cubes_open:,} open"
    if noun:
        rate = 1000 * run.counted // max(1, round(1000 * run.limits.elapsed()))
        text += f", {plural(run.counted, noun)}, {show_count(rate)}/s"
    return 0, 0, text
