"""Compiled files, judged by solvers that know nothing of us, and read back."""

import os
import re
import subprocess

import pytest
from pysat.formula import CNF
from pysat.solvers import Minisat22
from support import (
    CARDINALITIES,
    SAMPLES,
    TABLE1,
    TABLE1_PATH,
    TARGETS,
    as_dict,
    brute_force,
    cli,
    fimi_pairs,
    mined,
    need,
    public,
    random_rows,
)

import fim2opb
from fim2opb import InputError, OutputError, UsageError
from fim2opb.formats import formula

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = random_rows(1, 6, 8) * 2 + random_rows(2, 6, 5)  # repeats become weights under --reduce


def clasp_count(path):
    need("clasp")
    output = subprocess.run(["clasp", "-n", "0", "-q", path], capture_output=True, text=True).stdout
    return int(re.search(r"^c Models\s*: (\d+)$", output, re.M)[1])


@pytest.mark.parametrize("encoding", ["clausal", "compact"])
@pytest.mark.parametrize("positive", [False, True])
def test_clasp_counts_the_frequent_itemsets_of_zoo(tmp_path, encoding, positive):
    path = tmp_path / "zoo.opb"
    fim2opb.compile(
        public("cp4im/zoo-1.dat"), 0.4, encoding=encoding, positive_literals=positive
    ).write(path)
    assert path.read_text().startswith(f"* #variable= {36 + 101} ")
    assert ("~" in path.read_text()) != positive
    assert clasp_count(path) == 488


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("threshold", [1, 6, 21, 22])
@pytest.mark.parametrize("target", [*TARGETS, "infrequent"])
def test_one_model_for_each_itemset(tmp_path, target, threshold, reduce):
    options = {"dual": True} if target == "infrequent" else {"target": target}
    fim2opb.compile(
        ROWS, threshold, reduce=reduce, where="a or (size >= 3 and not b)", **options
    ).write(tmp_path / "i.opb")
    wanted = brute_force(
        ROWS, threshold, target, lambda x, s: "a" in x or (len(x) >= 3 and "b" not in x)
    )
    assert clasp_count(tmp_path / "i.opb") == len(wanted)


def projected_models(path):
    text = path.read_text()
    shown = [int(word) for word in re.search(r"^c p show (.*)0$", text, re.M)[1].split()]
    names = dict(re.findall(r'^c item x(\d+) "(.*)"$', text, re.M))
    clauses = CNF(from_string=text).clauses
    assert text.startswith("p cnf ")
    assert int(text.split()[3]) == len(clauses)
    assert int(text.split()[2]) >= max(abs(literal) for clause in clauses for literal in clause)
    models = set()
    with Minisat22() as solver:
        solver.append_formula(clauses)
        while solver.solve():
            chosen = set(solver.get_model()) & set(shown)
            models.add(frozenset(names[str(variable)] for variable in chosen))
            solver.add_clause([-v if v in chosen else v for v in shown])
    return models


@pytest.mark.parametrize("cardinality", CARDINALITIES)
@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("target", TARGETS)
def test_cnf_projected_on_the_items(tmp_path, cardinality, reduce, target):
    for threshold, encoding in [(2, "clausal"), (6, "compact"), (9, "clausal")]:
        compiled = fim2opb.compile(
            ROWS,
            threshold,
            target=target,
            reduce=reduce,
            cardinality=cardinality,
            encoding=encoding,
        )
        compiled.write(tmp_path / "i.cnf")
        assert projected_models(tmp_path / "i.cnf") == set(brute_force(ROWS, threshold, target))


def test_heavy_weights_in_cnf(tmp_path):
    rows = [list("abc")] * 1700 + [list("ab")] * 900 + [list("bcd")] * 1234 + [list("ad")] * 77
    fim2opb.compile(rows, 2600, target="maximal", reduce=True, size_limit="100G").write(
        tmp_path / "i.cnf"
    )
    assert projected_models(tmp_path / "i.cnf") == set(brute_force(rows, 2600))


def test_the_formula_is_the_papers(tmp_path):
    fim2opb.compile([["a"], ["a", "b"]], 2).write(tmp_path / "i.opb")
    assert [line for line in (tmp_path / "i.opb").read_text().splitlines() if line[0] != "*"] == [
        "+1 x1 +1 x2 >= 1 ;",
        "+1 ~x3 +1 ~x2 >= 1 ;",
        "+1 x3 +1 x2 >= 1 ;",
        "+1 x4 >= 1 ;",
        "+2 ~x1 +1 x3 +1 x4 >= 2 ;",
        "+2 ~x2 +1 x4 >= 2 ;",
    ]


