"""What the tests share: brute force, the public data, and the command line."""

import atexit
import csv
import hashlib
import json
import os
import platform
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager
from functools import cache
from itertools import combinations
from pathlib import Path
from tempfile import NamedTemporaryFile

import pytest

import fim2opb
from fim2opb.backends.base import BundleSizes
from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.backends.registry import backend_class
from fim2opb.model.options import EncodeOptions

IS_WINDOWS = sys.platform == "win32"
posix_only = pytest.mark.skipif(
    IS_WINDOWS, reason="it needs signals, links, file names, a shell or a terminal as on Linux"
)
STOP_SIGNALS = [] if IS_WINDOWS else [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]  # to send
ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("FIM2OPB_DATA") or ROOT.parent / "shared" / "data")
SAMPLES = ROOT / "tests" / "samples"
TABLE1_PATH = ROOT / "examples" / "table1.txt"
TABLE1 = [line.split() for line in TABLE1_PATH.read_text().splitlines()]
TARGETS = ["maximal", "closed", "all", "generators", "minimal-infrequent"]
OTHER_SOLVERS = [
    "minisatp", "roundingsat", "sat4j", "clasp", "cadical", "pysat", "exact", "cpsat", "scip"
]  # fmt: skip
CARDINALITIES = ["totalizer", "seqcounter", "sortnet", "cardnet", "bdd"]
FIM2OPB = [sys.executable, "-m", "fim2opb"]
MORE = int(os.environ.get("FIM2OPB_MORE_CASES", 1))  # times as many generated cases


def thinned(cases, step, first=0):
    """Every `step`-th case, to keep the tests short; all of them if more are asked for."""
    return list(cases) if MORE > 1 else list(cases)[first % step :: step]


def public(name):
    if not (DATA / name).exists():
        pytest.skip(f"{DATA / name} is absent")
    return DATA / name


def expected_rows(table="expected.tsv"):
    if not (DATA / table).exists():
        return []
    with open(DATA / table) as file:
        return list(csv.DictReader(file, delimiter="\t"))


def expected(file, fraction, target="maximal"):
    public("expected.tsv")
    rows = {(r["file"], float(r["fraction"]), r["target"]): r for r in expected_rows()}
    return int(rows[file, fraction, target]["itemsets"]), rows[file, fraction, target]["digest"]


def digest(pairs):
    """The count and digest that expected.tsv gives, of (items, support) pairs."""
    lines = sorted("\t".join([*sorted(items), str(support)]) for items, support in pairs)
    return len(lines), hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def digest_of(found):
    return digest((itemset.items, itemset.support) for itemset in found)


def fimi_pairs(text):
    """Of output whose names need no quotes."""
    return [(words[:-1], int(words[-1][1:-1])) for words in map(str.split, text.splitlines())]


@cache
def _is_installed(solver):
    try:
        backend_class(solver)(SolveOptions(), EncodeOptions(), Control()).locate()
    except fim2opb.SolverError:
        return False
    return True


def need(solver):
    if _is_installed(solver):
        return
    has_no_package = solver == "roundingsat" or (
        solver == "exact" and platform.machine() != "x86_64"
    )
    if os.environ.get("CI") == "true" and not has_no_package:
        pytest.fail(f"{solver} must be installed under CI")
    pytest.skip(f"{solver} is not installed")


