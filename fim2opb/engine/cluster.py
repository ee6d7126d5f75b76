"""Works through cubes on a Dask cluster. Dask schedules the tasks, and retries lost ones."""

from __future__ import annotations

import os
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing, suppress
from functools import cached_property
from typing import Any, NamedTuple

import fim2opb
from fim2opb.backends.control import Control, Stopped
from fim2opb.dask_client import RETRIES, cluster_failure, connect
from fim2opb.engine.cubes import Cube, Miner, OpenCubes, Step, merge_steps, next_step
from fim2opb.engine.threads import Backlog
from fim2opb.errors import Fim2opbError, SolverError

TASK_SECONDS = 0.25  # long beside Dask's milliseconds a task, short enough to share a heavy cube
_MOST_TASK_BYTES = 16 << 20
_CUBES_A_TASK = 64


class Work(NamedTuple):
    """All that a worker needs. It is sent once."""

    make_miner: Callable[[Control, bool], Miner]
    is_native: bool
    takes_many_cubes: bool
    count_only: bool
    finish: Callable[[Step], Step]


class _Loaded:
    """A miner in a worker's memory. It travels as its bytes, and is built where it lands."""

    def __init__(self, version: str, pickled: bytes) -> None:
        self._arguments = (version, pickled)
        self._native: Miner | None = None

    def __reduce__(self) -> tuple[type[_Loaded], tuple[str, bytes]]:
        return _Loaded, self._arguments

    @cached_property
    def work(self) -> Work:
        version, pickled = self._arguments
        if version != fim2opb.__version__:
            raise SolverError(
                f"A worker has fim2opb {fim2opb.__version__}, not {version}. Install the same "
                "everywhere."
            )
        work: Work = pickle.loads(pickled)
        return work

    def miner(self, control: Control) -> Miner:
        """The native one is kept, since building it can take longer than a task."""
        make_miner, is_native, _, count_only, _ = self.work
        if not is_native:
            return make_miner(control, count_only)
        self._native = self._native or make_miner(Control(), count_only)
        return self._native


class _Outcome(NamedTuple):
    step: Step  # of the whole task, so that a checkpoint has all of it or none
    rest: list[Cube]
    error: Fim2opbError | None
    notices: list[str]


def _run_task(loaded: _Loaded, cubes: list[Cube], seconds: float) -> _Outcome:
    """Mines some cubes on a worker.

    With no `seconds`, other workers are idle, so it hands back the first cubes that it opens.
    """
    notices: list[str] = []
    control, steps, still_open = Control(notices.append), [], OpenCubes(cubes)
    deadline, size, failure = time.monotonic() + seconds, 0, None
    try:
        with control.watching(_abandonment(), lambda: 0.2), closing(loaded.miner(control)) as miner:
            while cubes:
                with closing(miner.steps(cubes)) as own:
                    while step := next_step(own, loaded.work.finish):
                        still_open.record(step)
                        steps.append(step)
                        size += len(step.text) + step.found.items.values.nbytes
                        if step.kept and step.opened and not seconds:
                            break
                has_room = time.monotonic() < deadline and size < _MOST_TASK_BYTES
                cubes = still_open.cubes() if loaded.work.is_native and has_room else []
    except Fim2opbError as error:  # returned, since a retry would only repeat it
        failure = error
    return _Outcome(merge_steps(steps), still_open.cubes(), failure, notices)


def _abandonment() -> Callable[[], Stopped | None]:
    """Makes the test of whether a task should stop.

    Dask cannot interrupt a task, so the task looks whether its client still wants it.
    """
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: (
        Stopped()
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"
        else None
    )


def run_on_cluster(
    address: str, work: Work, cubes: list[Cube], control: Control
) -> Generator[Step, None, None]:
    """Mines the cubes on a Dask cluster, as `run_on_threads` does. Each step is a whole task."""
    backlog = Backlog(cubes, _CUBES_A_TASK if work.takes_many_cubes else 1)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, list[Cube]] = {}
    with ExitStack() as stack:
        client = connect(address)
        stack.callback(_disconnect, client, running, os.getpid())
        # As a task and not scattered, the data can be remade if its only holder dies.
        with warnings.catch_warnings(action="ignore"):
            loaded = client.submit(
                _Loaded,
                fim2opb.__version__,
                pickle.dumps(work),
                key=f"fim2opb-data-{uuid.uuid4().hex}",
            )
        slots, counted_at = 0, 0.0
        while backlog.cubes or running:
            if control.reason:
                raise control.reason
            if time.monotonic() - counted_at > 1:
                slots, counted_at = _count_threads(client, control), time.monotonic()
            while backlog.cubes and len(running) < 2 * max(1, slots):
                share = backlog.take(2 * max(1, slots) - len(running))
                seconds = TASK_SECONDS if len(running) + len(backlog.cubes) >= slots else 0
                future = client.submit(
                    _run_task, loaded, share, seconds, pure=False, retries=RETRIES
                )
                running[future] = share
                future.add_done_callback(finished.put)
            with suppress(queue.Empty):
                future = finished.get(timeout=0.1)
                yield from _steps_of(_result(future), running.pop(future), backlog, control)


def _count_threads(client: Any, control: Control) -> int:
    try:
        threads = int(sum(client.nthreads().values()))
    except Exception as error:
        raise cluster_failure(error) from None
    if not threads:
        control.notify("The cluster has no workers yet. Start some with `dask worker`.")
    return threads


def _result(future: Any) -> _Outcome:
    from concurrent.futures import CancelledError

    try:
        outcome: _Outcome = future.result()
    except (Exception, CancelledError) as error:
        raise cluster_failure(error) from None
    return outcome


def _steps_of(
    outcome: _Outcome, cubes: list[Cube], backlog: Backlog, control: Control
) -> Generator[Step, None, None]:
    for notice in outcome.notices:
        control.notify(notice)
    backlog.add(outcome.rest)
    yield outcome.step._replace(closed=cubes, opened=outcome.rest)
    if outcome.error:
        raise outcome.error


def _disconnect(client: Any, running: dict[Any, list[Cube]], owner: int) -> None:
    if os.getpid() != owner:  # a forked child lacks the client's thread, and would wait for ever
        return
    with suppress(Exception):  # the scheduler may be gone, which is then the error to report
        client.cancel(list(running))
    client.close()
