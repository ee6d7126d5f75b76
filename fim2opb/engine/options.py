"""What every search is asked, and with what resources."""

from __future__ import annotations

from fim2opb.backends.options import SolveOptions
from fim2opb.declarations import Options, Scope, choice, text, whole_number
from fim2opb.errors import UsageError
from fim2opb.limits import LimitOptions
from fim2opb.model.options import ConstraintOptions, EncodeOptions, asks_for_utility
from fim2opb.quantities import Amount, support_share
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.request import ReadRequest
from fim2opb.targets import TARGET_NAMES

_MOST_JOBS = 1024


def _check_jobs(jobs: int, option: str) -> None:
    if jobs > _MOST_JOBS:
        raise UsageError(
            f"{option} is at most {_MOST_JOBS}, not {jobs}. For more, use `--scheduler`."
        )


class ProblemOptions(ConstraintOptions):
    """Which itemsets are wanted. None stands for the default, or for what an instance holds."""

    min_support: Amount | None = text(
        "The threshold: 10% (the default), a fraction 0.05 or a count 12.",
        "SUPPORT",
        short="-s",
        check=support_share,
    )
    target: str | None = choice("Which itemsets. Default: maximal; for compile, all.", TARGET_NAMES)


class RunOptions(LimitOptions, panel="Resources", is_means=True):
    """The options that say where the work is done, and within what limits."""

    jobs: int | None = whole_number(
        "Threads or solvers at once. Default: all cores.", 1, short="-j", check=_check_jobs
    )
    scheduler: str | None = text("Send the work to this Dask cluster.", "ADDRESS")


class SearchOptions(ProblemOptions, ReadOptions, EncodeOptions, SolveOptions, RunOptions):
    """What every search takes, and so the keys of a bench grid."""

    limit: int | None = whole_number("Stop after this many results.", 0, scope=Scope.LISTING)


def reading_for(options: Options) -> ReadRequest:
    """Tells the readers what is wanted. A file's utilities are read only if the query has any."""
    return ReadRequest.of(options).replace(wants_utilities=asks_for_utility(options))