@contextmanager
def streaming(lines_at_once=900):
    """Has small files read as streams, in several parts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fim2opb.readers.reader.STREAMED_TEXT", 1)
        patch.setattr("fim2opb.readers.streams.opening.FEWEST_LINES", 1)
        patch.setattr("fim2opb.readers.streams.text._BYTES_OF_LINES", 4000)
        patch.setattr("fim2opb.readers.streams.text._BYTES_OF_BASKETS", 4000)
        patch.setattr("fim2opb.readers.containers.parquet._ROWS_AT_ONCE", lines_at_once)
        yield


def with_bundles_of(monkeypatch, cube, call):
    """Gives every solver that takes bundles such small ones that little data fills many."""
    for backend in map(backend_class, OTHER_SOLVERS):
        if backend.bundle_sizes:
            monkeypatch.setattr(backend, "bundle_sizes", BundleSizes(cube, call))


@cache
def _supports(rows):
    items, counted = sorted(set().union(*rows)), Counter(rows).items()
    subsets = (frozenset(s) for size in range(1, len(items) + 1) for s in combinations(items, size))
    return items, {subset: sum(n for row, n in counted if subset <= row) for subset in subsets}


def brute_force(rows, threshold, target="maximal", meets=lambda items, support: True):
    """The definitions of the targets, applied to every subset of the items."""
    items, support = _supports(tuple(map(frozenset, rows)))
    frequent = {x: s for x, s in support.items() if s >= threshold}
    selected = {x for x, s in frequent.items() if meets(x, s)}

    def extensions(x):
        return [support[x | {item}] for item in items if item not in x]

    is_wanted = {
        "all": lambda x, s: s >= threshold,
        "infrequent": lambda x, s: s < threshold,
        "closed": lambda x, s: s >= threshold and s not in extensions(x),
        "generators": lambda x, s: (
            s >= threshold and all(support.get(x - {i}, len(rows)) > s for i in x)
        ),
        "maximal": lambda x, s: s >= threshold > max(extensions(x), default=0),
        "maximal-constrained": lambda x, s: x in selected and not any(x < y for y in selected),
        "minimal-infrequent": lambda x, s: (
            s < threshold and all(len(x) == 1 or x - {i} in frequent for i in x)
        ),
    }[target]
    return {x: s for x, s in support.items() if is_wanted(x, s) and meets(x, s)}


def as_dict(pairs):
    """Fails on a repeat."""
    pairs = [(frozenset(items), support) for items, support in pairs]
    assert len(dict(pairs)) == len(pairs), "an itemset came twice"
    return dict(pairs)


def mined(data, threshold=None, **options):
    return as_dict(
        (found.items, found.support) for found in fim2opb.mine(data, threshold, **options)
    )


def random_rows(seed, items=6, rows=10, density=0.6):
    generator = random.Random(seed)
    names = "abcdefghijklmnopqrstuvwxyz"[:items]
    return [[name for name in names if generator.random() < density] for _ in range(rows)]


def write_rows(path, rows):
    path.write_text("".join(" ".join(row) + "\n" for row in rows))
    return path


@cache
def _fork_server():
    command = [sys.executable, "-P", ROOT / "tests" / "fork_server.py"]
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    atexit.register(server.communicate)
    return server


def _run_in_a_fork(arguments, cwd=None):
    server = _fork_server()
    with NamedTemporaryFile("r") as stdout, NamedTemporaryFile("r") as stderr:
        request = {
            "arguments": arguments,
            "folder": os.path.abspath(cwd or "."),
            "environment": dict(os.environ),
            "stdout": stdout.name,
            "stderr": stderr.name,
        }
        print(json.dumps(request), file=server.stdin, flush=True)
        code = int(server.stdout.readline())
        return subprocess.CompletedProcess(arguments, code, stdout.read(), stderr.read())


def cli(*arguments, stdin=None, code=0, **keywords):
    """A run with a pipe or an environment of its own starts afresh; any other is forked."""
    arguments = list(map(str, arguments))
    if stdin is None and keywords.keys() <= {"cwd"} and not IS_WINDOWS:
        done = _run_in_a_fork(arguments, **keywords)
    else:
        given = {"stdin": subprocess.DEVNULL} if stdin is None else {"input": stdin}
        done = subprocess.run(
            [*FIM2OPB, *arguments],
            capture_output=True,
            encoding="utf-8",
            timeout=200,
            **given,
            **keywords,
        )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr
    return done


def start(*arguments, **keywords):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*FIM2OPB, *map(str, arguments)], encoding="utf-8", **pipes | keywords)


def wait_until(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
