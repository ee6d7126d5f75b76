"""`verify`: right lists pass, spoilt ones fail by name, and certificates satisfy other checkers."""

import dataclasses
import hashlib
import io
import json
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import (
    IS_WINDOWS,
    MORE,
    SAMPLES,
    TABLE1,
    TABLE1_PATH,
    TARGETS,
    brute_force,
    cli,
    digest_of,
    expected_rows,
    need,
    posix_only,
    public,
    random_rows,
)

import fim2opb
from fim2opb.queries.verify.checkers import checkers_for

CONSTRAINTS = {
    None: lambda x, s: True,
    "size >= 2 and not c": lambda x, s: len(x) >= 2 and "c" not in x,
    "(a and b) or (support <= 4 <-> d)": lambda x, s: {"a", "b"} <= x or (s <= 4) == ("d" in x),
}
OF_EVERY_CERTIFICATE = {"certificate.json", "README.txt", "SHA256SUMS"}
FAULTS = ["missing", "wrong", "repeated", "miscounted"]


def spoilt(right, fault, rows, generator):
    """The list with one fault, and the itemset that has it. None where the list allows none."""
    others = sorted((brute_force(rows, 0, "all").keys() - dict(right).keys()), key=sorted)
    if not (others if fault == "wrong" else right):
        return None
    if fault == "wrong":
        added = generator.choice(others)
        return [*right, (added, brute_force(rows, 0, "all")[added])], added
    place = generator.randrange(len(right))
    items, support = right[place]
    instead = {"missing": [], "repeated": [right[place]] * 2, "miscounted": [(items, support + 1)]}
    return right[:place] + instead[fault] + right[place + 1 :], items


def check(seed, faults=FAULTS, **means):
    generator = random.Random(seed)
    rows = [*random_rows(seed, generator.randint(4, 7), 12, 0.6), list("abcd")]
    threshold, target = generator.randint(1, 5), TARGETS[seed % len(TARGETS)]
    condition = generator.choice(list(CONSTRAINTS))
    right = list(brute_force(rows, threshold, target, CONSTRAINTS[condition]).items())
    generator.shuffle(right)
    query = {"target": target, "where": condition, **means}
    for fault in faults:
        if case := spoilt(right, fault, rows, generator):
            verdict = fim2opb.verify(rows, case[0], threshold, **query)
            assert (bool(verdict), verdict.fault, set(verdict.itemset)) == (False, fault, case[1])
            assert "{" + " ".join(sorted(case[1])) + "}" in verdict.message
    verdict = fim2opb.verify(rows, [*right, ((), len(rows))], threshold, **query)
    assert verdict, verdict.message


@pytest.mark.parametrize("split", [None, True, False])
def test_right_lists_pass_and_spoilt_ones_fail(split):
    for seed in range(25):
        if not (split and TARGETS[seed % 5] == "minimal-infrequent"):  # which has no cubes
            check(seed + 100 * bool(split), split=split)


@pytest.mark.parametrize(
    "solver", ["minisatp", "roundingsat", "sat4j", "clasp", "cadical", "exact", "cpsat", "scip"]
)
def test_on_every_solver(solver):
    need(solver)
    for seed in range(2 if solver == "sat4j" else 5):
        check(seed + 10 * len(solver), ["missing"], solver=solver)


def is_accepted_by_dratify(formula, proof):
    dratify = pytest.importorskip("dratify")
    result = dratify.check_proof(dratify.parse_dimacs(formula), proof)
    return result.ok and result.reached_empty


def certificates(folder, solver, seeds=range(10)):
    """Of right lists, every other one in cubes. Yields each record while its files are there."""
    need(solver)
    for seed in seeds:
        in_cubes = seed % 2 and TARGETS[seed % 5] != "minimal-infrequent"
        check(seed, ["missing"], solver=solver, certificate=folder, split=bool(in_cubes))
        record = json.loads((folder / "certificate.json").read_text())
        named = {name for pair in record["proofs"] for name in pair.values()}
        assert {path.name for path in folder.iterdir()} - named == OF_EVERY_CERTIFICATE
        assert bool(record["cubes"]) == bool(in_cubes)
        yield record


