"""Limits, interruptions and checkpoints."""

import json
import math
import os
import random
import shutil
import signal
import threading
from functools import partial

import psutil
import pytest
from support import (
    SAMPLES,
    as_dict,
    brute_force,
    cli,
    digest,
    expected,
    fimi_pairs,
    need,
    posix_only,
    public,
    random_rows,
    start,
    wait_until,
    with_bundles_of,
)

import fim2opb
from fim2opb import InputError, LimitReached, UsageError
from fim2opb.engine import checkpoint
from fim2opb.engine.miners import bundle_miner, native_miner, solver_miner


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    path = tmp_path_factory.mktemp("endless") / "data.txt"
    cli(
        "generate",
        "--items",
        "90",
        "--transactions",
        "150",
        "--density",
        "0.8",
        "--gamma",
        "0",
        "-o",
        path,
    )
    return path


@pytest.mark.parametrize("solver", ["native", "pysat", "exact", "sat4j", "cpsat"])
def test_the_time_limit_stops_an_endless_search(endless, solver):
    need(solver)
    done = cli(
        "enumerate", endless, "-s", "20", "--solver", solver, "--timeout", "1.5", "--count", code=3
    )
    assert "incomplete" in done.stderr
    assert done.stdout.strip().isdigit()


@pytest.mark.parametrize("solver", ["pysat", "exact", "cpsat", "scip"])
def test_the_time_limit_stops_one_hard_search(endless, solver):
    need(solver)
    with pytest.raises(LimitReached, match="time limit"):
        fim2opb.mine(endless, 20, solver=solver, search="ld", split=False, timeout=1.5).count()


def test_the_memory_limit_holds_for_the_native_solver(endless):
    done = cli(
        "enumerate",
        endless,
        "-s",
        "20",
        "--sort",
        "--limit",
        "1000000000",
        "--memory-limit",
        "200",
        code=3,
    )
    assert "memory limit" in done.stderr


def test_memory_stays_flat_behind_a_reader_that_does_not_read(endless):
    run = start("enumerate", endless, "-s", "20", "--jobs", "2")
    process = psutil.Process(run.pid)
    try:
        assert run.stdout.readline()
        wait_until(lambda: process.cpu_percent(0.2) == 0, "the workers to wait for the reader")
    finally:
        run.stdout.close()
    assert run.wait(60) == 0
    assert "Traceback" not in run.stderr.read()


@posix_only
@pytest.mark.parametrize("solver", ["native", "pysat"])
def test_ctrl_c(endless, tmp_path, solver):
    output = tmp_path / "out.txt"
    run = start("enumerate", endless, "-s", "20", "--solver", solver, "-o", output)
    wait_until(lambda: output.exists() and output.stat().st_size, "the first itemsets")
    run.send_signal(signal.SIGINT)
    assert run.communicate(timeout=60)[1].endswith("the list is incomplete.\nInterrupted.\n")
    assert run.returncode == 130
    assert output.read_bytes().endswith(b")\n")


@pytest.mark.parametrize("solver", ["native", "pysat", "clasp"])
def test_leaving_a_loop_stops_threads_and_solvers(endless, solver):
    need(solver)
    for _ in fim2opb.mine(endless, 20, target="all", solver=solver):
        break
    wait_until(lambda: not any(t.name == "fim2opb" for t in threading.enumerate()), "the threads")
    assert not [child for child in psutil.Process().children() if child.name() == "clasp"]


@posix_only
def test_the_progress_bar_is_for_terminals_only(endless):
    arguments = ["enumerate", endless, "-s", "20", "--count", "--timeout", "2"]
    assert "cubes done" not in cli(*arguments, code=3).stderr
    ours, theirs = os.openpty()
    run = start(*arguments, stderr=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "150"})
    screen = b""
    while b"time limit" not in screen:
        screen += os.read(ours, 4096)
    run.communicate()
    os.close(ours), os.close(theirs)
    assert b"cubes done" in screen


