"""The programs that can check a certificate's proofs, and the shell commands that run them."""

from __future__ import annotations

import re
from typing import NamedTuple

from fim2opb.errors import SolverError


class Checkers(NamedTuple):
    """Each command succeeds only if the proof `$f` refutes the formula `$f`, endings aside."""

    proof_format: str
    names: str
    commands: list[str]


_OF_DRAT = Checkers(
    "DRAT (text)",
    "drat-trim, or dratify 0.1",
    [
        # It exits with 1 where propagation alone refutes the formula, so its verdict is read.
        'drat-trim "$f.cnf" "$f.drat" | grep -q "s VERIFIED"',
        "python -c 'import sys, dratify as d; "
        "r = d.check_proof(d.parse_dimacs_file(sys.argv[1]), open(sys.argv[2]).read()); "
        'sys.exit(not (r.ok and r.reached_empty))\' "$f.cnf" "$f.drat"',
    ],
)


def checkers_for(kind: str, proof: str) -> Checkers:
    """Names the checkers that can read a proof.

    `kind` is a back end's `proof_format`. A pseudo-Boolean proof states its own version.
    """
    if kind == "drat":
        return _OF_DRAT
    with open(proof, errors="replace") as file:
        found = re.match(r"pseudo-Boolean proof version ((\d+)\.\d+)", file.readline(200))
    if not found:
        raise SolverError(
            "The solver's proof does not say which format it has, so no checker can be named. "
            "Try another `--solver`."
        )
    # Either version also exits with 0 on a sound proof that refutes nothing.
    if int(found[2]) < 2:
        names = "VeriPB 0.3 (VeriPB 3 refuses formats below 2)"
        command = 'veripb --requireUnsat "$f.opb" "$f.pbp"'
    else:
        names = "VeriPB 3"
        command = 'veripb "$f.opb" "$f.pbp" | grep -q "s VERIFIED UNSATISFIABLE"'
    return Checkers(f"pseudo-Boolean proof version {found[1]}", names, [command])


def checking_all(command: str, stems: list[str], sums: str) -> str:
    """Runs `command` on every stem: one, and then cube-1, cube-2 and so on.

    It counts them itself, so that no missing file or line can shorten the loop.
    """
    assert stems[1:] == [f"cube-{number}" for number in range(1, len(stems))]
    return (
        f"(sha256sum --check --quiet {sums} && test $(wc -l < {sums}) -eq {2 * len(stems) + 1} "
        f"|| exit; f={stems[0]}; n=0; while test $n -lt {len(stems)}; do {command} || exit; "
        "n=$((n + 1)); f=cube-$n; done; echo all refuted)"
    )
