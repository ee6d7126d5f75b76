"""A folder of Parquet files, read by the workers of a Dask cluster.

Each file's lines are dealt out to *shards* by their keys, so that an order that spans files comes
together. A shard's task gathers its orders and keeps them. The client gets only counts, and then
the rows that are left once the rare items are dropped and equal rows are merged.
"""

from __future__ import annotations

import os
import weakref
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

import fim2opb
from fim2opb import compiled
from fim2opb.dask_client import RETRIES, cluster_failure, connect
from fim2opb.data.packed_rows import PackedRows
from fim2opb.data.ragged import Int32, Int64, Ragged, starts_of
from fim2opb.errors import Fim2opbError
from fim2opb.readers.containers.parquet import Field, ParquetPart
from fim2opb.readers.containers.text_table import Irregular
from fim2opb.readers.streams.lines import LinePlan, LineSieve, Runs
from fim2opb.readers.streams.orders import Cancellations, GatheredOrders, Orders
from fim2opb.readers.streams.parquet import parts_of
from fim2opb.readers.values.words import OnDemand

_LINES_IN_A_SHARD = 20_000_000
_FEWEST_SHARDS = 4
_ODD = np.uint64(0x9E3779B97F4A7C15)


class OutOfReach(Exception):
    """A worker does not see the files that the client sees, or has another fim2opb."""


class SharedPlan(NamedTuple):
    """What every task needs to know."""

    plan: LinePlan
    fields: Sequence[Field]
    are_whole: Sequence[bool]
    shards: int
    version: str = fim2opb.__version__


class _Spelt(NamedTuple):
    """Tokens on their way to another worker. Those of text count the places in `words`."""

    tokens: Int64
    words: list[bytes]

    @classmethod
    def of(cls, tokens: Int64, known: compiled.native.Tokens, is_whole: bool) -> _Spelt:
        first = compiled.native.FIRST_TEXT_TOKEN
        if is_whole or not (is_text := tokens >= first).any():
            return cls(tokens, [])
        used, places = np.unique(tokens[is_text], return_inverse=True)
        own = tokens.copy()
        own[is_text] = first + places
        return cls(own, [known.word(token).encode() for token in used.tolist()])

    def replaced(self, by_word: Int64) -> Int64:
        """Gives the tokens, with those of text replaced."""
        first, tokens = compiled.native.FIRST_TEXT_TOKEN, self.tokens
        if not self.words:
            return tokens
        return np.where(tokens >= first, by_word.take(tokens - first, mode="clip"), tokens)

    def within(self, known: compiled.native.Tokens) -> Int64:
        characters = np.frombuffer(b"".join(self.words), np.uint8)
        return self.replaced(known.of(characters, starts_of([*map(len, self.words)])))


_Lines = tuple[list[_Spelt], Int64, _Spelt]  # as `Runs`


def _deal(shared: SharedPlan, path: str, name: str, size: int) -> list[Any]:
    """Reads a file on a worker. Gives the lines of each shard, and then the file's tally."""
    is_there = os.path.isfile(path) and os.path.getsize(path) == size
    if not is_there or shared.version != fim2opb.__version__ or not compiled.AVAILABLE:
        raise OutOfReach
    sieve, tally = LineSieve(shared.plan), Counter[object]()
    dealt: list[list[_Lines]] = [[] for _ in range(shared.shards)]

    def spelt(columns: Sequence[Int64]) -> list[_Spelt]:
        return [*map(_Spelt.of, columns, sieve.tokens, shared.are_whole)]

    for part in parts_of([ParquetPart(path, name)], shared.fields):
        runs = sieve.runs(part.read(sieve))
        tally.update(runs.tally)
        (first,) = spelt(runs.keys[:1])
        hashes = first.replaced(np.array([*map(zlib.crc32, first.words)], np.int64))
        shard_of_run = (hashes.view(np.uint64) * _ODD >> np.uint64(40)) % np.uint64(shared.shards)
        lines = Ragged(runs.starts, ())
        for shard, own in enumerate(dealt):
            (taken,) = (shard_of_run == shard).nonzero()
            starts, places = lines.places(taken)
            *keys, items = spelt([*(key[taken] for key in runs.keys), runs.items[places]])
            own.append((keys, starts, items))
    return [*dealt, tally]


class _Shard(NamedTuple):
    rows: Ragged
    words: list[str]
    cancellations: Cancellations


def _gather(shared: SharedPlan, tallies: list[Counter[object]], *files: list[_Lines]) -> _Shard:
    """Gathers one shard's orders on a worker."""
    sieve = LineSieve(shared.plan)
    orders = Orders(sieve)
    orders.note(sum(tallies, Counter()))
    for keys, starts, items in (lines for file in files for lines in file):
        *own, tokens = map(_Spelt.within, [*keys, items], sieve.tokens)
        orders.add(Runs(own, starts, tokens, Counter()))
    store, words, _, _, cancellations = orders.gathered(shared.are_whole)
    rows = PackedRows(store, np.arange(len(words), dtype=np.int32)).spelt_out()
    return _Shard(rows, words, cancellations)


