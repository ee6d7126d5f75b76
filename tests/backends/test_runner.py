"""External solvers: faults, limits, and that nothing outlives a run."""

import os
import random
import shlex
import shutil
import signal
import subprocess
import sys
import warnings
from decimal import Decimal
from pathlib import Path

import psutil
import pytest
from support import (
    IS_WINDOWS,
    ROOT,
    SAMPLES,
    STOP_SIGNALS,
    TABLE1,
    TABLE1_PATH,
    as_dict,
    brute_force,
    cli,
    fimi_pairs,
    mined,
    need,
    posix_only,
    random_rows,
    start,
    wait_until,
)

import fim2opb
from fim2opb import SolverError
from fim2opb.backends import sat4j_bridge


@pytest.fixture
def fake(tmp_path):
    """Arguments and environment for a run on the fake solver. Checks that it leaves nothing."""
    need("clasp")
    scratch = tmp_path / "scratch"
    scratch.mkdir()

    def arguments(fault):
        command = shlex.join(
            [sys.executable, str(ROOT / "tests" / "fake_solver.py"), fault, str(tmp_path)]
        )
        return ["enumerate", TABLE1_PATH, "-s", "3", "--solver-command", command + " {file}"]

    yield arguments, os.environ | {"TMPDIR": str(scratch)}
    assert not list(scratch.iterdir())
    for pid in (tmp_path / "pids").read_text().split() if (tmp_path / "pids").exists() else []:
        wait_until(lambda pid=int(pid): not is_alive(pid), "a solver's process to end")


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_one_right_itemset(output):
    found = as_dict(fimi_pairs(output))
    assert len(found) == 1
    assert found.items() <= brute_force(TABLE1, 3).items()


@pytest.mark.parametrize(
    ("fault", "cause", "quoted"),
    [
        ("crash", "crashed: Segmentation fault", "out of luck"),
        ("crash-after-unsat", "crashed", "s UNSATISFIABLE"),
        ("silence", "without an `s` line", None),
        ("unknown", "answered `s UNKNOWN`", "c gave up"),
        ("no-model", "no `v` line", "s SATISFIABLE"),
        ("cut-off", "cut off", "v "),
        ("garbled", "garbled", "v x1 -x"),
        ("wrong", "the data contradicts", "v x1 x2"),
        ("repeat", "already blocked", "v "),
        ("both", "answered both", "s UNSATISFIABLE"),
    ],
)
def test_a_fault_is_an_error_that_quotes_the_solver(fake, fault, cause, quoted):
    arguments, env = fake
    done = cli(*arguments(fault), env=env, code=4)
    assert cause in done.stderr
    assert quoted is None or f"| {quoted}" in done.stderr
    assert "incomplete" in done.stderr
    assert "\x1b" not in done.stderr
    assert_one_right_itemset(done.stdout)


@pytest.mark.parametrize(
    ("fault", "limit"), [("hang", ["--timeout", "3"]), ("glutton", ["--memory-limit", "400M"])]
)
def test_limits_hold_for_the_whole_process_tree(fake, fault, limit):
    arguments, env = fake
    done = cli(*arguments(fault), *limit, env=env, code=3)
    assert f"Raise {limit[0]}" in done.stderr
    assert_one_right_itemset(done.stdout)


def test_what_was_found_stays_though_it_was_to_be_sorted(fake):
    arguments, env = fake
    assert_one_right_itemset(cli(*arguments("crash"), "--sort", env=env, code=4).stdout)


@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_a_signal_ends_the_solvers(fake, tmp_path, number):
    arguments, env = fake
    run = start(
        *arguments("hang"), env=env, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    )
    wait_until((tmp_path / "pids").exists, "the solver to hang")
    run.send_signal(number)
    output, errors = run.communicate(timeout=60)
    assert run.returncode == 130
    assert "Traceback" not in errors
    assert_one_right_itemset(output)


def test_a_child_that_a_solver_leaves_behind_does_not_hold_up_the_run(fake):
    arguments, env = fake
    assert as_dict(fimi_pairs(cli(*arguments("litter"), env=env).stdout)) == brute_force(TABLE1, 3)


