"""The released command line. A change that needs an edit here breaks a user's script."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pytest
from support import STOP_SIGNALS, posix_only

INPUT = """--input-format --separator --header --no-header --id-column --no-id-column --label
    --transaction-col --item-col --drop-col --bins --binning --decimal --ignore-case
    --text-encoding --skip-lines --sheet --item-separator --quantity-col --weight-col --class-col
    --positive"""
MODEL = f"""{INPUT} -s --min-support --min-size --max-size --max-support --include --exclude
    --where --item-data -o --output --format -q --quiet --encoding --positive-literals
    --cardinality --reduce --no-reduce --dual --size-limit"""
SEARCH = f"""{MODEL} --count --limit --stats --solver --solver-path --solver-command
    --solver-dialect --solver-arg --search --blocking --removal --faithful --grow --no-grow
    --split --no-split --render-once --no-render-once --keep-files --polarity
    --transaction-polarity --branch-on-items --var-decay --clause-decay -j --jobs --timeout
    --memory-limit --scheduler"""


def without(flags, others):
    return " ".join(flag for flag in flags.split() if flag not in others.split())


FOR_WHOLE_LISTS = "--limit --search --blocking --faithful --grow --no-grow --dual"
FLAGS = {
    "enumerate": f"""{SEARCH} --target --top --sort --transactions --checkpoint --maximize
        --minimize""",
    "contrast": without(SEARCH, f"{FOR_WHOLE_LISTS} --split --no-split")
    + " --measure --top --transactions",
    "verify": without(SEARCH, f"{FOR_WHOLE_LISTS} --removal -o --output --format --count")
    + " --target --certificate",
    "patterns": f"{SEARCH} --target -k --transactions --checkpoint",
    "rules": f"""{SEARCH} --min-confidence --min-lift --antecedent --consequent --max-consequent
        --sort --sort-by --top --having --non-redundant --antecedent-from --consequent-from
        --measures""",
    "compile": f"{MODEL} --target -k --objective --extended-header --measure --maximize --minimize",
    "decode": "-o --output --format -q --quiet",
    "info": INPUT,
    "solvers": "",
    "generate": """--items --transactions --density --gamma --patterns --seed -o --output -q
        --quiet""",
    "bench": """-s --min-support --solver --search --encoding --blocking --target --faithful
        --timeout --memory-limit -o --output --data-dir --parallel -q --quiet""",
}


def skip_without(program):
    if not shutil.which(program):
        assert os.environ.get("CI") != "true", f"{program} must be installed under CI"
        pytest.skip(f"{program} is not installed")


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_offered(run, command):
    offered = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", run(f"{command} --help").stdout)
    assert set(FLAGS[command].split()) <= set(offered)


@pytest.mark.parametrize("words", ["", "-h", "--help", "help"])
def test_the_overview(run, words):
    assert set(FLAGS) <= set(re.findall(r"\w+", run(words).stdout))


def test_short_help_and_version(run):
    assert "--min-support" in run("enumerate -h").stdout
    assert re.fullmatch(r"fim2opb \d+\.\d+\.\d+\S*\n", run("--version").stdout)


MAXIMAL = "a b (2)\na c (2)\n"
RULE_COLUMNS = "antecedent,consequent,support,frequency,confidence,lift,leverage,conviction\n"


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("enumerate d.txt", "a b c (1)\n"),
        ("enumerate -s 2 --sort d.txt", MAXIMAL),
        ("enumerate -s50% d.txt --sort -j1 -q", MAXIMAL),
        ("enumerate --min-support=0.5 --sort --jobs 2 --quiet -- d.txt", MAXIMAL),
        ("enumerate d.txt -s 1 -s 2 --count --timeout 5m --memory-limit 2G", "2\n"),
        ("enumerate d.txt -s 2 --target closed --sort", "a (3)\nb (3)\n" + MAXIMAL),
        ("enumerate d.txt -s 2 --target all --sort --limit 3", "a (3)\nb (3)\nc (2)\n"),
        ("enumerate d.txt -s 2 --target minimal-infrequent", "b c (1)\n"),
        ("enumerate d.txt -s 2 --target maximal-constrained --max-size 1 --count", "3\n"),
        ("enumerate d.txt --top 1 --min-size 2", "a b (2)\n"),
        ("enumerate d.txt --target all --max-support 2 --include a --exclude b", "a c (2)\n"),
        (
            "enumerate d.txt --target all --item-data prices.csv --where '-size >= -2' "
            "--where 'sum(price) == 6'",
            "b c (1)\n",
        ),
        ("enumerate d.txt --transactions", "a b c (1) [1]\n"),
        ("enumerate d.txt --format spmf --transactions", "a b c #SUP: 1 #TID: 1\n"),
        ("enumerate d.txt --format csv", 'items,support,frequency\n"a b c",1,0.25\n'),
        (
            "enumerate d.txt --format csv --transactions",
            'items,support,frequency,transactions\n"a b c",1,0.25,"1"\n',
        ),
        (
            "enumerate d.txt --format jsonl --transactions",
            '{"items": ["a", "b", "c"], "support": 1, "frequency": 0.25, "transactions": [1]}\n',
        ),
        (
            "enumerate table.csv -s 2 --input-format table --separator semicolon --header "
            "--id-column --label last --bins 2 --binning width --decimal , --ignore-case "
            "--text-encoding cp1252 --skip-lines 1",
            "n=1.5..2 x=a (2)\n",
        ),
        (
            "enumerate table.csv -s 2 --no-id-column --drop-col id --drop-col 3 --sort",
            "class=p (2)\nx=a (2)\n",
        ),
        ("enumerate long.csv -s 2 --transaction-col who --transaction-col 2 --item-col what",
         "a (2)\n"),
        ("enumerate long.csv -s 3 --no-header --input-format basket", "x (3)\n"),
        (
            "enumerate d.txt -s 2 --sort --solver pysat --search cmg --blocking compact "
            "--removal fixed --grow --split --reduce --encoding compact --positive-literals "
            "--cardinality bdd --size-limit 1M --polarity positive --transaction-polarity negative",
            MAXIMAL,
        ),
        ("enumerate d.txt -s 2 --sort --dual --no-grow --no-split --no-reduce", MAXIMAL),
        ("enumerate d.txt -s 2 --sort --faithful --search lsm", MAXIMAL),
        ("patterns d.txt -k 2 -s 2", "a b (2) | a c (2)\n"),
        (
            "patterns d.txt -k 2 -s 2 --format csv",
            "items_1,support_1,frequency_1,items_2,support_2,frequency_2\n"
            '"a b",2,0.5,"a c",2,0.5\n',
        ),
        (
            "patterns d.txt -k 1 --format jsonl",
            '{"patterns": [{"items": ["a", "b", "c"], "support": 1, "frequency": 0.25}]}\n',
        ),
        ("rules d.txt -s 2", RULE_COLUMNS + '"c","a",2,0.5,1.0,1.3333333333333333,0.125,inf\n'),
        ("rules d.txt -s 2 --format fimi", "c => a (support 2, confidence 1.000, lift 1.333)\n"),
        ("rules d.txt -s 2 --format spmf", f"c ==> a #SUP: 2 #CONF: 1.0 #LIFT: {4 / 3}\n"),
        (
            "rules d.txt -s 2 --format jsonl",
            '{"antecedent": ["c"], "consequent": ["a"], "support": 2, "frequency": 0.5, '
            f'"confidence": 1.0, "lift": {4 / 3}, "leverage": 0.125, "conviction": null}}\n',
        ),
        ("rules d.txt -s 2 --min-confidence 50% --min-lift 1.1 --count", "2\n"),
        (
            "rules d.txt --min-confidence 0 --antecedent a --consequent b --max-consequent 1 "
            "--sort --limit 1 --format fimi",
            "a => b (support 2, confidence 0.667, lift 0.889)\n",
        ),
        ("generate --items 2 --transactions 2 --density 1 --gamma 0.1 --patterns 1 --seed 3 -q",
         "1 2\n1 2\n"),
    ],
)  # fmt: skip
def test_what_is_printed(run, line, printed):
    assert run(line).stdout == printed


@pytest.mark.parametrize(
    ("program", "flags"),
    [
        ("minisat+", "--solver minisatp --solver-arg -ca --branch-on-items --no-render-once"),
        ("clasp", "--solver clasp --solver-path clasp --render-once --keep-files kept"),
        ("cadical", "--solver-command 'cadical -q {file}' --solver-dialect cnf"),
        ("sat4j", "--solver sat4j --var-decay 0.9 --clause-decay 0.9"),
    ],
)
def test_the_flags_of_programs(run, program, flags):
    skip_without(program)
    assert run(f"enumerate d.txt -s 2 --sort {flags}").stdout == MAXIMAL


def test_what_is_said(run, tmp_path):
    assert re.fullmatch(
        r"Read stdin as baskets \(space-separated\): 4 transactions, 3 items; minimum support 2 "
        r"\(50%\)\.\n2 maximal itemsets in \d+\.\d\d s with native; the list is complete\.\n",
        run("enumerate -s 2", stdin=(tmp_path / "d.txt").read_text()).stderr,
    )
    assert run("rules d.txt -s 2").stderr.endswith("\n1 rule; the list is complete.\n")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("mine d.txt", 2, "No such command: mine."),
        ("enumerate d.txt --sovler x", 2, "No such option: --sovler. Did you mean '--solver'"),
        ("enumerate d.txt --tar all", 2, "No such option: --tar."),
        ("enumerate d.txt d.txt", 2, "'d.txt' is one argument too many"),
        ("enumerate d.txt -s", 2, "Argument -s/--min-support: expected one argument."),
        ("enumerate d.txt -j many", 2, "Argument -j/--jobs: invalid int value: 'many'."),
        ("enumerate d.txt --var-decay x", 2, "Argument --var-decay: invalid float value: 'x'."),
        ("rules", 2, "The following arguments are required: DATA. See `fim2opb rules --help`."),
        ("enumerate d.txt --jobs 0", 2, "--jobs must be a whole number from 1, not 0."),
        ("enumerate d.txt --search x", 2, "--search cannot be 'x'. Choose allsat, simple, lsm"),
        ("enumerate d.txt --sheet x", 2, "--sheet is for"),
        ("enumerate d.txt --scheduler x -j 1", 2, "With --scheduler the cluster's threads"),
        ("enumerate none.txt", 2, "none.txt: there is no such file."),
        ("enumerate d.txt -o no/such", 2, "Cannot write no/such"),
        ("enumerate d.txt --memory-limit 1", 3, "The memory limit of 1 MB was reached."),
        ("enumerate wide.txt --target all --timeout 0.3 -o /dev/null", 3, "The time limit of 0.3"),
        pytest.param(
            "enumerate d.txt --solver-command false",
            4,
            "The solver false ended without an `s`",
            marks=posix_only,
        ),
    ],
)
def test_errors_and_exit_codes(run, line, code, message):
    assert run(line, code).stderr.splitlines()[-1].startswith(f"Error: {message}")


@pytest.mark.parametrize("stop", STOP_SIGNALS)
def test_a_signal_gives_130(run, tmp_path, stop):
    command = [sys.executable, "-m", "fim2opb", "enumerate", "wide.txt", "--target", "all", "-q"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command, cwd=tmp_path, preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL), **pipes
    ) as process:
        process.stdout.readline()
        process.send_signal(stop)
        assert process.communicate(timeout=60)[1] == b"Interrupted.\n"
    assert process.returncode == 130


def test_compile_and_decode(run, tmp_path):
    assert "Wrote i.opb: 7 variables, 12 constraints." in run("compile d.txt -s 2 -o i.opb").stderr
    assert run("enumerate --sort").stdout == MAXIMAL
    assert run("decode i.opb answer.out -q").stdout == "a b (2)\n"
    run("decode i.opb - --format spmf --output out", stdin=(tmp_path / "answer.out").read_text())
    assert (tmp_path / "out").read_text() == "a b #SUP: 2\n"
    assert run("compile d.txt --format cnf").stdout.startswith("p cnf ")
    text = run("compile d.txt -k 2 --target closed --objective lsm --extended-header").stdout
    assert re.match(r"\* #variable= \d+ #constraint= \d+ #equal= 0 intsize= \d+\n", text)
    assert "\nmin: " in text


def test_info_and_solvers(run):
    assert (
        "transactions  4\nitems         3\ndensity       66.67%\nlength        1 to 3, mean 2.0\n"
        in run("info d.txt").stdout
    )
    listed = re.findall(r"(?m)^\w+", run("solvers").stdout)
    assert listed[:8] == [
        "native", "minisatp", "roundingsat", "sat4j", "clasp", "cadical", "pysat", "exact"
    ]  # fmt: skip


def test_statistics_and_a_checkpoint(run, tmp_path):
    run("enumerate d.txt -o out.csv --checkpoint . --stats s.json")
    assert (tmp_path / "out.csv").read_text() == 'items,support,frequency\n"a b c",1,0.25\n'
    stats = json.loads((tmp_path / "s.json").read_text())
    assert (stats["format"], stats["complete"], stats["itemsets"]) == (1, True, 1)
    assert {"seconds", "solver_calls"} <= stats.keys()
    for key, names in {
        "searches": "alpha beta satisfiable unsatisfiable",
        "cubes": "done seconds longest_seconds",
        "options": "min_count target reduce solver search jobs",
        "versions": "fim2opb python numpy solver",
        "input": "source sha256 content_sha256 transactions items density",
    }.items():
        assert set(names.split()) <= stats[key].keys()


def test_bench(run, tmp_path):
    run(
        "bench d.txt -s 1,2 --solver pysat --search cmg --encoding compact --blocking compact "
        "--target maximal --faithful --timeout 30 --memory-limit 2G --data-dir . --parallel 2 -q"
    )
    folder = tmp_path / "bench-results"
    assert {"report.html", "results.csv", "results.jsonl"} <= set(os.listdir(folder))
    with open(folder / "results.csv") as file:
        rows = list(csv.DictReader(file))
    assert [(row["min_support"], row["status"], row["itemsets"]) for row in rows] == [
        ("1", "ok", "1"),
        ("2", "ok", "2"),
    ]
    assert ",".join(rows[0]).startswith(  # later columns come at the end
        "format,section,data,min_support,timeout,memory_limit,jobs,solver,search,encoding,blocking,"
        "target,faithful,transactions,items,density,min_count,status,seconds,itemsets,solver_calls,"
        "alpha_count,alpha_seconds,beta_count,beta_seconds,satisfiable_count,satisfiable_seconds,"
        "unsatisfiable_count,unsatisfiable_seconds,digest,solver_version,message"
    )
