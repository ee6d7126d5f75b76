"""The limits and Ctrl-C reach every phase. Each phase here would go on for minutes, or for ever."""

import gzip
import itertools
import json
import os
import re
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from support import IS_WINDOWS, cli, mined, posix_only, random_rows, start, wait_until, write_rows

import fim2opb
from fim2opb import InputError, LimitReached, compiled
from fim2opb.data.itemsets import Batch
from fim2opb.engine.options import RunOptions
from fim2opb.limits import Limits
from fim2opb.model import cardinality
from fim2opb.quantities import any_number_of_digits
from fim2opb.queries.itemsets import sorting
from fim2opb.readers.files import source


def peak_megabytes(*arguments, code):
    """Through a small process, since a child's peak starts at its parent's."""
    if IS_WINDOWS:  # which keeps no such figure of a process that has ended
        cli(*arguments, code=code)
        pytest.skip("the exit code is right, and the peak is not measured")
    script = (
        "import resource, subprocess, sys\n"
        "code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode\n"
        "print(code, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)"
    )
    command = [sys.executable, "-c", script, sys.executable, "-m", "fim2opb", *map(str, arguments)]
    returned, megabytes = map(int, subprocess.check_output(command, timeout=100).split())
    assert returned == code
    return megabytes


def test_waiting_for_input(tmp_path):
    stats = tmp_path / "stats.json"
    with start("enumerate", "-", "--timeout", 0.2, "--stats", stats, stdin=subprocess.PIPE) as run:
        assert run.wait(60) == 3
        assert run.stderr.read() == "Error: The time limit of 0.2 s was reached. Raise --timeout.\n"
    # On Windows nothing interrupts the read, so the process is abandoned.
    assert IS_WINDOWS or json.loads(stats.read_text())["complete"] is False


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # in a gc hook
@pytest.mark.parametrize("in_a_thread", [False, True])
def test_reading_an_endless_iterator(in_a_thread):
    def attempt():
        fim2opb.mine((["a"] for _ in itertools.count()), timeout=0.2)

    with ThreadPoolExecutor() as pool, pytest.raises(LimitReached, match="time limit"):
        pool.submit(attempt).result() if in_a_thread else attempt()
    assert IS_WINDOWS or signal.getsignal(signal.SIGALRM) == signal.SIG_DFL