@pytest.mark.parametrize("solver", ["cadical", "pysat"])
def test_dratify_accepts_the_certificates(tmp_path, solver):
    for record in certificates(tmp_path, solver):
        for pair in record["proofs"]:
            assert is_accepted_by_dratify(
                *((tmp_path / name).read_text() for name in pair.values())
            )


@pytest.mark.parametrize("most_rows", [0, 3])
def test_cubes_that_are_cut_again_miss_nothing(tmp_path, monkeypatch, most_rows):
    monkeypatch.setattr("fim2opb.queries.verify.prover.MOST_ROWS_IN_A_CUBE", most_rows)
    for seed in range(1000 * most_rows, 1000 * most_rows + 10 * MORE):
        if TARGETS[seed % 5] != "minimal-infrequent":
            check(seed, ["missing"] * 2, solver="pysat", certificate=tmp_path, split=True)


def test_each_itemset_is_in_one_cube_and_no_cube_can_be_left_out(tmp_path):
    right = brute_force(TABLE1, 3, "all")
    query = {"target": "all", "solver": "pysat", "certificate": tmp_path, "split": True}
    assert fim2opb.verify(TABLE1_PATH, right, 3, **query)
    record = json.loads((tmp_path / "certificate.json").read_text())
    formula, proof = ((tmp_path / f"no-gap.{end}").read_text() for end in ("cnf", "drat"))
    lines = formula.splitlines()
    name_of = {int(k): name for k, name in re.findall(r'c item x(\d+) "(\w+)"', formula)}
    cubes = [cube["literals"] for cube in record["cubes"]]
    assert lines[-len(cubes) :] == [" ".join([*(str(-x) for x in cube), "0"]) for cube in cubes]
    for items in right:
        (own,) = [c for c in cubes if all((name_of[abs(x)] in items) == (x > 0) for x in c)]
        place = len(lines) - len(cubes) + cubes.index(own)
        assert not is_accepted_by_dratify(without_clause(lines, place), proof)


def without_clause(lines, place):
    _, _, variables, clauses = lines[0].split()
    return "\n".join(
        [f"p cnf {variables} {int(clauses) - 1}", *lines[1:place], *lines[place + 1 :]]
    )


@pytest.mark.parametrize("solver", ["cadical", "pysat"])
def test_dratify_rejects_a_formula_that_lacks_a_blocking_clause(tmp_path, solver):
    need(solver)
    right = brute_force(TABLE1, 3)
    assert fim2opb.verify(TABLE1_PATH, right, 3, solver=solver, certificate=tmp_path)
    lines = (tmp_path / "complete.cnf").read_text().splitlines()
    proof = (tmp_path / "complete.drat").read_text()
    assert lines[-len(right) - 1] == "c blocking clauses"
    for place in range(len(lines) - len(right), len(lines)):
        assert not is_accepted_by_dratify(without_clause(lines, place), proof)


@pytest.mark.parametrize("solver", ["roundingsat", "exact"])
def test_pseudo_boolean_certificates(tmp_path, solver):
    """VeriPB is in no registry, so it checks them only where it is on PATH."""
    for record in certificates(tmp_path, solver):
        for pair in record["proofs"]:
            proof = (tmp_path / pair["proof"]).read_text().splitlines()
            assert proof[0].startswith("pseudo-Boolean proof version")
            assert any(line.startswith(("c ", "conclusion UNSAT")) for line in proof)
        assert record["versions"]["proof_format"] == proof[0].strip()
        if shutil.which("veripb"):
            check_as_its_guide_says(tmp_path)


def check_as_its_guide_says(folder):
    if IS_WINDOWS:
        pytest.skip("the guide's commands are for a POSIX shell")
    record = json.loads((folder / "certificate.json").read_text())
    for command in record["check"]:
        assert command in (folder / "README.txt").read_text()
        if "drat-trim" in command and not shutil.which("drat-trim"):  # it is in no registry
            continue
        script = "sha256sum --check SHA256SUMS && " + command.replace("python", sys.executable, 1)
        done = subprocess.run(["sh", "-c", script], cwd=folder, check=True, capture_output=True)
        assert done.stdout.endswith(b"all refuted\n")
    return record


