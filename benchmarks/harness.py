"""Measures whole processes, and prints the comparisons as Markdown."""

from __future__ import annotations

import csv
import gzip
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence, Sized
from pathlib import Path
from typing import NamedTuple

Command = Sequence[object]
_MOST_REPEATS = 7


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    finished: bool = True


class Expected(NamedTuple):
    file: str
    fraction: str
    threshold: int
    target: str
    itemsets: int
    digest: str = ""

    def __str__(self) -> str:
        return f"{Path(self.file).stem} at {100 * float(self.fraction):g}%"


class Setting(NamedTuple):
    data: Path
    scratch: Path
    gecode: Path
    pysubgroup: Path  # a Python that has it

    def expected(self) -> list[Expected]:
        with open(self.data / "expected.tsv") as file:
            return [
                Expected(
                    r["file"],
                    r["fraction"],
                    int(r["min_count"]),
                    r["target"],
                    int(r["itemsets"]),
                    r["digest"],
                )
                for r in csv.DictReader(file, delimiter="\t")
            ]

    def unpacked(self, name: str) -> Path:
        """A file of the data. The peers read no gzip."""
        path = self.data / name
        if path.suffix != ".gz":
            return path
        (self.scratch / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
        return self.scratch / path.stem

    def row(self, name: str, fraction: str, target: str = "maximal") -> Expected:
        return next(
            r
            for r in self.expected()
            if (Path(r.file).stem, r.fraction, r.target) == (name, fraction, target)
        )


def ours(*arguments: object) -> Command:
    return [Path(sys.executable).with_name("fim2opb"), *arguments, "--quiet"]


def on_table_1() -> Command:
    """Our shortest run, which is all start-up."""
    return ours("enumerate", Path(__file__).parent.parent / "examples" / "table1.txt")


def peer(*arguments: object) -> Command:
    return [sys.executable, Path(__file__).with_name("peers.py"), *arguments]


def run(
    command: Command, limit: float = 900, into: Path | None = None, codes: Sequence[int] = (0,)
) -> Measured:
    """Stdout goes to `into`, or else is returned. At the limit, the time is a lower bound."""
    with (
        open(into, "w+b") if into else tempfile.TemporaryFile() as output,
        tempfile.NamedTemporaryFile() as figures,
    ):
        measuring = [sys.executable, "-IS", Path(__file__).with_name("measure.py"), figures.name]
        arguments = [*map(str, (*measuring, limit, *command))]
        done = subprocess.run(
            arguments, stdout=output, stderr=subprocess.PIPE, stdin=subprocess.DEVNULL, check=True
        )
        seconds, kilobytes, code = map(float, figures.read().split())
        if seconds < limit and code not in codes:
            sys.stderr.buffer.write(done.stderr)
            sys.exit(f"{' '.join(map(str, command))} failed with exit code {code:g}")
        output.seek(0)
        text = "" if into else output.read().decode().strip()
    return Measured(seconds, kilobytes / 1024, text, seconds < limit)


def race(
    *commands: Command,
    limit: float = 900,
    codes: Sequence[int] = (0,),
    fresh: Path | None = None,
    enough: float = 3,
) -> list[Measured]:
    """Each command's median run, of as many as fit in `enough` seconds. The commands take turns,
    so that a busy spell hits all alike."""
    runs: list[list[Measured]] = [[] for _ in commands]
    for _ in range(_MOST_REPEATS):
        for command, done in zip(commands, runs, strict=True):
            if sum(each.seconds for each in done) < enough:
                if fresh and fresh in command:  # freeing an old file is no part of the job
                    fresh.unlink(missing_ok=True)
                done.append(run(command, limit, codes=codes))
    return [sorted(done)[len(done) // 2] for done in runs]


def median_call(call: Callable[[], Sized]) -> tuple[float, int]:
    """Within this process: the seconds, and the length of the result."""
    times: list[float] = []
    while len(times) < _MOST_REPEATS and sum(times) < 3:
        start = time.perf_counter()
        size = len(call())
        times.append(time.perf_counter() - start)
    return statistics.median(times), size


def count_lines(path: Path) -> int:
    with open(path, "rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b""))


def agree(what: object, *answers: object) -> None:
    if len({str(answer) for answer in answers}) != 1:
        sys.exit(f"DISAGREEMENT on {what}: {answers}")


def seconds(measured: Measured) -> str:
    return f"{'' if measured.finished else '>'}{measured.seconds:.2f}"


def ratio(theirs: Measured, own: Measured) -> str:
    return f"{'' if theirs.finished else '>'}{theirs.seconds / own.seconds:.1f}×"


def mean_ratio(pairs: Iterable[tuple[Measured, Measured]]) -> float:
    return statistics.geometric_mean(theirs.seconds / own.seconds for theirs, own in pairs)


def least_ratio(pairs: Iterable[tuple[Measured, Measured]]) -> float:
    return min(theirs.seconds / own.seconds for theirs, own in pairs)


def table(*titles: str) -> None:
    print()
    line(*titles)
    line(*["---"] * len(titles))


def line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    goal = f"at least {least:g}" if most is None else f"at most {most:g}"
    print(f"\n{what}: {value:.3g} (target: {goal}; {'met' if met else 'MISSED'})", flush=True)
