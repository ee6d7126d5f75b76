"""The connection to a Dask cluster, for reading and for searching."""

from __future__ import annotations

from typing import Any

from fim2opb.errors import SolverError, UsageError

RETRIES = 3
_CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """Makes a `distributed.Client`."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('`--scheduler` needs Dask. Run: pip install "dask[distributed]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SolverError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None


def cluster_failure(error: BaseException) -> SolverError:
    """Words what has gone wrong on the cluster."""
    return SolverError(
        f"The cluster failed: {type(error).__name__}: {error}. Check that the scheduler is up and "
        "that every worker has fim2opb; with `--checkpoint`, a run carries on."
    )
