"""Solvers from other packages."""

import csv
import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, TABLE1, TABLE1_PATH, as_dict, brute_force, cli, fimi_pairs, need

LIVE_PLUGIN = """
from pysat.solvers import Gluecard4
from fim2opb.plugins import LibraryBackend, Solver

class Live(Solver):
    def __init__(self):
        self.solver = Gluecard4()

    def add(self, linear):
        for terms, degree in linear:
            false = [-x if weight > 0 else x for weight, x in terms for _ in range(abs(weight))]
            self.solver.add_atmost(false, sum(max(weight, 0) for weight, _ in terms) - degree)

    def solve(self, call):
        return self.solver.get_model() if self.solver.solve(call.assumptions) else None

class Gluecard(LibraryBackend):
    module, distribution = "pysat", "python-sat"

    def open(self, model):
        return Live()
"""
ENTRY_POINTS = """[fim2opb.solvers]
gluecard = live:Gluecard
absent = no_such_module:Backend
odd = live:Live
native = no_such_module:Backend
"""


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The example, as pip installs it; and a package with a live solver and faulty entries."""
    folder = tmp_path_factory.mktemp("plugins")
    source, site = (
        shutil.copytree(ROOT / "examples/solver-plugin", folder / "source"),
        folder / "site",
    )
    offline = ["--no-index", "--no-build-isolation", "--quiet"]
    subprocess.check_call(
        [sys.executable, "-m", "pip", "install", *offline, "--target", site, source]
    )
    (site / "live.py").write_text(LIVE_PLUGIN)
    (site / "live-1.dist-info").mkdir()
    (site / "live-1.dist-info/METADATA").write_text("Name: live\nVersion: 1\n")
    (site / "live-1.dist-info/entry_points.txt").write_text(ENTRY_POINTS)
    return os.environ | {"PYTHONPATH": str(site)}


def test_enumerate_solvers_and_bench(environment, tmp_path):
    need("clasp")
    for solver in ("clasp-crafty", "gluecard"):
        for target, search in (("maximal", "lsm"), ("closed", "cmg")):
            query = ["-s", 2, "--target", target, "--search", search, "--solver", solver]
            done = cli("enumerate", TABLE1_PATH, *query, env=environment)
            assert as_dict(fimi_pairs(done.stdout)) == brute_force(TABLE1, 2, target)

    listed = cli("solvers", env=environment).stdout
    assert "clasp-crafty 3." in listed
    assert "absent       broken." in listed

    cli("bench", TABLE1_PATH, "--solver", "native,clasp-crafty", "-o", tmp_path, env=environment)
    with open(tmp_path / "results.csv") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["ok", "ok"]

    for flags, code, message in [
        ("--solver absent", 4, "Mend or uninstall the package live"),
        ("--solver odd", 4, "no subclass"),
        ("--solver other", 2, "scip, absent, clasp-crafty, gluecard, odd."),
        ("--solver gluecard --keep-files x", 2, "cadical or clasp-crafty."),
    ]:
        done = cli("enumerate", TABLE1_PATH, *flags.split(), env=environment, code=code)
        assert message in done.stderr