def test_a_list_that_clasp_cut_short_is_an_error(tmp_path):
    need("clasp")
    wrapper = tmp_path / "clasp"
    wrapper.write_text('#!/bin/sh\nfor file; do :; done\nexec clasp -n 2 --quiet=0 "$file"\n')
    wrapper.chmod(0o755)
    with pytest.raises(SolverError, match="stopped before it had listed all"):
        fim2opb.mine(TABLE1, 3, solver="clasp", solver_path=wrapper).count()


@pytest.mark.parametrize(
    ("solver", "command", "dialect"),
    [
        ("minisatp", "minisat+ {file} -v0", "opb,positive-literals"),
        ("cadical", "cadical", "cnf"),
        ("clasp", "clasp {file}", "no-objective"),
    ],
)
def test_any_command(solver, command, dialect):
    need(solver)
    assert mined(
        TABLE1, 2, solver_command=command, solver_dialect=dialect, search="lsm"
    ) == brute_force(TABLE1, 2)


@posix_only
def test_no_shell_reads_the_command(tmp_path):
    cli(
        "enumerate",
        TABLE1_PATH,
        "--solver-command",
        "echo $(touch a); touch b {file}",
        cwd=tmp_path,
        code=4,
    )
    assert not list(tmp_path.iterdir())


def test_kept_files_can_be_solved_again(tmp_path):
    need("clasp")
    assert mined(
        TABLE1, 3, solver="clasp", search="cmg", keep_files=tmp_path, render_once=False
    ) == brute_force(TABLE1, 3)
    instances = sorted(tmp_path.glob("*.opb"))
    assert len(instances) == 5
    for path in instances:
        again = subprocess.run(["clasp", path], capture_output=True, text=True).stdout
        assert (
            ("UNSAT" in again)
            == ("UNSAT" in Path(f"{path}.out").read_text())
            == (path == instances[-1])
        )


def test_a_missing_solver(tmp_path):
    kept = {name: os.environ[name] for name in {"SYSTEMROOT", "PYTHONSAFEPATH"} & set(os.environ)}
    bare = {"PATH": str(tmp_path)} | kept
    done = cli("enumerate", TABLE1_PATH, "--solver", "minisatp", env=bare, code=4)
    remedy = "Run: apt-get install minisat+"
    if IS_WINDOWS:
        remedy = "Put its .exe on PATH, or name that with --solver-path."
    assert done.stderr == f"Error: The solver minisatp is not installed. {remedy}\n"
    listed = cli("solvers", env=bare).stdout
    assert remedy in listed
    assert IS_WINDOWS or "apt-get install clasp" in listed


def test_a_solver_named_by_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("FIM2OPB_CLASP", str(tmp_path / "nowhere"))
    with pytest.raises(SolverError, match=r"not at .*nowhere"):
        fim2opb.mine(TABLE1, solver="clasp")


def test_live_sat4j_keeps_one_jvm(monkeypatch):
    need("sat4j")
    started = []
    process = sat4j_bridge.Process
    monkeypatch.setattr(
        sat4j_bridge, "Process", lambda *a, **k: started.append(a) or process(*a, **k)
    )
    rows = random_rows(0, 7, 12)
    assert mined(rows, 2, solver="sat4j", split=True, jobs=1) == brute_force(rows, 2)
    assert len(started) == 1
    assert not [child for child in psutil.Process().children() if child.name() == "java"]


def test_the_bridge_runs_from_its_source(tmp_path, monkeypatch):
    need("sat4j")
    shutil.copy(Path(sat4j_bridge._FOLDER, "Sat4jBridge.java"), tmp_path)
    monkeypatch.setattr(sat4j_bridge, "_FOLDER", str(tmp_path))
    with warnings.catch_warnings(action="error"):
        assert mined(TABLE1, 3, solver="sat4j") == brute_force(TABLE1, 3)


