"""What rules, the best patterns and verify print. The figures are worked out by hand."""

import json
import re

import pytest

CONTRAST = "contrast won.csv --class-col won --top 1"
PRICED = "enumerate d.txt --target all --item-data prices.csv"


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        (CONTRAST, 'items,support,positives,negatives,score\n"colour=red",2,2,0,0.25\n'),
        (
            f"{CONTRAST} --format jsonl --transactions --solver pysat",
            '{"items": ["colour=red"], "support": 2, "positives": 2, "negatives": 0, '
            '"score": 0.25, "transactions": [1, 2]}\n',
        ),
        (
            f"{CONTRAST} --format fimi --transactions --measure chi2",
            "colour=red (2) positives 2, negatives 0, score 4.0 [1 2]\n",
        ),
        (
            f"{CONTRAST} --format spmf --transactions --measure gini",
            "colour=red #SUP: 2 #POSITIVES: 2 #NEGATIVES: 0 #SCORE: 0.5 #TID: 1 2\n",
        ),
        (
            f"{CONTRAST} --format table --measure info-gain --positive no",
            "pattern      covers  positives   share  overall  info-gain\n"
            "colour=blue       2          2  100.0%    50.0%      1.000\n",
        ),
        ("contrast won.csv --class-col won --count", "5\n"),
        (f"{PRICED} --maximize 'sum(price)' --top 2", "a b c (1) score 7\nb c (1) score 6\n"),
        (
            f"{PRICED} --minimize '0.5 * sum(price)' --format table",
            "items  support  score\na            3    0.5\n",
        ),
        (
            "enumerate won.csv --class-col won --target all --maximize positives --format csv",
            'items,support,frequency,positives,negatives,score\n"colour=red",2,0.5,2,0,2\n',
        ),
        (
            "enumerate won.csv --class-col won -s 2 --where 'positives > negatives' --format table",
            "items       support  frequency  positives  negatives\n"
            "colour=red        2      0.500          2          0\n",
        ),
        ("enumerate d.txt -s 2 --target generators --count", "4\n"),
        (
            "enumerate packed.csv -s 3 --item-col items --item-separator + --quantity-col n "
            "--weight-col times",
            "a b (3)\n",
        ),
        (
            "patterns d.txt -k 2 -s 2 --format table --transactions",
            "P1    support  transactions  P2    support  transactions\n"
            "a, b        2  1, 2          a, c        2  1, 3\n",
        ),
        (
            "patterns d.txt -k 2 -s 2 --format spmf --transactions",
            "a b #SUP: 2 #TID: 1 2 | a c #SUP: 2 #TID: 1 3\n",
        ),
        (
            "rules d.txt -s 2 --format table --measures jaccard",
            "antecedent  consequent  support  confidence   lift  jaccard\n"
            "c           a                 2       1.000  1.333    0.667\n",
        ),
        (
            "rules d.txt -s 2 --format spmf --measures antecedent_support",
            f"c ==> a #SUP: 2 #CONF: 1.0 #LIFT: {4 / 3} #ANTECEDENT_SUPPORT: 0.5\n",
        ),
        (
            "rules d.txt --min-confidence 0 --antecedent-from a --antecedent-from b "
            "--consequent-from c --non-redundant --having 'support >= 1' --sort-by lift --top 1 "
            "--format fimi --measures jaccard",
            "a => c (support 2, confidence 0.667, lift 1.333, jaccard 0.667)\n",
        ),
    ],
)
def test_what_is_printed(run, line, printed):
    assert run(line).stdout == printed


@pytest.mark.parametrize(
    ("line", "closing"),
    [
        (CONTRAST, r"1 pattern in \S+ s with native; proven the best by wracc\."),
        ("enumerate d.txt --maximize size", r"1 maximal itemset in .*; proven the best\."),
        ("enumerate d.txt --limit 1", r"1 maximal itemset in .*; stopped at --limit, so the .*"),
        ("patterns d.txt -k 2 -s 2", r"1 set of 2 maximal patterns in .*; the list is complete\."),
        ("rules d.txt --top 2 --sort-by lift", r"2 rules: the best by lift\."),
    ],
)
def test_the_closing_line(run, line, closing):
    assert re.fullmatch(closing, run(line).stderr.splitlines()[-1])


@pytest.mark.parametrize(
    ("line", "title"),
    [
        ("enumerate d.txt", "Maximal itemsets of d.txt"),
        ("enumerate d.txt --maximize size", "The best maximal itemsets of d.txt"),
        ("rules d.txt", "Association rules of d.txt"),
        (CONTRAST, "Contrast patterns of won.csv"),
    ],
)
def test_reports(run, tmp_path, line, title):
    run(f"{line} -o report.html")
    assert f"<h1>{title}</h1>" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("line", "itemsets"),
    [(CONTRAST, 1), ("rules d.txt -s 2", 5), ("verify d.txt maximal.txt -s 2", 2)],
)
def test_statistics(run, tmp_path, line, itemsets):
    run(f"{line} --stats s.json")
    stats = json.loads((tmp_path / "s.json").read_text())
    assert (stats["format"], stats["complete"], stats["itemsets"]) == (1, True, itemsets)
    assert {"min_count", "target", "solver", "jobs"} <= stats["options"].keys()


def test_an_instance_with_an_objective(run, tmp_path):
    run("contrast won.csv --class-col won -o w.opb")
    assert run("enumerate w.opb --format csv").stdout.endswith(",2,0.5,2,0,0.25\n")
    assert "\nmin: " in run("compile won.csv --class-col won --measure wracc").stdout
    run("compile d.txt -s 2 --maximize size -o i.opb")
    assert run("decode i.opb answer.out").stdout == "a b (2) score 2\n"


@pytest.mark.parametrize(
    ("listed", "printed"),
    [
        ("a b (2)\n", "missing: a c\n"),
        ("a b (2)\na c (2)\nb (3)\n", "wrong: b\n"),
        ("a b\na c\nb a\n", "repeated: a b\n"),
        ("a b #SUP: 2\na c #SUP: 3\n", "miscounted: a c\n"),
    ],
)
def test_the_faults_that_verify_names(run, listed, printed):
    assert run("verify d.txt - -s 2", code=1, stdin=listed).stdout == printed


def test_a_certificate(run, tmp_path):
    done = run("verify d.txt maximal.txt -s 2 --solver pysat --certificate proof")
    assert done.stdout == "verified\n"
    record = json.loads((tmp_path / "proof" / "certificate.json").read_text())
    assert {
        "format",
        "versions",
        "check",
        "data",
        "list",
        "query",
        "proofs",
        "cubes",
    } <= record.keys()
    assert record["proofs"] == [{"formula": "complete.cnf", "proof": "complete.drat"}]
    assert {"README.txt", "SHA256SUMS"} <= {path.name for path in (tmp_path / "proof").iterdir()}