@pytest.mark.parametrize("suffix", ["opb", "cnf"])
def test_compiling_is_repeatable(suffix):
    arguments = [
        "compile",
        TABLE1_PATH,
        "-s",
        "2",
        "--where",
        "count(A, N, H) >= 2 or E",
        "--format",
        suffix,
    ]
    first, second = (
        cli(*arguments, env=os.environ | {"PYTHONHASHSEED": seed}).stdout for seed in "12"
    )
    assert first == second != ""


@pytest.mark.parametrize("suffix", ["opb", "cnf"])
@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("target", [None, *TARGETS, "maximal-constrained"])
def test_an_instance_stands_in_for_the_data(tmp_path, suffix, reduce, target):
    path = tmp_path / f"i.{suffix}"
    fim2opb.compile(
        ROWS, 4, target=target, reduce=reduce, where="support <= 12 and size <= 3"
    ).write(path)
    wanted = brute_force(ROWS, 4, target or "maximal", lambda x, s: s <= 12 and len(x) <= 3)
    assert mined(path) == mined(path, solver="pysat") == wanted


@pytest.mark.parametrize("solver", ["native", "pysat", "minisatp", "clasp"])
@pytest.mark.parametrize(
    ("suffix", "appended", "meets"),
    [
        (
            "opb",
            "+1 x1 +1 ~x2 >= 1 ;\n* a remark\n+1 x3 +1 x4\n +1 x5 <= 1;",
            lambda x, s: ("a" in x or "b" not in x) and len(x & set("cde")) <= 1,
        ),
        ("opb", "+1 x1 +1 x2 +1 x1 = 2 ;", lambda x, s: "a" in x and "b" not in x),
        ("opb", "+1 x7 -1 x8 >= 1 ;", lambda x, s: x <= set(ROWS[0]) and not x <= set(ROWS[1])),
        ("opb", "+1 x1 +1 x900 >= 1 ;\n+1 x2 +1 ~x900 >= 1 ;", lambda x, s: bool(x & {"a", "b"})),
        ("cnf", "1 -2 0\n-3\n0\n", lambda x, s: ("a" in x or "b" not in x) and "c" not in x),
    ],
    ids=["clauses", "equality", "transactions", "new variable", "cnf"],
)
def test_appended_constraints_are_honoured(tmp_path, solver, suffix, appended, meets):
    need(solver)
    path = tmp_path / f"i.{suffix}"
    fim2opb.compile(ROWS, 3).write(path)
    path.write_bytes((path.read_text() + appended).replace("\n", "\r\n").encode())
    for target in ("all", "maximal", "maximal-constrained", "minimal-infrequent"):
        assert mined(path, target=target, solver=solver) == brute_force(ROWS, 3, target, meets)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text.replace(">= 3", ">= 4", 1), "was changed between lines"),
        (lambda text: text.replace("format 1", "format 4"), "Upgrade fim2opb"),
        (lambda text: text + "+1 x1 x2 >= 1 ;\n", r"line \d+ is no linear OPB constraint"),
        (lambda text: text + "+1 x1 >= 1", "does not end in"),
        (lambda text: re.sub(r"(?m)^\* [^#].*\n", "", text), "without fim2opb's comments"),
    ],
)
def test_a_damaged_instance_is_refused(tmp_path, change, message):
    path = tmp_path / "i.opb"
    fim2opb.compile(ROWS, 3).write(path)
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=message):
        fim2opb.mine(path)


def test_options_that_contradict_an_instance_are_refused(tmp_path):
    fim2opb.compile(ROWS, 3, target="closed").write(tmp_path / "i.opb")
    with pytest.raises(UsageError, match="minimum support of 3"):
        fim2opb.mine(tmp_path / "i.opb", 4)
    with pytest.raises(UsageError, match="compiled for closed"):
        fim2opb.mine(tmp_path / "i.opb", target="all")


@pytest.mark.parametrize("name", ["instance-1.opb", "instance-1.cnf"])
def test_stored_instances_still_open(name):
    assert mined(SAMPLES / name) == brute_force(
        TABLE1, 2, "closed", lambda x, s: "A" in x or len(x) >= 3
    )


