"""Works on the parts of some data on several cores, in their order and with few held at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from fim2opb.limits import threads_for_reading

Part = TypeVar("Part")
Made = TypeVar("Made")


def map_in_order(
    work: Callable[[Part], Made], parts: Iterable[Part]
) -> Generator[Made, None, None]:
    """Yields `work(part)` for each part, while threads are busy with the next ones."""
    threads = threads_for_reading()
    pending: deque[Future[Made]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for part in parts:
            pending.append(pool.submit(work, part))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
