"""What `--stats` records."""

from __future__ import annotations

import json
import platform
from typing import Any

import numpy as np

import fim2opb
from fim2opb.formats.files import replacing
from fim2opb.options import FilePath, named
from fim2opb.quantities import any_number_of_digits
from fim2opb.run.job import Run

VERSION = 1


def statistics(run: Run) -> dict[str, Any]:
    job, tally = run.job, run.tally
    problem, database = job.problem, job.problem.source.reading.database
    query = named(problem.query) | {"min_count": problem.threshold, "target": problem.target}
    options = named(problem.source.options) | query | named(job.plan.encode) | named(job.plan.solve)
    solver_version = "on the workers" if job.resources.scheduler else job.backend.version()
    searches: dict[str, Any] = {
        kind: tally.total(kind)
        | {"satisfiable": tally.total(kind, True), "unsatisfiable": tally.total(kind, False)}
        for kind in ("alpha", "beta")
    }
    searches |= {"satisfiable": tally.total(None, True), "unsatisfiable": tally.total(None, False)}
    return {
        "format": VERSION,
        "complete": run.complete,
        "itemsets": run.results,
        "seconds": round(run.limits.elapsed(), 6),
        "searches": searches,
        "solver_calls": tally.solver_calls,
        "cubes": {
            "done": run.cubes_done,
            "seconds": round(run.cube_seconds, 6),
            "longest_seconds": round(run.longest_step, 6),
        },
        "options": json.loads(
            json.dumps(
                options | named(job.resources) | {"jobs": job.jobs}, default=_plain, skipkeys=True
            )
        ),
        "versions": {
            "fim2opb": fim2opb.__version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "solver": solver_version,
        },
        "input": {
            "source": problem.source.reading.source,
            "sha256": problem.source.file_checksum,
            "content_sha256": database.checksum(),
            "transactions": database.transactions,
            "items": len(database.names),
            "density": round(database.density, 6),
        },
    }


def _plain(value: object) -> str:
    return (
        str(value)
        if hasattr(value, "__fspath__") or hasattr(value, "real")
        else f"<{type(value).__name__}>"
    )


def unstarted_statistics(seconds: float) -> dict[str, Any]:
    """Of a run that a limit stopped before its search."""
    return {"format": VERSION, "complete": False, "itemsets": 0, "seconds": round(seconds, 6)}


def write_statistics(figures: dict[str, Any], path: FilePath) -> None:
    with replacing(path) as file, any_number_of_digits():
        file.write(json.dumps(figures, indent=2).encode() + b"\n")