def test_the_command_and_its_certificate(tmp_path):
    pytest.importorskip("dratify")
    listed, folder = tmp_path / "list.txt", tmp_path / "proof"
    listed.write_text("".join(f"{' '.join(x)} ({n})\n" for x, n in brute_force(TABLE1, 3).items()))
    query = ("-s", 3, "--certificate", folder)
    assert cli("verify", TABLE1_PATH, listed, *query).stdout == "verified\n"
    record = check_as_its_guide_says(folder)
    for part, path in (("data", TABLE1_PATH), ("list", listed)):
        assert record[part]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()

    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    without = "".join(line for line in listed.read_text().splitlines(True) if "E" not in line)
    done = cli("verify", TABLE1_PATH, "-", *query, "-q", stdin=without, code=1)
    assert (done.stdout, "{E N} is missing" in done.stderr) == ("missing: E N\n", True)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_a_certificate_of_format_1_is_still_what_we_write(tmp_path):
    pytest.importorskip("dratify")
    stored = check_as_its_guide_says(SAMPLES / "certificate-1")
    query = {"solver": "pysat", "certificate": tmp_path, "split": True}
    assert fim2opb.verify(TABLE1_PATH, brute_force(TABLE1, 3), 3, **query)
    record = json.loads((tmp_path / "certificate.json").read_text())
    assert record.keys() == stored.keys()
    assert all(record[key] == stored[key] for key in ("format", "proofs", "cubes"))


@posix_only
def test_a_stopped_run_proves_nothing(tmp_path):
    hang = ("--solver-command", "sh -c 'exec sleep 300'", "--timeout", 1)
    done = cli("verify", TABLE1_PATH, "-", "-s", 3, *hang, stdin="E N\n", code=3)
    assert (done.stdout, "proves nothing" in done.stderr) == ("", True)
    (tmp_path / "slow").write_text("#!/bin/sh\nexec sleep 300\n")
    (tmp_path / "slow").chmod(0o755)
    slow = {"solver": "cadical", "solver_path": tmp_path / "slow", "timeout": 0.3}
    with pytest.raises(fim2opb.LimitReached) as stop:
        fim2opb.verify(TABLE1, [], 3, certificate=tmp_path / "proof", **slow)
    assert "proves nothing" in stop.value.__notes__[0]
    assert not (tmp_path / "proof").exists()


ROWS = [["whole milk", "7", "c's"], ["whole milk", "7"], ["7", "c's"]]  # closed: 7, and two pairs
OTHER_MINERS = {
    "LCM": " (3)\n7 (3)\nwhole milk 7 (2)\nc's 7 (2)\n",
    "LCM without supports": "\n7\nwhole milk 7\nc's 7\n",
    "LCM with the support first": "(3) 7\n(2) whole milk 7\n(2) c's 7\n",
    "LCM with transactions": "7 (3)\n 0 1 2\nwhole milk 7 (2)\n 0 1\nc's 7 (2)\n 0 2\n",
    "Borgelt": "7 (100)\nwhole milk 7 (66.6667)\nc's 7 (66.6667)\n",
    "Borgelt, older": "7 (100.0)\nwhole milk,7 (66.7)\nc's,7 (66.7)\n",
    "Borgelt with both": "7 (100.0/3)\nwhole milk 7 (66.7/2)\nc's 7 (66.7/2)\n",
    "SPMF": "@CONVERTED_FROM_TEXT\n7  #SUP: 3\r\nwhole milk 7 #SUP: 2\r\n"
    "c's 7 #SUP: 2 #TID: 0 2\r\n",
    "mlxtend": ",support,itemsets\n0,1.0,frozenset({np.int64(7)})\n"
    "1,0.6666666666666666,\"frozenset({'whole milk', np.str_('7')})\"\n"
    '2,0.6666666666666666,"frozenset({""c\'s"", \'7\'})"\n',
}


@pytest.mark.parametrize("miner", OTHER_MINERS)
def test_the_output_of_other_miners(tmp_path, miner):
    def verdict_on(text):
        (tmp_path / "list").write_text(text)
        return fim2opb.verify(ROWS, tmp_path / "list", 2, target="closed")

    text = OTHER_MINERS[miner]
    assert verdict_on(text)
    miscounted = text.replace("2)", "1)", 1).replace("SUP: 2", "SUP: 1", 1)
    if miscounted == text:
        miscounted = text.replace("66.", "33.", 1).replace("0.66", "0.33", 1)
    if "without" not in miner:
        verdict = verdict_on(miscounted)
        assert (verdict.fault, verdict.itemset) == ("miscounted", ("7", "whole milk"))


