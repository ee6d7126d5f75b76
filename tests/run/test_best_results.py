"""How the best patterns come out: formats, instances, stopped runs and refusals."""

import csv
import io
import json
import random
import re
import signal
import subprocess

import pytest
from support import SAMPLES, cli, need, posix_only, public, start

import fim2opb

PEOPLE = """id,plan,age,left
ann,basic,22,yes
bob,basic,25,yes
cy,basic,61,no
di,gold,24,no
ed,gold,45,no
flo,basic,28,yes
gus,gold,52,yes
hal,basic,47,no
"""
QUERY = {"class_col": "left", "binning": "thresholds", "input_format": "table"}
FLAGS = ["--class-col", "left", "--binning", "thresholds"]
BEST = ("age<=28", "plan=basic")  # three of the four who left, and none of the four others


@pytest.fixture
def people(tmp_path):
    (tmp_path / "people.csv").write_text(PEOPLE)
    return tmp_path / "people.csv"


def test_every_format(people, tmp_path):
    found = fim2opb.contrast(people, top=1, transactions=True, **QUERY)

    def written(format):
        assert found.write(tmp_path / "out", format) == 1
        return (tmp_path / "out").read_text()

    numbers, ids = {"support": 3, "positives": 3, "negatives": 0, "score": 0.1875}, "ann bob flo"
    assert json.loads(written("jsonl")) == {
        "items": [*BEST],
        **numbers,
        "transactions": ids.split(),
    }
    (row,) = csv.DictReader(io.StringIO(written("csv")))
    as_text = {title: str(value) for title, value in numbers.items()}
    assert row == {"items": " ".join(BEST), **as_text, "transactions": ids}
    assert (
        written("fimi")
        == f"age<=28 plan=basic (3) positives 3, negatives 0, score 0.1875 [{ids}]\n"
    )
    assert written("spmf").endswith(
        f"#SUP: 3 #POSITIVES: 3 #NEGATIVES: 0 #SCORE: 0.1875 #TID: {ids}\n"
    )
    assert written("table").splitlines() == [
        "pattern              covers  positives   share  overall  wracc  transactions",
        "age<=28, plan=basic       3          3  100.0%    50.0%  0.188  ann, bob, flo",
    ]
    page = written("html")
    assert "ROC space" in page
    assert re.search(r'<circle cx="56.0" cy="83.0".*<title>age&lt;=28, plan=basic', page)


def test_frames_and_previews(people):
    pytest.importorskip("pandas")
    pytest.importorskip("polars")
    found = fim2opb.contrast(people, top=3, **QUERY)
    first = {"support": 0.375, "positives": 3, "negatives": 0, "score": 0.1875}
    assert found.to_pandas().iloc[0].to_dict() == first | {"itemsets": frozenset(BEST)}
    assert found.to_polars().row(0, named=True) == first | {"itemsets": [*BEST]}
    assert (found.count(), found.head(2), found.stats["complete"]) == (3, list(found)[:2], True)
    assert isinstance(found.head()[0], fim2opb.Itemset)
    assert "age<=28, plan=basic" in repr(found)


def test_the_command_line(people):
    done = cli("contrast", people, "--class-col", "left", "--top", 2)
    assert done.stdout.startswith("items,support,positives,negatives,score\n")
    assert "(4 positive)" in done.stderr
    assert "pass --binning thresholds" in done.stderr
    assert "use fim2opb subgroups" in done.stderr
    assert done.stderr.endswith("proven the best by wracc.\n")
    query = ("--target", "all", "--minimize", "negatives - 2 * positives", "--where", "age<=28")
    done = cli("enumerate", people, *FLAGS, *query, "--format", "jsonl")
    assert json.loads(done.stdout)["score"] == -6


@pytest.mark.parametrize(
    ("solver", "command"),
    [
        ("minisatp", ["minisat+"]),
        ("roundingsat", ["roundingsat", "--print-sol=1", "--opt-mode=linear"]),
        ("clasp", ["clasp"]),
    ],
)
def test_solvers_run_by_hand_reach_the_optimum_of_zoo(tmp_path, solver, command):
    need(solver)
    data, instance = public("labelled/zoo-1.txt.gz"), tmp_path / "zoo.opb"
    cli("contrast", data, "--class-col", 1, "--positive-literals", "-o", instance)
    answer = subprocess.run(
        [*command, instance], capture_output=True, text=True, timeout=100
    ).stdout
    done = cli("decode", instance, "-", "--format", "jsonl", stdin=answer)
    assert json.loads(done.stdout.splitlines()[0])["score"] == pytest.approx(0.241152828)
    assert "calls the best optimal" in done.stderr


