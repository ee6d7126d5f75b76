"""The command line: input, output formats and errors."""

import csv
import io
import json
import os
import re
import subprocess

import pytest
from support import TABLE1, TABLE1_PATH, as_dict, brute_force, cli, fimi_pairs, start

import fim2opb
from fim2opb.cli.app import COMMANDS


def test_results_go_to_stdout_and_the_rest_to_stderr():
    done = cli("enumerate", TABLE1_PATH, "-s", "50%")
    assert "D H J (3)\n" in done.stdout
    assert as_dict(fimi_pairs(done.stdout)) == brute_force(TABLE1, 3)
    first, last = done.stderr.splitlines()
    assert "6 transactions, 13 items; minimum support 3" in first
    assert re.fullmatch(r"4 maximal itemsets in .* the list is complete\.", last)
    assert cli("enumerate", TABLE1_PATH, "-s", "3", "--count", "--quiet").stderr == ""


@pytest.mark.parametrize(
    ("style", "plain", "with_transactions"),
    [
        ("fimi", "D H J (3)", "D H J (3) [3 4 5]"),
        ("spmf", "D H J #SUP: 3", "D H J #SUP: 3 #TID: 3 4 5"),
        (
            "csv",
            'items,support,frequency\n"D H J",3,0.5',
            'items,support,frequency,transactions\n"D H J",3,0.5,"3 4 5"',
        ),
        (
            "jsonl",
            '{"items": ["D", "H", "J"], "support": 3, "frequency": 0.5}',
            '{"items": ["D", "H", "J"], "support": 3, "frequency": 0.5, "transactions": [3, 4, 5]}',
        ),
    ],
)
def test_formats(tmp_path, style, plain, with_transactions):
    query = ["enumerate", TABLE1_PATH, "-s", "3", "--include", "D"]
    assert cli(*query, "--format", style, "--transactions").stdout == with_transactions + "\n"
    cli(*query, "-o", tmp_path / f"out.{style}")
    assert (tmp_path / f"out.{style}").read_text() == plain + "\n"


def test_items_come_in_natural_order():
    assert cli("enumerate", stdin="x10 x9 10 9 b\n").stdout == "9 10 b x9 x10 (1)\n"


NAMES = [
    "=1+1",
    "+x",
    "@y",
    "-z",
    "a b",
    'q"q',
    "it's",
    "two\nlines",
    "tab\there",
    "牛乳",
    "back\\slash",
    "(3)",
    "#SUP:",
    "a,b;c",
    "x\u2028y",
    "\x1b[31m",
    "* x1 >= 1 ;",
]


def names_in(text):
    return [
        json.loads(word) if word[0] == '"' else word
        for word in re.findall(r'"(?:[^"\\]|\\.)*"|\S+', text)
    ]


@pytest.mark.parametrize("through", [None, "opb", "cnf"])
@pytest.mark.parametrize("style", ["fimi", "spmf", "csv", "jsonl"])
def test_any_name_survives(tmp_path, style, through):
    data = [[name] for name in NAMES] + [NAMES]
    if through:
        fim2opb.compile(data, 2).write(data := tmp_path / f"i.{through}")
    fim2opb.mine(data, 2).write(tmp_path / "out", style)
    text = (tmp_path / "out").read_text(encoding="utf-8")
    if style == "csv":
        cells = [row["items"] for row in csv.DictReader(io.StringIO(text))]
        assert not any(cell.startswith(tuple("=+-@\t\r")) for cell in cells)
        found = [names_in(cell) for cell in cells]
    elif style == "jsonl":
        found = [json.loads(line)["items"] for line in text.splitlines()]
    else:
        found = [names_in(line)[: -1 if style == "fimi" else -2] for line in text.splitlines()]
    assert sorted(found) == sorted([name] for name in NAMES)
    assert "\x1b" not in text


def test_head_ends_quietly():
    run = start("enumerate", "-", "-s", "1", "--target", "all", "--quiet", stdin=subprocess.PIPE)
    run.stdin.write(" ".join(map(str, range(2, 70))))
    run.stdin.close()
    assert run.stdout.readline()
    run.stdout.close()
    assert (run.wait(60), run.stderr.read()) == (0, "")


