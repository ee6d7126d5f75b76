"""Instances for MaxSAT solvers, on PySAT's RC2."""

import subprocess
import sys

import pytest
from support import SAMPLES, brute_force, cli, expected_rows, public, random_rows, write_rows

import fim2opb

ROWS = random_rows(3, 7, 14)


def solve(instance, *flags):
    answer = instance.with_suffix(".out")
    with open(answer, "w") as output:
        rc2 = [sys.executable, "-m", "pysat.examples.rc2", "-vv", *flags, instance]
        subprocess.run(rc2, stdout=output, check=True)
    return answer


def optimum(instance, *flags):
    done = cli("decode", instance, solve(instance, *flags), "--format", "csv")
    assert "calls the best optimal" in done.stderr
    return float(done.stdout.splitlines()[1].split(",")[-1])


@pytest.fixture
def data(tmp_path):
    return write_rows(tmp_path / "data.txt", ROWS)


@pytest.mark.parametrize("flags", [(), ("--vnew",)], ids=["literals", "bits"])
@pytest.mark.parametrize(("option", "best"), [("--maximize", max), ("--minimize", min)])
def test_the_optimum_comes_back(data, flags, option, best):
    instance = data.with_name("best.wcnf")
    cli(
        "compile", data, "-s", 3, "--target", "closed", option, "support + 2 * size", "-o", instance
    )
    lines = instance.read_text().splitlines()
    assert {line[0] for line in lines} <= set("ch123456789")
    wanted = best(s + 2 * len(x) for x, s in brute_force(ROWS, 3, "closed").items())
    assert optimum(instance, *flags) == wanted == next(iter(fim2opb.mine(instance))).score


def test_the_objective_of_lsm(data):
    instance = data.with_name("largest.wcnf")
    fim2opb.compile(data, 3, objective="lsm").write(instance)
    *items, _ = cli("decode", instance, solve(instance)).stdout.split()
    assert len(items) == max(map(len, brute_force(ROWS, 3)))


def test_the_best_wracc_of_zoo(tmp_path):
    data, instance = public("labelled/zoo-1.txt.gz"), tmp_path / "zoo.wcnf"
    cli("contrast", data, "--class-col", 1, "-o", instance)
    rows = expected_rows("expected-contrast.tsv")
    (row,) = (r for r in rows if "zoo-1" in r["file"] and r["measure"] == "wracc")
    assert optimum(instance) == pytest.approx(float(row["best_score"]))


def test_appended_clauses_must_be_hard(tmp_path):
    instance = tmp_path / "more.wcnf"
    sample = (SAMPLES / "instance-2.wcnf").read_text()
    for appended, items in (("", "abc"), ("h -1 0\n", "bc")):
        instance.write_text(sample + appended)
        assert [each.items for each in fim2opb.mine(instance)] == [tuple(items)]
    instance.write_text(sample + "5 -1 0\n")
    with pytest.raises(fim2opb.InputError, match=r"line \d+ is no hard clause"):
        fim2opb.mine(instance)


def test_a_model_that_is_cut_off(tmp_path):
    (tmp_path / "answer").write_text("s OPTIMUM FOUND\nv 11\n")
    done = cli("decode", SAMPLES / "instance-2.wcnf", tmp_path / "answer", code=4)
    assert "cut off" in done.stderr


def test_it_needs_an_objective(data):
    done = cli("compile", data, "-s", 3, "-o", data.with_name("plain.wcnf"), code=2)
    assert "--maximize" in done.stderr


@pytest.mark.parametrize("status", ["OPTIMUM FOUND", "UNKNOWN"])
@pytest.mark.parametrize(
    "form", ["v {0}", "v {0:.4}\nv {1}", "v {2} ", "v {0:.4}\nc and more\nv {1}", "v {0}\nv {0}"]
)
def test_the_ways_in_which_maxsat_solvers_print_bits(tmp_path, form, status):
    rows = [["a", "b"], ["a", "b", "c"], ["c"]]
    compiled = fim2opb.compile(rows, 2, maximize="size")
    compiled.write(tmp_path / "i.wcnf")
    bits = "110110".ljust(compiled.variables, "0")
    (tmp_path / "out").write_text(
        f"o 1\ns {status}\n{form.format(bits, bits[4:], ' '.join(bits))}\n"
    )
    done = cli("decode", tmp_path / "i.wcnf", tmp_path / "out")
    assert done.stdout == "a b (2) score 2\n"
    assert ("unproven" in done.stderr) == (status == "UNKNOWN")
    (tmp_path / "out").write_text(f"s {status}\nv 1\n")
    cli("decode", tmp_path / "i.wcnf", tmp_path / "out", code=4)
