"""No run loses a file."""

import os
import subprocess

import pytest
from support import FIM2OPB, TABLE1, TABLE1_PATH, cli, posix_only

import fim2opb
from fim2opb import SolverError, UsageError

FAILURES = {
    "refused": (["--solver", "pysat", "--size-limit", "1b"], 2),
    "failed": (["--solver-command", "false {file}"], 4),
    "stopped": (["--memory-limit", "1"], 3),
}


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize(
    "command",
    [
        "enumerate --format csv",
        "enumerate --count",
        "enumerate --sort",
        "enumerate --checkpoint c --format csv",
        "patterns -k 2",
        "rules",
    ],
)
def test_a_run_without_a_result_leaves_the_older_file(tmp_path, command, failure):
    flags, code = FAILURES[failure]
    (tmp_path / "out").write_text("precious")
    cli(*command.split(), TABLE1_PATH, *flags, "-o", "out", cwd=tmp_path, code=code)
    assert (tmp_path / "out").read_text() == "precious"


@pytest.mark.parametrize("checkpoint", [None, "c"])
def test_an_empty_list_is_a_result(tmp_path, checkpoint):
    (tmp_path / "out.csv").write_text("older")
    found = fim2opb.mine(TABLE1, 7, checkpoint=checkpoint and tmp_path / checkpoint)
    assert found.write(tmp_path / "out.csv") == 0
    assert (tmp_path / "out.csv").read_text() == "items,support,frequency\n"


def test_a_failed_run_makes_no_file(tmp_path):
    with pytest.raises(SolverError):
        fim2opb.mine(TABLE1, solver_command="false").write(tmp_path / "out")
    assert not os.listdir(tmp_path)


@posix_only
@pytest.mark.parametrize(
    "flags",
    [
        "enumerate -o x --stats x",
        "enumerate -o x --stats link --count",
        "enumerate -o new --stats ./new",
        "rules -o x --stats hard",
        "enumerate -o c/checkpoint.json --checkpoint c",
        "enumerate -o c/lock --checkpoint c",
        "enumerate -o new --checkpoint new",
        "enumerate -o x --stats c/checkpoint.json --checkpoint c",
        "enumerate -o new --keep-files new --solver-command false",
    ],
)
def test_two_outputs_cannot_share_a_file(tmp_path, flags):
    (tmp_path / "x").write_text("precious")
    (tmp_path / "link").symlink_to("x")
    (tmp_path / "hard").hardlink_to(tmp_path / "x")
    (tmp_path / "c").mkdir()
    said = cli(*flags.split(), TABLE1_PATH, cwd=tmp_path, code=2).stderr
    assert "would both be written to" in said
    assert (tmp_path / "x").read_text() == "precious"
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["c", "hard", "link", "x"]


def test_files_that_are_named_by_a_redirection_or_open(tmp_path):
    data = tmp_path / "data"
    data.write_text("a b\n")
    with open(data) as file:
        with pytest.raises(UsageError, match="is an input"):
            fim2opb.mine(file).write(data)
        file.seek(0)
        assert subprocess.run([*FIM2OPB, "enumerate", "-o", data], stdin=file).returncode == 2
    with open(tmp_path / "out", "w") as file:
        command = [*FIM2OPB, "enumerate", data, "--stats", file.name]
        assert subprocess.run(command, stdout=file).returncode == 2
    assert data.read_text() == "a b\n"


@pytest.mark.parametrize("words", ["--help", "--version", "rules --help", "solvers"])
def test_a_full_disk_is_no_traceback(words):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*FIM2OPB, *words.split()], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr.startswith(b"Error: Cannot write stdout: No space left")