def test_kill_9_at_any_moment(tmp_path):
    output, generator = tmp_path / "out.txt", random.Random(0)
    arguments = [
        "enumerate",
        public("cp4im/vote.dat"),
        "-s",
        "10%",
        "--solver",
        "pysat",
        "-o",
        output,
        "--checkpoint",
        tmp_path / "c",
    ]
    for goal in sorted(generator.sample(range(2000, 50000), 3)):
        run = start(*arguments)
        wait_until(
            lambda goal=goal, run=run: (
                run.poll() is not None or (output.exists() and output.stat().st_size > goal)
            ),
            "progress",
        )
        run.kill()
        run.communicate()
    assert "Carrying on" in cli(*arguments).stderr
    assert digest(fimi_pairs(output.read_text())) == expected("cp4im/vote.dat", 0.1)


class Crash(BaseException):
    pass


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"target": "maximal"},
        {"target": "all"},
        {"target": "minimal-infrequent"},
        {"target": "generators"},
        {"target": "generators", "solver": "pysat", "split": True},
        {"target": "closed", "solver": "pysat", "split": True},
        {"target": "all", "search": "ld"},
        {"target": "maximal", "faithful": True},
        {"target": "maximal", "dual": True},
        {"target": "minimal-infrequent", "search": "lsm"},
        {"target": "maximal", "solver": "minisatp", "split": True},
        {"target": "maximal", "solver": "minisatp", "split": False},
        {"target": "closed", "solver": "clasp"},
        {"target": "closed", "solver": "minisatp"},
        {"target": "all", "solver": "minisatp"},
    ],
    ids=str,
)
def test_a_crash_between_any_write_and_its_save(tmp_path, monkeypatch, options):
    """Every third write is torn, and the run dies with no chance to tidy up."""
    need(options.get("solver", "pysat"))
    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "_WORK_PER_SAVE", 0)
    monkeypatch.setattr(native_miner, "WORK_IN_A_SLICE", 0)
    monkeypatch.setattr(solver_miner, "SECONDS_BETWEEN_STEPS", 0)
    monkeypatch.setattr(bundle_miner, "SECONDS_BETWEEN_STEPS", 0)
    with_bundles_of(monkeypatch, cube=12, call=30)
    write, writes = checkpoint.Checkpoint._write, iter(range(1, 10**6))

    def failing_write(self, text):
        if text and next(writes) % 3 == 0:
            write(self, text[: len(text) // 2])
            raise Crash
        write(self, text)

    monkeypatch.setattr(checkpoint.Checkpoint, "_write", failing_write)
    rows, output, crashes = random_rows(3, 7, 14), tmp_path / "out.txt", 0
    while True:
        try:
            count = fim2opb.mine(rows, 3, checkpoint=tmp_path / "c", **options).write(output)
            break
        except Crash:
            crashes += 1
    wanted = brute_force(rows, 3, options["target"])
    assert as_dict(fimi_pairs(output.read_text())) == wanted
    assert count == len(wanted)
    assert crashes > 1


@posix_only
def test_a_full_disk_can_be_resumed(tmp_path):
    import resource

    output = tmp_path / "out.txt"
    arguments = [
        "enumerate",
        public("cp4im/hepatitis.dat"),
        "-s",
        "10%",
        "-o",
        output,
        "--checkpoint",
        tmp_path / "c",
    ]
    done = cli(
        *arguments,
        code=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4 << 20, 4 << 20)),
    )
    assert "Free some disk space, then run the same command" in done.stderr
    cli(*arguments)
    assert digest(fimi_pairs(output.read_text())) == expected("cp4im/hepatitis.dat", 0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_checkpoint_of_another_run_is_refused(tmp_path):
    rows, folder, output = random_rows(0), tmp_path / "c", tmp_path / "out.txt"
    fim2opb.mine(rows, 2, checkpoint=folder).write(output)
    written = output.read_bytes()
    for data, threshold, options, what in [
        (random_rows(1), 2, {}, "data"),
        (rows, 3, {}, "min_support"),
        (rows, 2, {"target": "closed"}, "target"),
        (rows, 2, {"min_size": 2}, "constraints"),
        (rows, 2, {"solver": "pysat"}, "solver"),
    ]:
        with pytest.raises(InputError, match=f"a run with other {what}"):
            fim2opb.mine(data, threshold, checkpoint=folder, **options).write(output)
    with pytest.raises(UsageError, match="Add a path"):
        fim2opb.mine(rows, 2, checkpoint=folder).write("-")
    assert fim2opb.mine(rows, 2, checkpoint=folder, jobs=1).write(output) == len(
        brute_force(rows, 2)
    )
    assert output.read_bytes() == written

    output.write_bytes(written.upper())
    with pytest.raises(InputError, match="not the file that the checkpoint wrote"):
        fim2opb.mine(rows, 2, checkpoint=folder).write(output)
    state = json.loads((folder / "checkpoint.json").read_text())
    for change, message in [({"format": 2}, "Upgrade fim2opb"), ({"results": 0}, "damaged")]:
        (folder / "checkpoint.json").write_text(json.dumps(state | change))
        with pytest.raises(InputError, match=message):
            fim2opb.mine(rows, 2, checkpoint=folder).write(output)


@pytest.mark.parametrize(
    ("sample", "solver", "where", "meets"),
    [
        ("native", "native", "a or size >= 3", lambda x, s: "a" in x or len(x) >= 3),
        ("pysat", "pysat", "a or size >= 3", lambda x, s: "a" in x or len(x) >= 3),
        (
            "repeated-part",
            "native",
            "1 <= count(a or b, size >= 3) <= 1",
            lambda x, s: bool(x & {"a", "b"}) != (len(x) >= 3),
        ),
    ],
)
def test_stored_checkpoints_still_resume(tmp_path, sample, solver, where, meets):
    folder = shutil.copytree(SAMPLES / f"checkpoint-1-{sample}", tmp_path / "c")
    rows = [line.split() for line in (folder / "data.txt").read_text().splitlines()]
    query = ["data.txt", "-s", "3", "--target", "closed", "--where", where, "--solver", solver]
    done = cli("enumerate", *query, "-o", "out.txt", "--checkpoint", ".", cwd=folder)
    assert "Carrying on" in done.stderr
    wanted = brute_force(rows, 3, "closed", meets)
    assert as_dict(fimi_pairs((folder / "out.txt").read_text())) == wanted


def all_but_one(items, blocks=1):
    """Each row lacks one item of its block, so k items have the support `items` - k."""
    return [
        [f"{block}-{item}" for item in range(items) if item != lacking]
        for block in range(blocks)
        for lacking in range(items)
    ]


HALFWAY = {
    "dense": (partial(fim2opb.mine, all_but_one(25), 1, target="closed"), 2**25 - 2),
    "sparse": (partial(fim2opb.mine, all_but_one(17, 60), 1, target="closed"), 60 * (2**17 - 2)),
    "sets": (partial(fim2opb.patterns, [[*"abcdefgh"]], 3, 1, target="all"), math.comb(255, 3)),
    "combined": (
        partial(fim2opb.patterns, [[*"abcdefghi"]], 3, 1, target="all"),
        math.comb(511, 3),
    ),
}


@pytest.mark.parametrize("sample", HALFWAY)
def test_stored_counts_that_stopped_halfway(tmp_path, sample):
    folder = shutil.copytree(SAMPLES / f"checkpoint-1-halfway-{sample}", tmp_path / "c")
    query, count = HALFWAY[sample]
    with pytest.warns(UserWarning, match="Carrying on from the checkpoint, after [1-9]"):
        assert query(checkpoint=folder).count() == count
