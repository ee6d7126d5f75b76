"""Checks each listed itemset on the data, then blocks them all and asks a solver for one more."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from fim2opb.data.ragged import Ragged
from fim2opb.engine.cubes import Cube, first_found
from fim2opb.engine.input import Listener
from fim2opb.engine.job import Route, plain_route
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.problem import Problem
from fim2opb.errors import InputError, LimitReached, SolverError, UsageError
from fim2opb.formats.files import refuse_overwriting
from fim2opb.model.model import Model
from fim2opb.model.names import Names
from fim2opb.output.arrow_files import as_json_lines
from fim2opb.quantities import plural
from fim2opb.queries.query import Query, prepare
from fim2opb.queries.stats import as_json, input_figures, resolved_options
from fim2opb.queries.verify.certificate import certify, drafting, refuse_unfit
from fim2opb.queries.verify.counts import CountCheck
from fim2opb.queries.verify.listed import Listing, listing_of_objects, read_listing
from fim2opb.queries.verify.options import NO_FORMULA, VerifyOptions
from fim2opb.queries.verify.soundness import checked_itemsets
from fim2opb.queries.verify.verdict import Verdict, faulting
from fim2opb.readers.files.source import is_file, load_file, naming, to_utf8

_PROVES_NOTHING = "The run was stopped, so it proves nothing about the list."


@contextmanager
def proving_nothing_if_stopped() -> Iterator[None]:
    """Adds a note to whatever stops the run."""
    try:
        yield
    except (LimitReached, SolverError, KeyboardInterrupt) as error:
        error.add_note(_PROVES_NOTHING)
        raise


def prepare_verification(
    data: Any, results: Any, options: VerifyOptions, listener: Listener
) -> VerifyQuery:
    """Reads the inputs of `verify`, as `prepare` does.

    The list is an input too, and a certificate needs the file's checksum.
    """
    refuse_overwriting([results], options.stats)
    return prepare(VerifyQuery, data, options, listener, checksum=options.certificate is not None)


class VerifyQuery(Query[VerifyOptions]):
    """The search for one more itemset than a list has."""

    def pose(self) -> Problem:
        problem = Problem(self.source, ProblemOptions.of(self.options))
        if problem.k or problem.target.compares_models:
            raise UsageError(NO_FORMULA)
        return problem

    def route(self) -> Route:
        options = self.options.replace(search="simple")
        if not (options.solver or options.solver_command):
            has_cadical = os.environ.get("FIM2OPB_CADICAL") or shutil.which("cadical")
            wants_cadical = has_cadical and options.certificate is not None
            options = options.replace(solver="cadical" if wants_cadical else "pysat")
        if self.problem.target.name in (
            "all",
            "generators",
        ):  # or only the largest would be blocked
            options = options.replace(blocking="items")
        return plain_route(self.problem, options, self.notify)

    def verdict_on(self, results: Any) -> Verdict:
        """Checks a list. `results` is a path, an open file, or the list as Python holds it."""
        job, problem, folder = self.job, self.problem, self.options.certificate
        if folder is not None:
            refuse_unfit(
                folder, job.plan.backend, [*problem.input_files, results], self.options.stats
            )
        with self.running() as run, nullcontext() if folder is None else drafting(folder) as draft:
            whole = run.limits.enforce(problem.model)  # with the infrequent items too
            names = Names(whole.database.names, problem.source.options.ignore_case)
            listing, origin = run.limits.enforce(lambda: _read(results, names))
            listing = listing.with_names(self.source.reading.report.item_names, names.__contains__)
            sound = run.limits.enforce(lambda: checked_itemsets(listing, whole, names))
            if isinstance(sound, Verdict):
                return sound
            counts = CountCheck(listing, sound, whole.database, problem.source)
            if (miscount := run.limits.enforce(counts.fault)) is not None:
                return miscount
            place = {item: k for k, item in enumerate(job.model.origin.tolist())}
            listed = [[place[item] for item in items] for items in sound]
            if draft is None:
                # An ordinary search, which takes the listed ones for results given already.
                missing = first_found(run.steps(job.model, [Cube(known=Ragged.of(listed))]))
            else:
                named = [[whole.database.names[item] for item in items] for items in sound]
                missing = certify(run, listed, draft, self._record(origin, named))
            run.results, run.complete = len(listed), missing is None
        return _verdict(
            job.model,
            problem.noun,
            counts.caveats,
            len(listed),
            missing,
            str(job.plan.solve.solver),
        )

    def _record(self, origin: dict[str, Any], listed: list[list[str]]) -> dict[str, Any]:
        checksum = hashlib.sha256(json.dumps(listed).encode()).hexdigest()
        problem, table = self.problem, self.options.item_data
        return {
            "data": input_figures(problem.source),
            **({} if table is None else {"item_data": problem.source.item_data(table).origin()}),
            "list": origin | {"content_sha256": checksum, "itemsets": len(listed)},
            "query": as_json(resolved_options(problem, self.options.asked())),
        }


def _read(results: Any, names: Names) -> tuple[Listing, dict[str, Any]]:
    """Reads the list, and says where it came from."""
    if not is_file(results):
        origin = {"source": f"the {type(results).__name__}", "sha256": None}
        return listing_of_objects(results), origin
    file = load_file(results)
    with naming(file.name):
        if file.parts:
            raise InputError("is a folder. Name the file that lists the itemsets.")
        is_typed = file.content.startswith((b"PAR1", b"ARROW1"))
        text = as_json_lines(file.content) if is_typed else to_utf8(file.content)[0].decode()
        listing = read_listing(text, names.__contains__)
    return listing, {"source": file.name, "sha256": file.checksum()}


def _verdict(
    model: Model, noun: str, caveats: list[str], count: int, missing: list[int] | None, solver: str
) -> Verdict:
    database = model.database
    if missing is not None:
        why = f"is missing: it is among the {noun}s, with support {database.support(missing)}"
        return faulting("missing", (database.names[item] for item in missing), why)
    right = (
        f"The list of {plural(count, noun)} is right and complete: each holds on the "
        f"data, and {solver} refutes that there is another."
    )
    return Verdict(" ".join([right, *caveats]), caveats=tuple(caveats))