@pytest.mark.parametrize(
    ("solver", "suffix", "command"),
    [
        ("clasp", "opb", "clasp -n 0 --quiet=0"),
        ("minisatp", "opb", "minisat+"),
        ("roundingsat", "opb", "roundingsat --print-sol=1"),
        ("sat4j", "opb", "java -jar /usr/share/java/org.ow2.sat4j.pb.jar"),
        ("cadical", "cnf", "cadical"),
        ("clasp", "cnf", "clasp"),
    ],
)
def test_decode(tmp_path, solver, suffix, command):
    need(solver)
    path = tmp_path / f"i.{suffix}"
    fim2opb.compile(TABLE1, 3, target="maximal", positive_literals=solver == "minisatp").write(path)
    answer = subprocess.run([*command.split(), path], capture_output=True, text=True).stdout
    found = as_dict(fimi_pairs(cli("decode", path, "-", stdin=answer).stdout))
    assert found.items() <= brute_force(TABLE1, 3).items()
    assert len(found) == (4 if "-n 0" in command else 1)


@pytest.mark.parametrize(
    ("answer", "code", "said"),
    [
        ("s UNSATISFIABLE\n", 0, "UNSATISFIABLE"),
        ("SAT\n1 2 -3 0\n", 0, "1 result"),
        ("s UNKNOWN\n", 4, "s UNKNOWN"),
        ("s SATISFIABLE\nv x1 x2", 4, "x3 has no value"),
        ("s SATISFIABLE\nv x1 x2 x3\n", 4, "the data contradicts"),
    ],
)
def test_decode_checks_the_answer(tmp_path, answer, code, said):
    fim2opb.compile([["a", "b"], ["a", "b"], ["c"]], 2).write(tmp_path / "i.opb")
    assert said in cli("decode", tmp_path / "i.opb", "-", stdin=answer, code=code).stderr


@pytest.mark.parametrize("positive", [False, True])
def test_the_objective_asks_for_a_largest_itemset(tmp_path, positive):
    need("clasp")
    fim2opb.compile(TABLE1, 3, objective="lsm", positive_literals=positive).write(
        tmp_path / "i.opb"
    )
    answer = subprocess.run(["clasp", tmp_path / "i.opb"], capture_output=True, text=True).stdout
    assert cli("decode", tmp_path / "i.opb", "-", stdin=answer).stdout == "D H J (3)\n"


def test_a_huge_compile_is_refused_before_it_starts(tmp_path):
    with pytest.raises(
        UsageError, match=r"limit of 1 GB.*reduce=True, encoding='compact'.*size_limit"
    ):
        fim2opb.compile([[k] for k in range(20000)], 1).write(tmp_path / "i.opb")
    assert not list(tmp_path.iterdir())


def test_a_failed_compile_spares_the_old_file(tmp_path, monkeypatch):
    def full_disk(self):
        raise OSError(28, "No space left on device")

    (tmp_path / "i.opb").write_text("old")
    monkeypatch.setattr(formula.Formula, "header", full_disk)
    with pytest.raises(OutputError, match="Free some disk space"):
        fim2opb.compile(TABLE1, 3).write(tmp_path / "i.opb")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("i.opb", "old")]


def test_the_closing_line_says_what_minisatp_needs(tmp_path):
    for flags, is_said in [("-o i.opb", True), ("-o i.cnf", False), ("--positive-literals", False)]:
        last = cli("compile", TABLE1_PATH, *flags.split(), cwd=tmp_path).stderr.splitlines()[-1]
        assert last.endswith("MiniSat+ needs --positive-literals.") == is_said


def test_cnf_tells_model_counters_what_to_project_on(tmp_path):
    fim2opb.compile([range(1234)], 1).write(tmp_path / "i.cnf")
    lines = (tmp_path / "i.cnf").read_text().splitlines()
    shown = [line.split()[3:] for line in lines if line.startswith("c p show ")]
    assert lines.count("c t pmc") == 1
    assert all(words[-1] == "0" and len(words) <= 101 for words in shown)
    assert [int(word) for words in shown for word in words[:-1]] == list(range(1, 1235))
    assert mined(tmp_path / "i.cnf") == {frozenset(map(str, range(1234))): 1}
