"""Checks each listed itemset on the data, then blocks them all and asks a solver for one more."""

from __future__ import annotations

import hashlib
import json
import os
from contextlib import nullcontext
from typing import Any

from fim2opb.declarations import FilePath
from fim2opb.formats.listed import Listing, listing_of_objects, read_listing
from fim2opb.model.model import Model
from fim2opb.model.names import Names
from fim2opb.quantities import plural
from fim2opb.readers.reader import naming
from fim2opb.readers.source import read_bytes, read_stream, source_name, to_utf8
from fim2opb.run.building.problem import Problem
from fim2opb.run.presentation.delivery import Mining
from fim2opb.run.presentation.stats import as_json, input_figures, query_options
from fim2opb.run.verification.certificate import certify, drafting, refuse_unfit
from fim2opb.run.verification.counts import Counts
from fim2opb.run.verification.soundness import checked_itemsets
from fim2opb.run.verification.verdict import Verdict, faulting
from fim2opb.search.cubes import Cube, first_found


def verify(mining: Mining, results: Any, folder: FilePath | None) -> Verdict:
    """`folder` is for the certificate."""
    job, problem = mining.job, mining.job.problem
    if folder is not None:
        refuse_unfit(
            folder, job.plan.backend, [*problem.input_files, results], mining.options.stats
        )
    with mining.running() as run, nullcontext() if folder is None else drafting(folder) as draft:
        whole = run.limits.enforce(problem.model)  # with the infrequent items too
        names = Names(whole.database.names, problem.source.options.ignore_case)
        listing, origin = run.limits.enforce(lambda: _read(results, names))
        sound = run.limits.enforce(lambda: checked_itemsets(listing, whole, names))
        if isinstance(sound, Verdict):
            return sound
        counts = Counts(listing, sound, whole.database, problem.source)
        if (miscount := run.limits.enforce(counts.fault)) is not None:
            return miscount
        place = {item: k for k, item in enumerate(job.model.origin.tolist())}
        listed = [[place[item] for item in items] for items in sound]
        if draft is None:
            # An ordinary search, which takes the listed ones for results given already.
            missing = first_found(run.steps(job.model, [Cube(known=listed)]))
        else:
            named = [[whole.database.names[item] for item in items] for items in sound]
            missing = certify(run, listed, draft, _record(problem, origin, named))
        run.results, run.complete = len(listed), missing is None
    return _verdict(job.model, counts.caveats, len(listed), missing, str(job.plan.solve.solver))


def _read(results: Any, names: Names) -> tuple[Listing, dict[str, Any]]:
    """With where it came from."""
    is_path = isinstance(results, str | os.PathLike)
    if not (is_path or hasattr(results, "read")):
        return listing_of_objects(results), {
            "source": f"the {type(results).__name__}",
            "sha256": None,
        }
    name = source_name(results) if is_path else str(getattr(results, "name", "the file"))
    with naming(name):
        content = read_bytes(results) if is_path else read_stream(results)
        listing = read_listing(to_utf8(content)[0].decode(), names.__contains__)
    return listing, {"source": name, "sha256": hashlib.sha256(content).hexdigest()}


def _record(problem: Problem, origin: dict[str, Any], listed: list[list[str]]) -> dict[str, Any]:
    checksum = hashlib.sha256(json.dumps(listed).encode()).hexdigest()
    table = problem.query.item_data
    return {
        "data": input_figures(problem.source),
        **({} if table is None else {"item_data": problem.source.item_data(table).origin()}),
        "list": origin | {"content_sha256": checksum, "itemsets": len(listed)},
        "query": as_json(query_options(problem)),
    }


def _verdict(
    model: Model, caveats: list[str], count: int, missing: list[int] | None, solver: str
) -> Verdict:
    database, kind = model.database, model.target.adjective
    if missing is not None:
        why = (
            f"is missing: it is among the {kind} itemsets, with support {database.support(missing)}"
        )
        return faulting("missing", (database.names[item] for item in missing), why)
    right = (
        f"The list of {plural(count, f'{kind} itemset')} is right and complete: each holds on the "
        f"data, and {solver} refutes that there is another."
    )
    return Verdict(" ".join([right, *caveats]), caveats=tuple(caveats))