@posix_only
def test_a_regular_expression_that_never_ends():
    script = (
        "import re; from fim2opb.limits import Limits\n"
        "from fim2opb.engine.options import RunOptions\n"
        "Limits(RunOptions(timeout=0.2)).enforce(lambda: re.match('(a*)*b', 'a' * 99))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert b"LimitReached" in done.stderr


def test_work_that_cannot_be_interrupted_is_abandoned():
    abandoned = threading.Event()
    limits = Limits(RunOptions(timeout=0.01), abandon=lambda reason: abandoned.set())
    with ThreadPoolExecutor() as pool, pytest.raises(LimitReached):
        pool.submit(limits.enforce, abandoned.wait).result(60)


def test_work_that_ends_while_it_is_abandoned_does_not_report_the_limit_too():
    begun, reported, waited_in_vain = threading.Event(), threading.Event(), []

    def abandon(reason):
        begun.set()
        waited_in_vain.append(not reported.wait(0.3))

    limits = Limits(RunOptions(timeout=0.01), abandon=abandon)
    with ThreadPoolExecutor() as pool, pytest.raises(LimitReached):
        pool.submit(limits.enforce, begun.wait).result(60)
    reported.set()
    assert waited_in_vain == [True]


def test_the_error_of_an_abandoned_run_is_its_last_line_and_whole():
    script = """
import sys, threading, time
from fim2opb import LimitReached
from fim2opb.cli import console, signals
class Slow:
    def write(self, text):
        print(text, end="", file=sys.__stderr__, flush=True)
        time.sleep(0.1)
    def flush(self): pass
sys.stderr = Slow()
threading.Timer(0.05, signals.abandon, [LimitReached("Too much.")]).start()
while True:
    console.warn("chatter")
    time.sleep(0.01)
"""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    *notes, last = done.stderr.splitlines()
    assert (done.returncode, last) == (3, "Error: Too much.")
    assert set(notes) <= {"Note: chatter"}


@pytest.fixture(scope="module")
def tall(tmp_path_factory):
    return write_rows(tmp_path_factory.mktemp("tall") / "data.txt", random_rows(0, 20, 9000))


def test_building_the_model(tall):
    query = ["patterns", tall, "-k", 20, "--target", "closed", "--where", "overlap == 0"]
    query.append("--no-reduce")  # which lowers the patterns to clauses
    assert "time limit" in cli(*query, "--timeout", 0.3, code=3).stderr
    assert peak_megabytes(*query, "--memory-limit", 80, code=3) < 120


def test_listing_and_combining_patterns(tall):
    query = ["patterns", tall, "-k", 9, "-s", 200, "--target", "closed", "--count"]
    assert "time limit" in cli(*query, "--timeout", 0.3, code=3).stderr
    assert peak_megabytes(*query, "--memory-limit", 70, code=3) < 250


@pytest.mark.parametrize("encoding", ["seqcounter", "bdd"])
def test_encoding_for_a_solver(tall, encoding):
    options = {"faithful": True, "cardinality": encoding, "size_limit": "99G", "timeout": 1}
    with pytest.raises(LimitReached):
        fim2opb.mine(tall, **options).count()
    wait_until(lambda: not any(t.name == "fim2opb" for t in threading.enumerate()), "the threads")
    assert not [p for p in psutil.Process().children() if cardinality.__name__ in p.cmdline()]


@posix_only
@pytest.mark.parametrize("support", [30, 900], ids=["in process", "in a child"])
def test_ctrl_c_while_compiling(tall, tmp_path, support):
    flags = ["-s", support, "--cardinality", "seqcounter", "--size-limit", "99G"]
    run = start("compile", tall, *flags, "-o", tmp_path / "i.cnf")
    process = psutil.Process(run.pid)
    wait_until(
        lambda: process.children() or any("pycard" in m.path for m in process.memory_maps()),
        "the encoder",
    )
    children = process.children()
    run.send_signal(signal.SIGINT)
    assert run.communicate(timeout=60) == ("", "Interrupted.\n")
    assert run.returncode == 130
    assert not os.listdir(tmp_path)
    # A child that was only just starting ends by itself, when its input does.
    assert not psutil.wait_procs(children, timeout=10)[1]


def test_an_encoder_in_its_own_process_gives_the_same_clauses(monkeypatch):
    arguments = (list(range(1, 30)), 7, 40, "totalizer")
    clauses, variables = cardinality.at_least(*arguments)
    monkeypatch.setattr(cardinality, "_MOST_LITERALS_IN_PROCESS", 0)
    apart, variables_apart = cardinality.at_least(*arguments)
    assert (apart.tolist(), variables_apart) == (clauses.tolist(), variables)


def test_sorting(tmp_path):
    data = write_rows(tmp_path / "data.txt", [[f"i{k}" for k in range(40)]])
    flags = ["--target", "all", "--sort", "--memory-limit", 150]
    assert peak_megabytes("enumerate", data, *flags, code=3) < 250
    with pytest.raises(LimitReached), pytest.warns(UserWarning, match="has gaps"):
        fim2opb.mine(data, target="all", sort=True, timeout=0.2).write(tmp_path / "out")
    assert (tmp_path / "out").read_bytes().endswith(b" (1)\n")
    with pytest.raises(LimitReached):
        fim2opb.rules(data, sort=True, timeout=0.2).count()


@pytest.mark.parametrize(
    ("extension", "items", "limit"),
    [(True, 18, None), (True, 300, 9), (True, 70_000, 60_000), (False, 18, 60_000)],
)
def test_the_sorter(monkeypatch, extension, items, limit):
    monkeypatch.setattr(compiled, "AVAILABLE", extension and compiled.AVAILABLE)
    numbers = [items * k // 18 for k in range(18)]
    itemsets = [list(x) for size in (9, 1, 8, 10) for x in itertools.combinations(numbers, size)]
    pairs = [(x, 1 + (sum(x) % 11 == 0)) for x in itemsets[::-1]]
    sorter = sorting.itemset_sorter(items, limit)
    for k in range(5):
        sorter.add(Batch.of(*zip(*pairs[k::5], strict=True)))
    found = Batch.join(list(sorter.take_all()))
    wanted = sorted(pairs, key=lambda pair: (-pair[1], len(pair[0]), pair[0]))[:limit]
    assert list(zip(found.items.tolist(), found.supports.tolist(), strict=True)) == wanted


def test_an_archive_past_the_limit_is_never_held(monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES", 40 << 20)
    monkeypatch.setattr(source, "_HELD_UNMEASURED", 2 << 20)
    member = gzip.compress(b"a b\n" * (1 << 18))
    tracemalloc.start()
    with pytest.raises(InputError, match="holds over 40 MB"):
        source.unpack(member * 41)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10 << 20
    assert source.unpack(member * 5) == b"a b\n" * (5 << 18)


@pytest.mark.parametrize("flags", ["", "--min-size 2", "--target maximal-constrained"])
def test_one_very_long_row(tmp_path, flags):
    data = write_rows(tmp_path / "data.txt", [map(str, range(2, 8002))])
    query = ["enumerate", data, "--target", "all", "--limit", 3, *flags.split()]
    assert peak_megabytes(*query, code=0) < 200


def test_a_count_of_thousands_of_digits(tmp_path):
    data = write_rows(tmp_path / "data.txt", [map(str, range(2, 14302))])
    flags = ["--target", "all", "--count", "--stats", "stats.json", "--checkpoint", "c"]
    for _ in range(2):
        done = cli("enumerate", data, *flags, cwd=tmp_path)
        assert re.search(r"about 5\.357e\+4304 frequent itemsets", done.stderr)
        with any_number_of_digits():
            stats = json.loads((tmp_path / "stats.json").read_text())
            assert int(done.stdout) == stats["itemsets"] == 2**14300 - 1


@posix_only
@pytest.mark.parametrize("solver", ["native", "pysat"])
def test_a_forked_child_cannot_go_on_with_a_search(solver):
    script = f"""
import fim2opb, itertools, os, sys
found = iter(fim2opb.mine([range(60)], 1, target="all", solver="{solver}", timeout=99))
next(found)
if not os.fork():
    try:
        list(found)
    except fim2opb.UsageError as error:
        print(error, fim2opb.mine([["a"]]).count())
    sys.exit()
print(os.wait()[1], len(list(itertools.islice(found, 50_000))))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=100)
    assert re.fullmatch(
        rb"This search began before the process was forked.* 1\n0 50000\n", done.stdout
    )


def test_limits_that_are_not_reached_change_nothing():
    rows = random_rows(0)
    assert mined(rows, 2, sort=True, timeout=99, memory_limit="9G") == mined(rows, 2)
