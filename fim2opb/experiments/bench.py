"""Runs an experiment's cells, and keeps their results in a folder."""

from __future__ import annotations

import csv
import io
import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from typing import Any

from fim2opb.backends.control import Control, Stopped
from fim2opb.backends.process import Process, lines_of
from fim2opb.data.names import printable
from fim2opb.errors import InputError
from fim2opb.experiments.circumstances import circumstances
from fim2opb.experiments.grid import Cell
from fim2opb.experiments.report import render_report
from fim2opb.experiments.result import Result
from fim2opb.formats.competition import quote
from fim2opb.formats.files import refuse_overwriting, replacing, streaming, writing
from fim2opb.model.answers import WrongAnswer
from fim2opb.quantities import seconds

VERSION = 1
_GRACE_SECONDS = 5  # a cell stops itself at its limit; this is for one that cannot
_SEARCH_KINDS = ("alpha", "beta", "satisfiable", "unsatisfiable")


class Bench:
    """A run of a grid of experiments.

    `results.jsonl` is the record, a line a cell. The CSV and the report are made from it.
    """

    def __init__(self, cells: list[Cell], folder: str, command: str) -> None:
        self._cells, self._command = cells, command
        self._log = os.path.join(folder, "results.jsonl")
        self.csv_path = os.path.join(folder, "results.csv")
        self.report_path = os.path.join(folder, "report.html")
        for path in (self._log, self.csv_path, self.report_path):
            refuse_overwriting({cell.path for cell in cells}, path)
        with writing(folder):
            os.makedirs(folder, exist_ok=True)
        # An error may be a solver that has been installed since, so it is tried again.
        self._records = {r["key"]: r for r in read_log(self._log) if r["status"] != "error"}

    @property
    def done(self) -> int:
        return sum(cell.key in self._records for cell in self._cells)

    def results(self) -> list[Result]:
        return [
            Result(cell, self._records[cell.key])
            for cell in self._cells
            if cell.key in self._records
        ]

    def disagreements(self) -> list[list[Result]]:
        groups: dict[str | None, list[Result]] = {}
        for result in self.results():
            groups.setdefault(result.question, []).append(result)
        return [
            group for asked, group in groups.items() if asked and len({r.digest for r in group}) > 1
        ]

    def run(self, parallel: int) -> Iterator[Result]:
        todo = {cell.key: cell for cell in self._cells if cell.key not in self._records}
        control, pool = Control(), ThreadPoolExecutor(parallel)
        try:
            futures = {pool.submit(_run_cell, cell, control): cell for cell in todo.values()}
            for future in as_completed(futures):
                cell = futures[future]
                record = {
                    "format": VERSION,
                    "key": cell.key,
                    "data": cell.path,
                    "options": cell.options,
                    "circumstances": circumstances(self._command),
                } | future.result()
                with streaming(
                    self._log, "ab"
                ) as log:  # the first line end closes a line cut off by a crash
                    log.write(b"\n" + json.dumps(record).encode() + b"\n")
                self._records[cell.key] = record
                yield Result(cell, record)
        finally:
            control.stop(Stopped())
            pool.shutdown(cancel_futures=True)
            with replacing(self.csv_path) as file:
                file.write(_as_csv(self.results()).encode())
            with replacing(self.report_path) as file:
                file.write(
                    render_report(self.results(), self.disagreements()).encode(errors="replace")
                )


def read_log(path: str) -> Iterator[dict[str, Any]]:
    """The results that earlier runs of a grid have stored."""
    with suppress(FileNotFoundError), open(path, "rb") as file:
        for line in file:
            try:
                record = json.loads(line)
                version, _ = (
                    record["format"],
                    (record["key"], record["status"], record["message"], record["stats"]),
                )
            except (ValueError, LookupError, TypeError):
                continue  # cut off by a crash, so that cell runs again
            if version != VERSION:
                raise InputError(
                    f"{path} has format {version}, and this release reads {VERSION}. Upgrade "
                    "fim2opb."
                )
            yield record


def _run_cell(cell: Cell, bench: Control) -> dict[str, Any]:
    deadline = time.monotonic() + seconds(cell.options["timeout"], "timeout") + _GRACE_SECONDS
    control = Control()
    with (
        bench.interruptible(lambda: control.stop(Stopped())),
        control.watching(lambda: Stopped() if time.monotonic() > deadline else None),
        tempfile.TemporaryDirectory(prefix="fim2opb-") as scratch,
    ):
        command = [
            sys.executable,
            "-P",
            "-m",
            "fim2opb.experiments.cell",
            cell.path,
            json.dumps(cell.options),
            scratch,
        ]
        with closing(Process(command, control)) as process:
            try:
                outcome: dict[str, Any] = json.loads(
                    [*filter(None, lines_of(process.chunks()))][-1]
                )
            except Stopped:
                return {
                    "status": "timeout",
                    "message": "It was killed at the time limit.",
                    "stats": None,
                }
            except (WrongAnswer, ValueError, IndexError) as error:
                cause = error if isinstance(error, WrongAnswer) else "failed"
                return {
                    "status": "error",
                    "message": f"The cell {cause}.{quote(process.error_lines())}",
                    "stats": None,
                }
    return outcome


def _as_csv(results: list[Result]) -> str:
    options = list(dict.fromkeys(name for result in results for name in result.cell.options))
    rows = [
        {"format": VERSION, "section": result.cell.section, "data": result.data}
        | {name: result.cell.options.get(name) for name in options}
        | {name: result.figure("input", name) for name in ("transactions", "items", "density")}
        | {"min_count": result.figure("options", "min_count"), "status": result.status}
        | {name: result.figure(name) for name in ("seconds", "itemsets", "solver_calls")}
        | {
            f"{kind}_{what}": result.figure("searches", kind, what)
            for kind in _SEARCH_KINDS
            for what in ("count", "seconds")
        }
        | {
            "digest": result.digest and f"#{result.digest}",
            "solver_version": result.figure("versions", "solver"),
            "message": result.message,
        }
        | {name: result.figure(name) for name in ("solver_seconds", "own_seconds")}
        for result in results
    ]
    text = io.StringIO(newline="")
    csv.writer(text).writerows(
        [*map(list, rows[:1]), *(map(_as_text, row.values()) for row in rows)]
    )
    return text.getvalue()


def _as_text(value: object) -> object:
    """Makes a value safe as a cell: no formula, and no control character."""
    if not isinstance(value, str):
        return value
    text = printable(value, keep="")
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text
