"""The folder of a certificate: formulas, proofs, checksums, and how others can check them."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import fim2opb
from fim2opb.backends.base import Backend
from fim2opb.backends.control import Control
from fim2opb.backends.registry import solvers_that
from fim2opb.data.ragged import Ragged
from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Cube, first_found
from fim2opb.engine.run import Run
from fim2opb.errors import UsageError
from fim2opb.formats.files import locking, refuse_overwriting, writing
from fim2opb.queries.verify.checkers import checkers_for, checking_all
from fim2opb.queries.verify.prover import ENDINGS, Prover
from fim2opb.spelling import flag

VERSION = 1
_RECORD, _GUIDE, _SUMS = "certificate.json", "README.txt", "SHA256SUMS"
_WHOLE, _GAP = "complete", "no-gap"
_PROOF_FILE = re.compile(rf"({_WHOLE}|{_GAP}|cube-[0-9]+)\.(cnf|drat|opb|pbp)")
_DRAFT = ".draft-"
_GUIDE_TEXT = """A certificate that a list of itemsets is complete (format {version}).

{argument}

{record} has the query, and the checksums of the data and of the list (of a packed file,
those of what is in it). In this folder, check that the files are whole:

    sha256sum --check {sums}

The proofs are in the format {proof_format}. Check them with {which}.
The last line must be "all refuted".

{checks}

A proof speaks of its formula alone. That the formulas state the query over this data, and that
each listed itemset is right, was the work of fim2opb. A formula's comments name its variables,
and it ends in the clauses that block the listed itemsets, in the order of the list.
"""
_OF_ONE_FORMULA = """\
{whole}{formula} is satisfied by any itemset of the query that is not in the list.
{whole}{proof} proves that nothing satisfies it."""
_OF_CUBES = """\
The itemsets are divided into cubes: each holds some items and lacks others.
cube-N{formula} is satisfied by any itemset of the query that is in that cube and not in the list,
and cube-N{proof} proves that nothing satisfies it. {gap}{formula} is satisfied by any itemset
with a frequent item that is in no cube, and {gap}{proof} proves that there is none.
{record} lists the cubes, as literals of {gap}{formula}. A cube that is plainly empty on
the data has its reason there, and no formula."""


def refuse_unfit(
    folder: FilePath, backend: type[Backend], inputs: Sequence[object], stats: FilePath | None
) -> None:
    """A solver that writes no proof, or a folder where others' files would be lost."""
    if backend.proof_format is None:
        able = " or ".join(solvers_that(lambda other: other.proof_format is not None))
        raise UsageError(
            f"The solver {backend.name} writes no proof, so it has no `--certificate`. Use "
            f"{flag('solver', able)}."
        )
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise UsageError(f"{folder} is a file. Give `--certificate` a folder, new or old.")
    if stats is not None:
        place, name = os.path.split(os.path.realpath(stats))
        if place == os.path.realpath(folder) and _is_of_a_certificate(name):
            raise UsageError(f"{stats} is a file of the certificate. Give `--stats` another name.")
    there = _certificate_files(folder)
    if there and _RECORD not in there:
        raise UsageError(
            f"{os.path.join(folder, there[0])} would be overwritten, and belongs to no "
            "certificate. Give `--certificate` a folder of its own."
        )
    for name in there:
        refuse_overwriting(inputs, os.path.join(folder, name))


def _certificate_files(folder: FilePath) -> list[str]:
    """The record comes first, since a certificate is whole while it has one."""
    with writing(folder):
        names = os.listdir(folder) if os.path.isdir(folder) else []
    return sorted(filter(_is_of_a_certificate, names), key=lambda name: (name != _RECORD, name))


def _is_of_a_certificate(name: str) -> bool:
    return name in (_RECORD, _GUIDE, _SUMS) or bool(_PROOF_FILE.fullmatch(name))


