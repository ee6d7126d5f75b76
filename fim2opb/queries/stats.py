"""What `--stats` records."""

from __future__ import annotations

import json
import platform
from typing import Any

import numpy as np

import fim2opb
from fim2opb.declarations import FilePath
from fim2opb.engine.input import Input
from fim2opb.engine.problem import Problem
from fim2opb.engine.run import Run
from fim2opb.formats.files import replacing
from fim2opb.quantities import any_number_of_digits

VERSION = 1


def statistics(run: Run, asked: dict[str, Any], counts: dict[str, int]) -> dict[str, Any]:
    """Gathers what `--stats` writes.

    `asked` and `counts` are the query's own options and numbers of results.
    """
    job, searched = run.job, run.statistics
    options = (
        resolved_options(job.problem, asked) | job.plan.encode.given() | job.plan.solve.given()
    )
    solver_version = "on the workers" if job.resources.scheduler else job.backend.version()
    searches: dict[str, Any] = {
        kind: searched.total(kind)
        | {"satisfiable": searched.total(kind, True), "unsatisfiable": searched.total(kind, False)}
        for kind in ("alpha", "beta")
    }
    searches |= {
        "satisfiable": searched.total(None, True),
        "unsatisfiable": searched.total(None, False),
    }
    return {
        "format": VERSION,
        "complete": run.complete,
        **counts,
        "seconds": round(run.limits.elapsed(), 6),
        "solver_seconds": round(run.solver_seconds, 6),
        "own_seconds": round(run.own_seconds, 6),
        "searches": searches,
        "solver_calls": searched.solver_calls,
        "cubes": {
            "done": run.cubes_done,
            "seconds": round(run.cube_seconds, 6),
            "longest_seconds": round(run.longest_step, 6),
        },
        "options": as_json(options | job.resources.given() | {"jobs": job.jobs}),
        "versions": {
            "fim2opb": fim2opb.__version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "solver": solver_version,
        },
        "input": input_figures(job.problem.source),
    }


def resolved_options(problem: Problem, asked: dict[str, Any]) -> dict[str, Any]:
    """Lists the options with the target and threshold that were used.

    It has `min_support` only if that set it.
    """
    own = {name: value for name, value in asked.items() if name != "min_support"}
    if problem.options.min_support is not None:
        own["min_support"] = problem.options.min_support
    return own | {"min_count": problem.threshold, "target": problem.target.name}


def input_figures(source: Input) -> dict[str, Any]:
    """The data's checksums and size."""
    database = source.reading.database
    return {
        "source": source.reading.source,
        "sha256": source.file_checksum,
        "content_sha256": database.checksum(),
        "transactions": database.transactions,
        "items": len(database.names),
        "density": round(database.density, 6),
    }


def as_json(options: dict[str, Any]) -> Any:
    """Makes options fit for JSON: paths and numbers as text, other objects as their type's name."""
    return json.loads(json.dumps(options, default=_plain, skipkeys=True))


def _plain(value: object) -> str:
    return (
        str(value)
        if hasattr(value, "__fspath__") or hasattr(value, "real")
        else f"<{type(value).__name__}>"
    )


def unstarted_statistics(seconds: float) -> dict[str, Any]:
    """Makes the statistics of a run that a limit stopped before its search."""
    return {"format": VERSION, "complete": False, "itemsets": 0, "seconds": round(seconds, 6)}


def write_statistics(figures: dict[str, Any], path: FilePath) -> None:
    """Writes the statistics, whole or not at all."""
    with replacing(path) as file, any_number_of_digits():
        file.write(json.dumps(figures, indent=2).encode() + b"\n")