def test_sat4j_is_refed_where_the_bridge_cannot_start(tmp_path, monkeypatch):
    need("sat4j")
    monkeypatch.setattr(sat4j_bridge, "_FOLDER", str(tmp_path))
    with pytest.warns(UserWarning, match="did not start.*re-fed instead"):
        assert mined(TABLE1, 3, solver="sat4j") == brute_force(TABLE1, 3)


@pytest.mark.parametrize(
    ("name", "sizes"), [("sat", {1, 2, 3, 4, 5}), ("optimum", {5}), ("unsat", set())]
)
def test_real_answers_of_roundingsat(name, sizes):
    """What it printed for instance-1.opb: as it is, with LSM's objective, and made impossible."""
    done = cli("decode", SAMPLES / "instance-1.opb", SAMPLES / f"roundingsat-{name}.out")
    found = as_dict(fimi_pairs(done.stdout))
    assert found.items() <= brute_force(TABLE1, 2, "closed").items()
    assert len(found) == bool(sizes)
    assert set(map(len, found)) <= sizes


@pytest.mark.parametrize("layout", ["{0}-2.3.5.jar", "{0}/2.3.5/{0}-2.3.5.jar"])
@pytest.mark.parametrize("removal", ["rewrite", "incremental"])
def test_sat4j_under_its_maven_names(tmp_path, layout, removal):
    need("sat4j")
    for name in ("org.ow2.sat4j.core", "org.ow2.sat4j.pb"):
        jar = tmp_path / layout.format(name)
        jar.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(f"/usr/share/java/{name}.jar", jar)
    with warnings.catch_warnings(action="error"):
        found = mined([["a", "b"]], 1, solver="sat4j", solver_path=jar, removal=removal)
    assert found == {frozenset("ab"): 1}


@pytest.mark.parametrize("solver", ["minisatp", "pysat"])
def test_prices_with_four_decimals(solver):
    """Under their usual translations, both solvers take minutes."""
    need(solver)
    generator = random.Random(0)
    prices = {item: Decimal(generator.randrange(10**4, 10**6)) / 10**4 for item in range(50)}
    options = {"where": "sum(price) >= 1200", "item_data": {"price": prices}, "timeout": 60}
    (found,) = fim2opb.mine([list(prices)], 1, target="all", limit=1, solver=solver, **options)
    assert sum(map(prices.get, found.items)) >= 1200


def test_weights_that_minisatp_gets_wrong_with_its_sorting_networks():
    """Left to choose its translation, it takes a sum of 162 for at least 163."""
    need("minisatp")
    weights = [12, 32, 8, 12, 24, 56, 24, 24, 12, 12, 24, 24, 9, 9, 24, 24, 16, 4]
    sums = {0}
    for weight in weights:
        sums |= {total + weight for total in sums}
    prices = dict(enumerate(weights))
    query = {"where": "sum(price) >= 163", "minimize": "sum(price)", "item_data": {"price": prices}}
    (found,) = fim2opb.mine([list(prices)], 1, target="all", top=1, solver="minisatp", **query)
    assert sum(map(prices.get, found.items)) == min(total for total in sums if total >= 163)


@pytest.mark.parametrize("solver", ["minisatp", "pysat", "cadical"])
def test_large_factors(solver):
    need(solver)
    rows, where = random_rows(0, 6, 8), "1000 * size + 1000 * support + size <= 5001 -> a"
    wanted = brute_force(rows, 2, "all", lambda x, s: 1001 * len(x) + 1000 * s > 5001 or "a" in x)
    assert mined(rows, 2, target="all", where=where, solver=solver, timeout=60) == wanted


def test_clasp_takes_sums_up_to_its_32_bits():
    need("clasp")
    rows, half = [["a", "b"]], 2**30
    fits = f"{half} * count(a) + {half - 1} * count(b) > {half}"
    assert mined(rows, 1, solver="clasp", where=fits) == {frozenset("ab"): 1}
    with pytest.raises(fim2opb.UsageError, match=r"adds in 32 bits.*solver='native' or 'minisatp'"):
        fim2opb.mine(rows, 1, solver="clasp", where=fits.replace(str(half - 1), str(half + 1)))