def certify(
    run: Run, listed: list[list[int]], draft: str, record: dict[str, Any]
) -> list[int] | None:
    """Returns a missing itemset; or writes the certificate, and returns None."""
    control = Control(run.job.notify)
    prover = run.limits.enforce(lambda: Prover(run.job.model, run.job.plan, control, draft))
    missing = first_found(run.steps_of(prover, control, [Cube(known=Ragged.of(listed))]))
    if missing is not None:
        return missing
    with control.watching(run.limits.breach), control.raising_its_reason():
        parts = _named_parts(prover, draft)
    run.limits.enforce(lambda: _write_record(draft, prover.backend, record | parts))
    folder = os.path.dirname(draft)
    for name in _certificate_files(folder):
        os.unlink(os.path.join(folder, name))
    for name in reversed(_certificate_files(draft)):
        os.replace(os.path.join(draft, name), os.path.join(folder, name))
    return None


@contextmanager
def drafting(folder: FilePath) -> Iterator[str]:
    """A folder within `folder` to work in, so an older certificate stays until the new is whole."""
    is_new = not os.path.exists(folder)
    with writing(folder), locking(folder, "certificate"):
        for name in os.listdir(folder):  # no run is using them, so theirs were killed
            if re.fullmatch(rf"{re.escape(_DRAFT)}\w{{8}}", name):
                shutil.rmtree(os.path.join(folder, name), ignore_errors=True)
        draft = os.path.abspath(tempfile.mkdtemp(prefix=_DRAFT, dir=folder))
        try:
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            if is_new and not os.listdir(folder):
                os.rmdir(folder)


def _named_parts(prover: Prover, draft: str) -> dict[str, Any]:
    """Gives the files names that do not depend on the threads, and says which are which."""
    endings = ENDINGS[str(prover.backend.proof_format)]

    def named(stem: str, name: str) -> dict[str, str]:
        for ending in endings:
            os.replace(stem + ending, os.path.join(draft, name + ending))
        return {"formula": name + endings[0], "proof": name + endings[1]}

    if not prover.is_split:
        return {"proofs": [named(str(prover.settled[0].stem), _WHOLE)], "cubes": []}
    prover.settled.sort(key=lambda cube: cube.literals)
    proofs = [named(prover.refute_a_gap(), _GAP)]
    cubes: list[dict[str, Any]] = []
    for cube in prover.settled:
        if cube.stem is None:
            cubes.append({"literals": cube.literals, "empty_because": cube.because})
        else:
            proofs.append(named(cube.stem, f"cube-{len(proofs)}"))
            cubes.append({"literals": cube.literals, "formula": proofs[-1]["formula"]})
    return {"proofs": proofs, "cubes": cubes}


def _write_record(folder: str, backend: Backend, record: dict[str, Any]) -> None:
    kind = str(backend.proof_format)
    formula, proof = ENDINGS[kind]
    stems = [pair["formula"].removesuffix(formula) for pair in record["proofs"]]
    checkers = checkers_for(kind, os.path.join(folder, stems[0] + proof))
    checks = [checking_all(command, stems, _SUMS) for command in checkers.commands]
    versions = {
        "fim2opb": fim2opb.__version__,
        backend.name: backend.version(),
        "proof_format": checkers.proof_format,
        "checker": checkers.names,
    }
    whole = {"format": VERSION, "versions": versions, "check": checks, **record}
    argument = _OF_CUBES if record["cubes"] else _OF_ONE_FORMULA
    guide = _GUIDE_TEXT.format(
        version=VERSION,
        argument=argument.format(
            formula=formula, proof=proof, whole=_WHOLE, gap=_GAP, record=_RECORD
        ),
        record=_RECORD,
        sums=_SUMS,
        proof_format=checkers.proof_format,
        which=checkers.names,
        checks="\n".join(f"    {command}" for command in checks),
    )
    for name, text in ((_RECORD, _as_json(whole)), (_GUIDE, guide)):
        with open(os.path.join(folder, name), "w", encoding="utf-8", newline="") as file:
            file.write(text)
    with open(os.path.join(folder, _SUMS), "w", newline="") as sums:
        for name in (_RECORD, *(name for pair in record["proofs"] for name in pair.values())):
            with open(os.path.join(folder, name), "rb") as content:
                sums.write(f"{hashlib.file_digest(content, 'sha256').hexdigest()}  {name}\n")


def _as_json(record: dict[str, Any]) -> str:
    """An entry of a list takes one line, or each literal would have its own."""

    def spelt(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{key}": {spelt(v)}' for key, v in record.items()) + "\n}\n"
