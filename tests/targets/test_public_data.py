"""The default solver against expected.tsv, which other programs made."""

import hashlib
import math

import numpy as np
import pytest
from support import MORE, cli, digest, expected, expected_rows, fimi_pairs, need, public

import fim2opb
from fim2opb.data.ragged import Pieces, join_rows

ROWS = expected_rows()
# Longer lists are only counted, unless the run may take longer.
MOST_ITEMSETS_DIGESTED = math.inf if MORE > 1 else 250_000


@pytest.mark.parametrize(
    "row", ROWS, ids=[f"{r['file']}-{r['fraction']}-{r['target']}" for r in ROWS]
)
def test_every_row(row):
    found = fim2opb.mine(public(row["file"]), row["fraction"], target=row["target"])
    assert f"minimum support {row['min_count']} " in found.summary
    if int(row["itemsets"]) > MOST_ITEMSETS_DIGESTED:
        assert found.count() == int(row["itemsets"])
        return
    # Ten million itemsets in all: too many to sort one by one in Python.
    names = found._query.job.model.database.names
    in_text_order = sorted(names)
    rank = {name: k for k, name in enumerate(in_text_order)}
    mapping = np.array([rank[name] for name in names], np.int32)
    words = Pieces([name.encode() + b"\t" for name in in_text_order])
    supports = Pieces(
        [b"%d\n" % s for s in range(found._query.job.model.database.transactions + 1)]
    )
    lines = []
    for batch in found._delivery.batches():
        lines += join_rows(
            batch.items.renumber(mapping), words, supports, batch.supports
        ).splitlines()
    lines.sort()
    assert len(lines) == int(row["itemsets"]) == found.count()
    assert hashlib.sha256(b"\n".join(lines)).hexdigest()[:16] == row["digest"]


def test_the_written_file(tmp_path):
    cli("enumerate", public("retail.dat"), "-s", "0.01%", "-o", tmp_path / "out.txt")
    assert digest(fimi_pairs((tmp_path / "out.txt").read_text())) == expected("retail.dat", 0.0001)


def test_the_two_commands_as_typed(tmp_path):
    need("minisatp")
    (tmp_path / "data.txt").write_bytes(public("cp4im/zoo-1.dat").read_bytes())
    cli("compile", "data.txt", "-o", "inst.opb", cwd=tmp_path)
    done = cli("enumerate", "--solver", "minisatp", "--search", "ld", cwd=tmp_path)
    assert digest(fimi_pairs(done.stdout)) == expected("cp4im/zoo-1.dat", 0.1)
    assert "using inst.opb" in done.stderr
    assert "223 maximal itemsets" in done.stderr


COUNTS = [
    row
    for row in expected_rows("expected-counts.tsv")
    if MORE > 1 or (row["target"] == "all" or int(row["itemsets"]) < 10**7)
]


@pytest.mark.parametrize(
    "row", COUNTS, ids=[f"{r['file']}-{r['min_count']}-{r['target']}" for r in COUNTS]
)
def test_every_count(row):
    found = fim2opb.mine(public(row["file"]), row["min_count"], target=row["target"])
    assert found.count() == int(row["itemsets"])