def test_the_implied_input(tmp_path):
    assert "no compiled instance" in cli("enumerate", cwd=tmp_path, code=2).stderr
    (tmp_path / "foreign.cnf").write_text("p cnf 1 1\n1 0\n")
    cli("compile", TABLE1_PATH, "-s", "3", "-o", "a.opb", cwd=tmp_path)
    assert cli("enumerate", "--count", cwd=tmp_path).stdout == "4\n"
    assert cli("enumerate", "--count", cwd=tmp_path, stdin="").stdout == "4\n"
    assert cli("enumerate", cwd=tmp_path, stdin="x y\n").stdout == "x y (1)\n"
    assert cli("enumerate", "--count", stdin=(tmp_path / "a.opb").read_text()).stdout == "4\n"
    with start("enumerate", "--count", cwd=tmp_path, stdin=subprocess.PIPE) as silent:
        assert silent.stdout.read() == "4\n"
    cli("compile", TABLE1_PATH, "-o", "b.cnf", cwd=tmp_path)
    assert "2 compiled instances (a.opb, b.cnf)" in cli("enumerate", cwd=tmp_path, code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("enumerate dta.txt", "no such file. Did you mean 'data.txt'"),
        ("enumerate empty.txt", "holds no transactions"),
        ("enumerate .", "is a folder, and"),
        ("enumerate data.txt -s 0", "must be above zero"),
        ("enumerate data.txt -s 5,5%", "must be a number"),
        ("enumerate data.txt --target maximum", "Choose maximal, closed"),
        ("enumerate data.txt --jobs 0", "from 1"),
        ("enumerate data.txt --jobs many", "--jobs"),
        ("enumerate data.txt --timeout soon", "written like 90"),
        ("enumerate data.txt --sovler x", "Did you mean '--solver'"),
        ("enumerate data.txt -o data.txt", "is an input of this run"),
        ("enumerate data.txt -o no/folder.txt", "Check that the folder exists"),
        ("enumerate data.txt --stats no/folder.json", "Check that the folder exists"),
        ("enumerate data.txt -o /dev/full", "Free some disk space"),
        ("enumerate data.txt --include Z -o empty.txt", "no item 'Z'"),
        ("compile data.txt -o x.txt", "opb, cnf or wcnf"),
        ("compile data.txt -o x.opb --cardinality bdd", "is for CNF"),
        ("patterns data.txt", "-k 3"),
        ("rules data.txt --min-confidence 80", "from 0 to 1"),
        ("decode data.txt data.txt", "no compiled instance"),
        ("mine data.txt", "No such command"),
    ],
)
def test_bad_usage_gets_one_line(tmp_path, arguments, message):
    (tmp_path / "data.txt").write_text("a b\nb\n")
    (tmp_path / "empty.txt").touch()
    errors = cli(*arguments.split(), cwd=tmp_path, code=2).stderr
    (line,) = [
        line
        for line in errors.splitlines()
        if not line.startswith("Read ") and "so far" not in line
    ]
    assert message in line
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "data.txt": "a b\nb\n",
        "empty.txt": "",
    }


def test_info():
    shown = cli(
        "info", "-", "--input-format", "table", stdin="id,colour\n7,red\n8,red\n9,blue\n"
    ).stdout
    assert "as an attribute table" in shown
    assert re.search(r"2 +66\.7% +colour=red", shown)
    assert "9: colour=blue" in shown


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command):
    assert f"fim2opb {command}" in cli(command, "--help").stdout


def test_version():
    assert cli("--version").stdout == f"fim2opb {fim2opb.__version__}\n"


def test_help_has_panels_with_the_common_options_first():
    shown = cli("enumerate", "--help", env=os.environ | {"COLUMNS": "80"}).stdout
    order = ["Example: fim2opb enumerate", "--min-support", "Constraints", "Input", "Tuning"]
    assert [shown.index(word) for word in order] == sorted(shown.index(word) for word in order)
    assert "…" not in shown


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("fim2opb r", "rules"),
        ("fim2opb enumerate --tar", "--target"),
        ("fim2opb enumerate data.txt --target max", "maximal maximal-constrained"),
        ("fim2opb bench --solver c", "clasp cadical cpsat"),
        ("fim2opb enumerate exam", ""),  # so the shell goes on to complete a file's name
    ],
)
def test_completion(line, offered):
    request = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    done = cli(env=os.environ | request | {"_FIM2OPB_COMPLETE": "complete_bash"})
    assert done.stdout.split() == offered.split()


def test_the_completion_script_falls_back_on_files():
    script = cli(env=os.environ | {"_FIM2OPB_COMPLETE": "source_bash"}).stdout
    assert "complete -o default" in script


def test_a_value_may_look_like_an_option():
    assert cli("enumerate", "-s=1", "--include", "-s=1", stdin="-s=1 a\n").stdout == "-s=1 a (1)\n"