@pytest.mark.parametrize("format", ["fimi", "csv", "jsonl", "spmf"])
@pytest.mark.parametrize("transactions", [False, True])
def test_our_own_formats_with_hard_names(tmp_path, format, transactions):
    names = ['a "b"', "(3)", "#SUP: 1", "=1+1", "x,y", "é\tz", "@at", "[1]", "a", "b"]
    rows = [names[:4], names[2:7], names[5:], names]
    found = fim2opb.mine(rows, 1, target="closed", transactions=transactions)
    found.write(tmp_path / "list", format)
    assert fim2opb.verify(rows, tmp_path / "list", 1, target="closed")


def test_results_from_python_and_weights():
    pytest.importorskip("pandas")
    table = [{"items": row, "n": 1 + 300 * (k % 2)} for k, row in enumerate(random_rows(1))]
    found = fim2opb.mine(table, "20%", weight_col="n", exclude="a")
    for results in (found, found.to_pandas(), [itemset.items for itemset in found]):
        assert fim2opb.verify(table, results, "20%", weight_col="n", exclude="a")
    verdict = fim2opb.verify(table, [["a"]], "20%", weight_col="n", exclude="a")
    assert (verdict.fault, "no item of the data, or an excluded one" in verdict.message) == (
        "wrong",
        True,
    )