def test_an_instance_of_format_2_opens():
    """The sample was compiled from PEOPLE, with `--maximize '2 * positives - negatives - 0.5'`."""
    sample = SAMPLES / "instance-2.opb"
    assert " instance, format 2\n" in sample.read_text()
    for solver in ("native", "pysat"):
        (best,) = fim2opb.mine(sample, solver=solver)
        assert (best.positives, best.negatives, best.score) == (3, 0, 5.5)
    assert fim2opb.contrast(sample, measure="gini").head(1)[0].items == BEST
    (shortest,) = fim2opb.mine(sample, minimize="size", where="positives == 3 and negatives == 0")
    assert shortest.items == BEST
    assert fim2opb.rules(sample, antecedent="age<=22", max_size=2).count() > 0


@pytest.mark.parametrize("suffix", ["opb", "cnf"])
@pytest.mark.parametrize("reduce", [False, True])
def test_emerging_patterns_compile(people, tmp_path, suffix, reduce):
    query = QUERY | {"where": "positives >= 3 and negatives <= 0", "target": "closed", "bins": 3}
    fim2opb.compile(people, 1, reduce=reduce, **query).write(tmp_path / f"i.{suffix}")
    wanted = {each.items for each in fim2opb.mine(people, 1, **query)}
    assert {each.items for each in fim2opb.mine(tmp_path / f"i.{suffix}")} == wanted


def test_an_instance_without_class_or_objective_keeps_format_1(tmp_path):
    fim2opb.compile([["a"]], 1).write(tmp_path / "i.opb")
    assert " instance, format 1\n" in (tmp_path / "i.opb").read_text()


@pytest.fixture
def noise(tmp_path):
    """No bound can prune this soon."""
    generator = random.Random(1)
    cells = (
        [int(generator.random() < share) for share in [0.5] + [0.93] * 250] for _ in range(600)
    )
    (tmp_path / "noise").write_text("".join(" ".join(map(str, row)) + "\n" for row in cells))
    return tmp_path / "noise"


def test_a_stopped_loop_gets_the_best_so_far(noise):
    found = []
    with pytest.raises(fim2opb.LimitReached) as stop:
        found.extend(fim2opb.contrast(noise, class_col=1, timeout=1))
    assert len(found) == 10
    assert "unproven" in stop.value.__notes__[0]


def test_a_stopped_command_gives_the_best_so_far(noise, tmp_path):
    done = cli(
        "contrast", noise, "--class-col", 1, "--timeout", 1, "-o", tmp_path / "r.html", code=3
    )
    assert "unproven" in done.stderr
    assert "unproven" in (tmp_path / "r.html").read_text()


@posix_only
def test_a_terminated_command_gives_the_best_so_far(noise):
    with start("contrast", noise, "--class-col", 1, "--top", 3) as run:
        run.stderr.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            run.wait(0.7)
        run.send_signal(signal.SIGTERM)
        output, errors = run.communicate(timeout=60)
    assert (run.returncode, len(output.splitlines()), "unproven" in errors) == (130, 4, True)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("contrast", {"class_col": None}, "needs a class"),
        ("contrast", {"measure": "chi2", "solver": "pysat"}, "only the native solver"),
        ("contrast", {"search": "ld"}, "search is for listing all"),
        ("compile", {"measure": "gini"}, "only the native solver"),
        ("compile", {"measure": "wracc", "maximize": "size"}, "contradicts"),
        ("compile", {"maximize": "size", "objective": "lsm"}, "one objective"),
        ("compile", {"maximize": "size", "k": 2}, "single itemsets"),
        ("mine", {"maximize": "size", "minimize": "size"}, "contradict each other"),
        ("mine", {"maximize": "size >= 2"}, "maximize, column 6: expected"),
        ("mine", {"maximize": "avg(price)"}, "not linear"),
        ("mine", {"maximize": 3}, "takes a sum"),
        ("mine", {"maximize": "size", "checkpoint": "saved"}, "nothing to save"),
        ("mine", {"where": "positives > 1", "class_col": None}, "needs a class"),
        ("mine", {"where": "positives > 50%"}, "are counts"),
        ("compile", {"maximize": "size", "dual": True}, "optimum would not be the target's"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_is_refused(people, function, options, message):
    with pytest.raises(fim2opb.Fim2opbError, match=message):
        getattr(fim2opb, function)(people, **QUERY | options)


def test_cnf_has_no_objective(people, tmp_path):
    with pytest.raises(fim2opb.UsageError, match="CNF has no objective"):
        fim2opb.compile(people, measure="wracc", **QUERY).write(tmp_path / "i.cnf")


def test_without_a_class_its_words_are_items():
    found = fim2opb.mine([["positives", "negatives=3"], ["x"]], 1, where="positives or negatives=3")
    assert [each.items for each in found] == [("negatives=3", "positives")]
