"""What each system does in its own way. These tests run on Windows too."""

import os
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest
from support import (
    FIM2OPB,
    IS_WINDOWS,
    ROOT,
    TABLE1,
    TABLE1_PATH,
    as_dict,
    brute_force,
    cli,
    fimi_pairs,
    mined,
    random_rows,
    start,
    wait_until,
    write_rows,
)

import fim2opb
from fim2opb import system
from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.backends.pysat import PySat
from fim2opb.formats import files
from fim2opb.model.options import EncodeOptions

SOLVER = f'"{sys.executable}" "{ROOT / "tests" / "pipe_solver.py"}"'


@pytest.fixture
def endless(tmp_path):
    return write_rows(tmp_path / "wide.txt", [[*"abcdefghijklmnopqrstuvwxyz", *"0123456789"]] * 3)


@pytest.mark.parametrize(
    "line",
    [
        "associations examples/orders.csv -o {}/report.html",
        "rules examples/baskets.csv -s 2 -o {}/rules.parquet",
        "subgroups examples/customers.csv --outcome left",
        "contrast examples/customers.csv --class-col left --max-size 2",
        "patterns examples/table1.txt -s 3 -k 2 --limit 2",
        "info examples/orders.csv",
        "solvers",
        "generate --transactions 9 --items 5 --density 0.5",
        "bench examples/table1.txt -s 3 --solver native,pysat -o {}/results",
        "enumerate --help",
    ],
)
def test_each_command_gives_something(tmp_path, line):
    done = cli(*(word.format(tmp_path) for word in line.split()), cwd=ROOT)
    assert done.stdout or any(tmp_path.iterdir())


def test_from_an_instance_to_a_certificate(tmp_path):
    cli("compile", TABLE1_PATH, "-s", 3, "-o", "in.cnf", cwd=tmp_path)
    cli("enumerate", "in.cnf", "--solver", "pysat", "-o", "out.txt", cwd=tmp_path)
    assert as_dict(fimi_pairs((tmp_path / "out.txt").read_text())) == brute_force(TABLE1, 3)
    verifying = ("verify", "in.cnf", "out.txt", "--solver", "pysat", "--certificate", "proof")
    assert cli(*verifying, cwd=tmp_path).stdout == "verified\n"
    assert not [file for file in (tmp_path / "proof").iterdir() if b"\r" in file.read_bytes()]


def test_pipes_carry_utf8_and_line_feeds():
    command = [*FIM2OPB, "enumerate", "-s", "2"]
    data = "茶,crème\r\n茶,crème\r\n茶,Crème,\x7e\r\n".encode()
    done = subprocess.run(command, input=data, capture_output=True, timeout=100)
    assert done.stdout == "crème 茶 (2)\n".encode()
    assert "'Crème'".encode() in done.stderr
    assert b"\r" not in done.stderr


def test_a_reader_that_has_had_enough(endless):
    with start("enumerate", endless, "-s", 1, "--target", "all", "-q") as run:
        assert run.stdout.readline()
        run.stdout.close()
        assert run.wait(100) == 0


def test_ctrl_c_ends_a_run_tidily(endless, tmp_path):
    output = tmp_path / "out.txt"
    script = f"""
import os, signal, threading, time
from fim2opb.__main__ import program
def press():
    while not os.path.exists({str(output)!r}) or not os.path.getsize({str(output)!r}):
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=press, daemon=True).start()
program()
"""
    query = ["enumerate", endless, "-s", "1", "--target", "all", "-o", output]
    done = subprocess.run([sys.executable, "-c", script, *query], capture_output=True, timeout=100)
    assert (done.returncode, done.stderr[-13:]) == (130, b"Interrupted.\n")
    assert output.read_bytes().endswith(b")\n")


def test_a_solvers_program_is_driven():
    rows = random_rows(1, 3, 6)
    assert mined(rows, 2, solver_command=SOLVER + " {file}", solver_dialect="cnf") == brute_force(
        rows, 2
    )


def test_a_limit_ends_the_solvers_children(tmp_path):
    command, told = f'{SOLVER} hang "{tmp_path / "child"}" {{file}}', tmp_path / "child"
    with pytest.raises(fim2opb.LimitReached):
        mined(
            TABLE1, 3, solver_command=command, timeout=9 if IS_WINDOWS else 3, solver_dialect="cnf"
        )

    def has_ended():
        try:
            return psutil.Process(int(told.read_text())).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended, "the solver's child to end")


@pytest.mark.parametrize("name", ["", "lock"])
def test_a_folder_is_locked_for_one_run_at_a_time(tmp_path, name):
    with (
        files.locking(tmp_path, "checkpoint", name),
        pytest.raises(fim2opb.OutputError, match="Another run"),
        files.locking(tmp_path, "checkpoint", name),
    ):
        pass
    with files.locking(tmp_path, "checkpoint", name):
        assert os.listdir(tmp_path) == [name] * bool(name)


def test_a_file_is_replaced_once_its_reader_has_closed_it(tmp_path):
    (path := tmp_path / "out").write_text("old")
    threading.Timer(0.2, path.open().close).start()
    with files.replacing(path) as file:
        file.write(b"new")
    assert path.read_text() == "new"


def test_trying_a_new_output_never_makes_or_removes_that_file(tmp_path, monkeypatch):
    path, unlink = tmp_path / "out.txt", os.unlink

    def unlink_after_another_run_has_written(name):
        assert not path.exists()
        path.write_text("theirs")
        unlink(name)

    monkeypatch.setattr(os, "unlink", unlink_after_another_run_has_written)
    files.refuse_unwritable(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["theirs"]


def test_a_backslash_in_a_command():
    words = system.split_command(r'C:\bin\a.exe "two words" #1')
    assert words == [r"C:\bin\a.exe" if IS_WINDOWS else "C:bina.exe", "two words", "#1"]


def test_more_proofs_than_windows_has_c_streams_at_first(tmp_path):
    (formula := tmp_path / "f.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    backend = PySat(SolveOptions(), EncodeOptions(), Control())
    assert not any(backend.refute(str(formula), str(tmp_path / "f.drat")) for _ in range(520))
    assert (tmp_path / "f.drat").read_text().endswith("0\n")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_deep_search_fits_on_the_stack(jobs):
    """Each row lacks one item, so two rows share 998, and each of those is a decision."""
    (found,) = fim2opb.mine(~np.eye(1000, dtype=bool), 2, jobs=jobs, limit=1)
    assert (len(found), found.support) == (998, 2)