def test_an_instance_with_appended_constraints(tmp_path):
    path = tmp_path / "i.opb"
    fim2opb.compile(ROWS, 1).write(path)
    # x1 is 7 and x2 is c's. No propagation shows that these mean: not both.
    rows = (f"-1 x1 -1 x2 +1 {a}x50 +1 {b}x51 >= -1 ;\n" for a in ("", "~") for b in ("", "~"))
    path.write_text(path.read_text() + "".join(rows))
    right = brute_force(ROWS, 1, "all", lambda x, s: not {"7", "c's"} <= x)
    assert fim2opb.verify(path, right, target="all")
    assert fim2opb.verify(path, [*right, {"7", "c's"}], target="all").fault == "wrong"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {"solver": "native"}, "there to check the native solver"),
        ("", {"solver": "minisatp", "certificate": "unused"}, "writes no proof.*'cadical'"),
        ("", {"certificate": "."}, "README.txt would be overwritten"),
        ("", {"certificate": "unused", "keep_files": "kept"}, "keeps its own files"),
        ("", {"certificate": "README.txt"}, "is a file"),
        ("", {"certificate": ".", "stats": "certificate.json"}, "a file of the certificate"),
        ("", {"search": "ld"}, "steers a search"),
        ("", {"target": "maximal-constrained", "max_size": 2}, "a formula can state"),
        ("E N (3)\nD H", {}, "line 2 has no support"),
        ('{"items": ["E"]}\n{"ite', {}, "line 2 is no JSON"),
        ("items,support\nE,many\n", {}, "line 2 has 'many' as a support"),
        ("support,itemsets\n0.5,__import__('os')\n", {}, "line 2 has no set"),
        ("antecedent,consequent,support\n", {}, "no list of single itemsets"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_refused(tmp_path, monkeypatch, text, options, message):
    monkeypatch.chdir(tmp_path)
    Path("README.txt").write_text(text)
    need("minisatp")
    with pytest.raises(fim2opb.Fim2opbError, match=message):
        fim2opb.verify(TABLE1, "README.txt", 3, **options)


def _is_verified(row):
    name, is_short = Path(row["file"]).stem, int(row["itemsets"]) < 1000
    is_hepatitis = (name, row["fraction"], row["target"]) == ("hepatitis", "0.4", "maximal")
    return row["digest"] and (
        is_hepatitis or (is_short and name in ("zoo-1", "vote", "tic-tac-toe"))
    )


@pytest.mark.parametrize(
    "row",
    list(filter(_is_verified, expected_rows())),
    ids=lambda row: f"{row['file']}-{row['fraction']}-{row['target']}",
)
def test_the_public_table(row):
    query = {"min_support": int(row["min_count"]), "target": row["target"]}
    found = list(fim2opb.mine(public(row["file"]), **query))
    assert digest_of(found) == (int(row["itemsets"]), row["digest"])
    assert fim2opb.verify(public(row["file"]), found, **query)


@pytest.mark.parametrize("target", ["maximal", "closed"])
def test_a_certificate_for_thousands_of_rows(tmp_path, target):
    data, query = public("cp4im/mushroom.dat"), {"min_support": "20%", "target": target}
    found = list(fim2opb.mine(data, **query))
    assert fim2opb.verify(data, found, certificate=tmp_path, **query)
    assert (tmp_path / "no-gap.drat").exists()
    dropped = found.pop(len(found) // 2)
    verdict = fim2opb.verify(data, found, certificate=tmp_path, **query)
    assert set(verdict.itemset) == set(dropped)


CLASSED = [{"id": f"t {k}", "items": row, "won": k % 2} for k, row in enumerate(ROWS * 2)]


@pytest.mark.parametrize("format", ["fimi", "csv", "jsonl", "spmf", "table"])
@pytest.mark.parametrize("scored", [False, True])
def test_every_number_that_we_write_is_checked(tmp_path, format, scored):
    query = {"min_support": 2, "target": "closed", "class_col": "won"}
    best = {"maximize": "size", "top": 9} if scored else {}
    fim2opb.mine(CLASSED, transactions=True, **query, **best).write(tmp_path / "list", format)
    *others, last = (tmp_path / "list").read_text().splitlines(True)
    verdict = fim2opb.verify(CLASSED, tmp_path / "list", **query)
    assert (verdict.ok, "scores were not checked" in verdict.message) == (True, scored)
    faults = []
    for number in re.finditer(r"[0-6](?=[\d.]*\b)(?<![.\d].)(?![\d.]*%)", last):
        spoilt = f"{last[: number.start()]}{int(number[0]) + 1}{last[number.end() :]}"
        (tmp_path / "list").write_text("".join([*others, spoilt]))
        faults.append(fim2opb.verify(CLASSED, tmp_path / "list", **query).fault)
    assert len(faults) >= 5
    assert (faults.count(None), set(faults) - {None}) == (scored, {"miscounted"})


def test_every_number_of_python_results_is_checked():
    query = {"min_support": 2, "target": "closed", "class_col": "won"}
    found = fim2opb.mine(CLASSED, transactions=True, maximize="size", top=9, **query)
    first, *others = found
    for change in ({"frequency": 0.1}, {"positives": 0}, {"negatives": 0}, {"transactions": ()}):
        spoilt = dataclasses.replace(first, **change)
        assert fim2opb.verify(CLASSED, [spoilt, *others], **query).fault == "miscounted"
    assert fim2opb.verify(CLASSED, found.to_polars(), **query)
    assert not fim2opb.verify(CLASSED, found.to_pandas().assign(positives=0), **query)
    unclassed = fim2opb.verify(
        ROWS * 2, found.to_pandas().drop(columns="transactions"), 2, target="closed"
    )
    assert "positives and negatives were not checked" in unclassed.message


def test_the_cases_of_lists():
    cases = SAMPLES / "cases"
    for listed in ("v-wrong-tids.txt", "v-wrong-frequency.csv"):
        done = cli("verify", cases / "v-data.txt", cases / listed, "-s", 2, code=1)
        assert done.stdout == "miscounted: 1 2\n"
    for quiet in ([], ["-q"]):
        done = cli("verify", cases / "v-200rows.txt", cases / "v-halved.txt", "-s", 2, *quiet)
        assert "taken as percentages" in done.stderr


@pytest.mark.parametrize("listed", ["a (2%)", "a (50/2)"])
def test_a_percentage_is_no_count(listed):
    assert fim2opb.verify([["a"], ["a"]], io.StringIO(listed), 1).fault == "miscounted"


@pytest.mark.parametrize("format", ["fimi", "csv", "jsonl", "spmf", "table"])
def test_no_name_is_taken_for_a_header_or_a_number(tmp_path, format):
    for name in ["antecedent,", "items,support,", "{", "<!doctype", "a#SUP:1", "#SUP: 1 #", "x, y"]:
        rows = [[name, "~ z"]] * 2
        fim2opb.mine(rows, 1, transactions=True).write(tmp_path / "list", format)
        assert fim2opb.verify(rows, tmp_path / "list", 1), name


def test_long_lists_of_transactions_and_shares_that_are_all_one(tmp_path):
    rows = [["a", "b"]] * 30_000
    found = fim2opb.mine(rows, 1, transactions=True)
    found.write(tmp_path / "list.csv")
    frame = found.to_pandas()
    frame.to_csv(tmp_path / "frame.csv")
    shares = dict(zip(frame["itemsets"], frame["support"], strict=True))
    for results in (tmp_path / "list.csv", tmp_path / "frame.csv", shares):
        assert fim2opb.verify(rows, results, 1)
    assert not fim2opb.verify(rows, {frozenset("ab"): 1}, 1)


@pytest.mark.parametrize("form", ["{0}", "{0} ({1})", "({1}) {0}"])
def test_lcms_transactions_count_from_zero_and_count_empty_lines(tmp_path, form):
    (tmp_path / "data").write_text("1 2\n\n1 2 3\n2 3\n3\n")
    closed = {"": "0 1 2 3 4", "2": "0 2 3", "3": "2 3 4", "3 2": "2 3", "1 2": "0 2"}
    text = "".join(f"{form.format(x, len(t.split()))}\n {t}\n" for x, t in closed.items())
    for listed, fault in [(text, None), (text.replace(" 0 2\n", " 0 3\n"), "miscounted")]:
        assert (
            fim2opb.verify(tmp_path / "data", io.StringIO(listed), 2, target="closed").fault
            == fault
        )


def test_the_check_fails_unless_every_formula_is_checked(tmp_path):
    pytest.importorskip("dratify")
    whole = tmp_path / "whole"
    query = {"solver": "pysat", "certificate": whole, "split": True}
    assert fim2opb.verify(TABLE1_PATH, brute_force(TABLE1, 3), 3, **query)
    record = check_as_its_guide_says(whole)
    sums = (whole / "SHA256SUMS").read_text().splitlines(True)
    last = record["proofs"][-1]
    harms = [
        lambda folder: [path.unlink() for path in folder.iterdir()],
        lambda folder: (folder / "SHA256SUMS").write_text("".join(sums[:-2])),
        lambda folder: (folder / last["formula"]).unlink(),
        lambda folder: (folder / last["formula"]).write_text("p cnf 1 2\n1 0\n-1 0\n"),
    ]
    for number, harm in enumerate(harms):
        harm(folder := Path(shutil.copytree(whole, tmp_path / str(number))))
        for command in record["check"]:
            script = command.replace("python", sys.executable, 1)
            done = subprocess.run(["sh", "-c", script], cwd=folder, capture_output=True)
            assert (done.returncode > 0, b"all refuted" in done.stdout) == (True, False)


def test_the_record_has_the_item_data_and_a_killed_draft_goes(tmp_path):
    prices, folder = tmp_path / "prices.csv", tmp_path / "proof"
    prices.write_text("item,price\na,1\nb,2\n")
    (folder / ".draft-k1ll3d_x").mkdir(parents=True)
    (folder / ".draft-k1ll3d_x" / "0.cnf").touch()
    query = {"where": "sum(price) > 1", "item_data": prices, "certificate": folder}
    assert fim2opb.verify([["a", "b"]], [["a", "b"]], 1, solver="pysat", **query)
    record = json.loads((folder / "certificate.json").read_text())
    assert record["item_data"]["sha256"] == hashlib.sha256(prices.read_bytes()).hexdigest()
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize(
    ("version", "checker", "words"),
    [("1.1", "VeriPB 0.3", "--requireUnsat"), ("2.0", "VeriPB 3", "s VERIFIED UNSATISFIABLE")],
)
def test_the_checker_fits_the_proofs_format(tmp_path, version, checker, words):
    (tmp_path / "proof").write_text(f"pseudo-Boolean proof version {version}\nf 1\n")
    found = checkers_for("pbp", tmp_path / "proof")
    assert found.proof_format.endswith(version)
    assert (found.names.startswith(checker), words in found.commands[0]) == (True, True)