def _summary(shard: _Shard) -> tuple[int, list[str], Cancellations]:
    return len(shard.rows), shard.words, shard.cancellations


def _count(shard: _Shard, mapping: Int32, count: int) -> Int64:
    return compiled.native.count_rows(shard.rows, mapping, count)


def _reduce(shard: _Shard, mapping: Int32) -> tuple[Ragged, Int64]:
    rows = shard.rows.renumber(mapping)
    merger = compiled.native.RowMerger(len(rows), len(rows.values))
    merger.add(rows)
    merged = merger.take()
    return Ragged.from_native(merged.items), merged.supports


def _result(future: Any) -> Any:
    """Waits for a task. What is wrong with the data is raised as it would be here."""
    from concurrent.futures import CancelledError

    try:
        return future.result()
    except (Fim2opbError, Irregular, OutOfReach):
        raise
    except (Exception, CancelledError) as error:
        raise cluster_failure(error) from None


class ShardStore:
    """The `Store` on a cluster. What needs the rows in their order is read by the client."""

    def __init__(
        self,
        client: Any,
        shards: list[Any],
        codes: list[Int32],
        rows: int,
        parts_here: Callable[[Int32], Iterator[Ragged]],
    ) -> None:
        self._client, self._shards, self._codes, self._rows = client, shards, codes, rows
        self.parts = parts_here
        weakref.finalize(self, _close, client, os.getpid())

    def __len__(self) -> int:
        return self._rows

    def _each(self, task: Callable[..., Any], mapping: Int32, *more: Any) -> Iterator[Any]:
        futures = [
            self._client.submit(task, shard, mapping[codes], *more, pure=False, retries=RETRIES)
            for shard, codes in zip(self._shards, self._codes, strict=True)
        ]
        while futures:
            yield _result(futures.pop(0))

    def counts(self, mapping: Int32, count: int) -> Int64:
        total: Int64 = sum(self._each(_count, mapping, count), np.zeros(count, np.int64))
        return total

    def merged(self, mapping: Int32, most_values: int) -> tuple[Ragged, Int64]:
        merger = compiled.native.RowMerger(self._rows, most_values)
        for rows, weights in self._each(_reduce, mapping):
            merger.add(rows, weights)
        merged = merger.take()
        return Ragged.from_native(merged.items), merged.supports


def _close(client: Any, owner: int) -> None:
    if os.getpid() == owner:  # a forked child lacks the client's thread
        with suppress(Exception):
            client.close()


def gather_on_cluster(
    address: str,
    files: Sequence[ParquetPart],
    shared: SharedPlan,
    gather_here: Callable[[], GatheredOrders],
    tell: Callable[[float], None],
) -> GatheredOrders:
    """Has the workers read the files. Dask repeats the tasks of one that dies."""
    client, here = connect(address), cache(gather_here)
    try:
        lines = sum(file.row_count for file in files)
        shared = shared._replace(shards=max(_FEWEST_SHARDS, lines // _LINES_IN_A_SHARD))
        shards, tally = _submit(client, files, shared, tell)
        summaries = [*map(_result, client.map(_summary, shards, pure=False))]
    except BaseException:
        _close(client, os.getpid())
        raise
    code_of: dict[str, int] = {}
    codes = [
        np.array([code_of.setdefault(word, len(code_of)) for word in words], np.int32)
        for _, words, _ in summaries
    ]

    def parts_here(mapping: Int32) -> Iterator[Ragged]:
        return here().store.parts(mapping[[code_of[word] for word in here().words]])

    rows = sum(count for count, _, _ in summaries)
    leasts, marked, ids, *flags = zip(*(own for _, _, own in summaries), strict=True)
    least = min(filter(None, leasts), default=None)
    return GatheredOrders(
        ShardStore(client, shards, codes, rows, parts_here),
        list(code_of),
        OnDemand(rows, lambda row: here().ids[row]),
        tally,
        Cancellations(least, sum(marked), sum(ids), *map(any, flags)),
    )


def _submit(
    client: Any, files: Sequence[ParquetPart], shared: SharedPlan, tell: Callable[[float], None]
) -> tuple[list[Any], Counter[object]]:
    def submit(*task: Any) -> Any:
        return client.submit(*task, pure=False, retries=RETRIES)

    paths = [os.path.abspath(str(file.source)) for file in files]
    dealt = [
        submit(_deal, shared, path, file.name, os.path.getsize(path))
        for path, file in zip(paths, files, strict=True)
    ]
    tallies = [submit(itemgetter(-1), each) for each in dealt]
    shards = [
        submit(_gather, shared, tallies, *(submit(itemgetter(shard), each) for each in dealt))
        for shard in range(shared.shards)
    ]
    del dealt  # so that the workers may forget what they have handed on
    tally = Counter[object]()
    for done, future in enumerate(tallies, 1):
        tally.update(_result(future))
        tell(done / len(files))
    return shards, tally
