"""Every example in the README and the docs runs, and prints what the page shows."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from support import ROOT, need, posix_only

from fim2opb.experiments.grid import cells_from_toml
from fim2opb.queries.rules.measures import MEASURES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.name}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())
        )
    ]


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def run_in_a_copy(*command):
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run_in_a_copy


@posix_only
@pytest.mark.parametrize("session", blocks("console"))
def test_commands(run, session):
    for solver in {"minisatp", "cadical"} & set(re.findall(r"\w+", session)):
        need(solver)
    for command, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:[^$].*\n)*)", session):
        printed = run("sh", "-c", command)
        assert not shown or printed == shown


@pytest.mark.parametrize("code", blocks("python"))
def test_python(run, code):
    assert run(sys.executable, "-W", "error", "-c", code + "print('ran')").endswith("ran\n")


@pytest.mark.parametrize(
    "grid",
    [*blocks("toml"), *(path.read_text() for path in sorted(ROOT.glob("benchmarks/*.toml")))],
    ids=lambda text: text[:12],
)
def test_grid_files(tmp_path, grid):
    (tmp_path / "grid.toml").write_text(grid)
    for name in re.findall(r"[\w./-]+\.(?:dat|gz)\b", grid):
        path = tmp_path / "data" / name
        os.makedirs(tmp_path / "data", exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        path.write_text(name)
    cells = cells_from_toml(str(tmp_path / "grid.toml"), {}, str(tmp_path / "data"), str(tmp_path))
    assert {cell.section for cell in cells} == {
        each["title"] for each in tomllib.loads(grid)["grid"]
    }
    assert sum(cell.options["timeout"] + 1 for cell in cells) < 2 * 40 * 60  # two at a time


def test_the_clustering_example(run):
    clusters = [
        set(line.split(" <-")[0].split())
        for line in run(sys.executable, "examples/clustering.py").splitlines()
    ]
    assert sorted(map(sorted, clusters)) == [
        ["bat", "cat", "horse", "otter"],
        ["carp", "cod", "trout"],
        ["ostrich", "owl", "penguin", "robin"],
    ]


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)


def test_the_measures_are_documented_as_declared():
    page = (ROOT / "docs" / "rules.md").read_text()
    assert [m for m in MEASURES.values() if f"| `{m.title}` | {m.definition} |" not in page] == []


def test_every_public_class_and_function_has_a_docstring():
    lacking = [
        f"{path.name}: {node.name}"
        for path in (ROOT / "fim2opb").rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_")
        if not ast.get_docstring(node)
    ]
    assert lacking == []


@pytest.mark.parametrize("name", ["architecture.md", "native-solver.md"])
def test_the_architecture_names_files_that_exist(name):
    page = (ROOT / "docs" / name).read_text()
    named = re.findall(r"`([\w/]+(?:/|\.py|\.hpp))`", page)
    folders = (ROOT, ROOT / "fim2opb", ROOT / "solvers" / "native")
    assert [n for n in named if "/" in n and not any((f / n).exists() for f in folders)] == []
