"""solvers/install.sh on systems other than the tested one. Their package tools are stand-ins."""

import shutil
import subprocess

import pytest
from support import ROOT

TOOLS = {
    "id": "echo 0",
    "java": "",
    "mkdir": "",
    "apt-cache": '[ "$2" = minisat+ ] || echo "  Candidate: 9.9"',
    "apt-get": 'echo "$@" >> "$HOME/calls"',
    "dpkg-query": 'grep -qsF " $4" "$HOME/calls" && echo "installed 9.9"',
}


@pytest.fixture
def install(tmp_path):
    for name in ("cat", "dirname", "env", "grep", "sed"):
        (tmp_path / name).symlink_to(shutil.which(name))

    def run_with(tools):
        for name in tools:
            (tmp_path / name).write_text(f"#!/bin/sh\n{TOOLS[name]}\n")
            (tmp_path / name).chmod(0o755)
        command = ["/bin/sh", ROOT / "solvers" / "install.sh", "make"]
        return subprocess.check_output(command, env={"PATH": tmp_path, "HOME": tmp_path}, text=True)

    return run_with


def test_other_versions_are_taken_and_named(install, tmp_path):
    said = install(TOOLS)
    assert "--no-install-recommends cadical clasp sat4j make\n" in (tmp_path / "calls").read_text()
    assert "Using this system's clasp 9.9; the tested version is 3.3.5" in said
    assert "offers no package minisat+" in said


def test_a_system_without_apt_goes_on_with_what_it_has(install):
    assert "by other means, or use `make docker`: cadical clasp" in install(["id"])
