"""Tries to read a large file or folder as a stream."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial

from fim2opb.data.database import Database
from fim2opb.declarations import Scope
from fim2opb.readers.containers.registry import FOR_FILES
from fim2opb.readers.files import source
from fim2opb.readers.report import Report
from fim2opb.readers.request import Aids, ReadRequest
from fim2opb.readers.streams.long_table import LongTable, gather, refuse_options
from fim2opb.readers.streams.orders import GatheredOrders
from fim2opb.readers.streams.text import TextStream

FEWEST_LINES = 2_000_000  # of Parquet


def read_stream(
    path: str, name: str, options: ReadRequest, report: Report, aids: Aids
) -> Database | None:
    """Reads a long table or baskets. Returns None for other data.

    It raises `Irregular` if it meets something that only the general reader can judge.
    """
    refuse_options(options)
    if options.given(Scope.TEXT | Scope.WORKBOOK):
        return None
    if os.path.isdir(path):
        names = source.parquet_paths_in(path)
        return _of_parquet(
            [(os.path.join(path, each), each) for each in names], options, report, aids
        )
    with source.open_source(path) as raw:
        if raw.read(4) == b"PAR1":
            return _of_parquet([(path, "")], options, report, aids)
        size = os.path.getsize(path)
        with source.unpacking(raw) as stream:
            text = stream and TextStream(stream, name, lambda: raw.tell() / size)
            return text.database(options, report, aids.tell_progress) if text else None


def _of_parquet(
    paths: list[tuple[str, str]], options: ReadRequest, report: Report, aids: Aids
) -> Database | None:
    """Takes the path of each file, and its name within the folder if there is one."""
    from fim2opb.readers.containers.parquet import ParquetPart, frame_of_parts
    from fim2opb.readers.layouts.interpret import is_long_at_its_top
    from fim2opb.readers.streams.parquet import are_whole, parts_of

    files = [ParquetPart(*each) for each in paths]
    if sum(file.row_count for file in files) < FEWEST_LINES or options.given(FOR_FILES):
        return None
    (columns, index), all_fields = frame_of_parts(files, report)
    if (index and any(index.titles or [])) or not is_long_at_its_top(columns, options, report):
        return None
    table = LongTable(columns, options.replace(header=True), report)
    by_title = [field for field in all_fields if field[0] in columns.labels]
    fields = [by_title[place] for place in table.places]
    whole = are_whole(files, fields[: table.plan.key_count + 1])
    here: Callable[[], GatheredOrders] = partial(
        gather, parts_of(files, fields), table.plan, whole, aids.tell_progress
    )
    if aids.scheduler is None or len(files) == 1:
        return table.database(here(), whole[-1])
    from fim2opb.readers.streams.on_cluster import OutOfReach, SharedPlan, gather_on_cluster

    try:
        shared = SharedPlan(table.plan, fields, whole, shards=0)
        gathered = gather_on_cluster(aids.scheduler, files, shared, here, aids.tell_progress)
    except OutOfReach:
        report.warnings.append(
            "The cluster's workers cannot read the folder, so this machine does. To spare that, "
            "give them the same files under the same path, and the same fim2opb."
        )
        gathered = here()
    return table.database(gathered, whole[-1])
