"""solvers/install.sh on systems other than the tested one. Their package tools are stand-ins."""

import shutil
import subprocess

import pytest
from support import ROOT, posix_only

pytestmark = posix_only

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

    def run_with(tools, argument="make"):
        for name, script in tools.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        command = ["/bin/sh", ROOT / "solvers" / "install.sh", argument]
        env = {"PATH": tmp_path, "HOME": tmp_path, "TMPDIR": tmp_path}
        return subprocess.check_output(command, env=env, text=True, stderr=subprocess.STDOUT)

    return run_with


def test_other_versions_are_taken_and_named(install, tmp_path):
    said = install(TOOLS)
    assert "--no-install-recommends cadical clasp sat4j make\n" in (tmp_path / "calls").read_text()
    assert "Using this system's clasp 9.9; the tested version is 3.3.5" in said
    assert "offers no package minisat+" in said


def test_the_image_takes_only_the_pinned_files(install, tmp_path):
    for name in ("chmod", "mktemp", "sha256sum"):
        (tmp_path / name).symlink_to(shutil.which(name))
    download = '[ "$1" != download ] || echo other > clasp_3.3.5-4.2_amd64.deb'
    with pytest.raises(subprocess.CalledProcessError) as failure:
        install(TOOLS | {"apt-get": download}, "--image")
    assert "clasp_3.3.5-4.2_amd64.deb is not the file that" in failure.value.output


def test_every_tested_version_has_a_checksum():
    pinned = (ROOT / "solvers" / "debian-packages.sha256").read_text()
    for package in (ROOT / "solvers" / "debian-packages.txt").read_text().split():
        assert f"  {package.replace('=', '_')}_" in pinned


def test_a_system_without_apt_goes_on_with_what_it_has(install):
    assert "by other means, or use `make docker`: cadical clasp" in install({"id": TOOLS["id"]})
