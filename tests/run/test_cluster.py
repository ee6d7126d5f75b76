"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import random
import socket
import subprocess
import sys
from collections import defaultdict

import pyarrow as pa
import pytest
from pyarrow import parquet
from support import (
    TABLE1,
    as_dict,
    brute_force,
    digest,
    digest_of,
    expected,
    fimi_pairs,
    mined,
    need,
    public,
    random_rows,
    start,
    streaming,
    wait_until,
)

import fim2opb
from fim2opb.readers.streams import on_cluster, opening

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, and the workers' processes."""
    file, local = (
        tmp_path / "scheduler.json",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    processes = []

    def launch(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *local]
        processes.append(
            subprocess.Popen(
                command, stderr=subprocess.DEVNULL, env=os.environ | {"TMPDIR": str(tmp_path)}
            )
        )

    try:
        launch("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(
            lambda: file.exists() and file.read_text().rstrip().endswith("}"), "the scheduler"
        )
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            launch("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_digest_survives_the_death_of_a_worker(dask, tmp_path):
    address, workers = dask
    output, data = tmp_path / "out.txt", "cp4im/vote.dat"
    run = start(
        "enumerate",
        public(data),
        "-s",
        "10%",
        "--solver",
        "pysat",
        "--split",
        "--scheduler",
        address,
        "-o",
        output,
    )
    wait_until(lambda: output.exists() and output.stat().st_size > 1000, "the first results")
    workers[0].kill()
    written = len(output.read_text().splitlines())
    errors = run.communicate(timeout=200)[1]
    assert run.returncode == 0, errors
    assert written < expected(data, 0.1)[0]
    assert digest(fimi_pairs(output.read_text())) == expected(data, 0.1)


def test_native_cubes_are_split_further_and_survive_a_worker(dask):
    address, workers = dask
    data = "cp4im/german-credit.dat"
    found = fim2opb.mine(public(data), 0.1, scheduler=address)

    def itemsets():
        for number, itemset in enumerate(found):
            if number == 0:
                workers[1].kill()
            yield itemset

    assert digest_of(itemsets()) == expected(data, 0.1)
    assert found.stats["cubes"]["done"] > 2

    groceries = public("groceries.csv")
    diamonds = public("tables/diamonds.csv.gz")
    for ask in (
        lambda **where: fim2opb.subgroups(diamonds, "price", top=2, **where),
        lambda **where: fim2opb.associations(groceries, top=3, **where),
        lambda **where: fim2opb.rules(groceries, 20, test_data=groceries, top=5, **where),
        lambda **where: fim2opb.rules(groceries, 20, **where).recommend(
            [
                ["curd", "hamburger meat"],
                ["citrus fruit", "tropical fruit", "root vegetables", "whole milk"],
            ]
        ),
    ):
        assert list(ask(scheduler=address)) == list(ask()) != []

    chess = public("utility/chess.txt.gz")
    utilities = [x.utility for x in fim2opb.mine(chess, min_utility=500_000, scheduler=address)]
    assert (len(utilities), sum(utilities)) == (24_979, 13_203_431_423)
    best = fim2opb.mine(chess, maximize="utility", top=1000, scheduler=address)
    assert sum(itemset.utility for itemset in best) == 609_285_461


def test_workers_read_a_folder_and_one_of_them_dies(dask, tmp_path, monkeypatch):
    address, workers = dask
    rng, folder, rows = random.Random(1), tmp_path / "lines", defaultdict(set)
    lines = [(f"A-{k // 4}", rng.choice("abcdef" * 9 + "g")) for k in range(6000)]
    lines[1500:] = rng.sample(lines[1500:], 4500)  # so orders span the files
    for key, item in lines:
        rows[key].add(item)
    folder.mkdir()
    for first in range(0, 6000, 1500):
        columns = zip(*lines[first : first + 1500], strict=True)
        table = pa.table([*map(list, columns)], ["order_id", "product"])
        parquet.write_table(table, folder / f"{first:04}.parquet")
    right = brute_force([*rows.values()], 150, "closed")

    with streaming(), monkeypatch.context() as patch:
        patch.setattr(opening, "gather", lambda *_: pytest.fail("The client read the lines."))
        assert mined(folder, 150, target="closed", scheduler=address) == right

        def die(*_):
            workers[0].kill()
            workers[0].wait()
            return counts(*_)

        counts = on_cluster.ShardStore.counts  # asked for once the workers hold the orders
        patch.setattr(on_cluster.ShardStore, "counts", die)
        assert mined(folder, 150, target="closed", scheduler=address) == right
        assert workers[0].poll() is not None

    with streaming():
        first, *_ = fim2opb.mine(folder, 150, scheduler=address, transactions=True)
        assert [*first.transactions] == [
            key for key, row in rows.items() if row >= set(first.items)
        ]
        monkeypatch.setattr(os.path, "getsize", lambda path: 1)  # unlike the workers' files
        with pytest.warns(UserWarning, match="workers cannot read the folder"):
            assert mined(folder, 150, target="closed", scheduler=address) == right


def test_other_solvers_errors_and_checkpoints(dask, tmp_path):
    need("minisatp")
    address, _ = dask
    rows = random_rows(0, 8, 20)
    assert mined(rows, 3, solver="minisatp", split=True, scheduler=address) == brute_force(rows, 3)
    fim2opb.mine(rows, 3, target="closed", scheduler=address, checkpoint=tmp_path / "c").write(
        tmp_path / "out"
    )
    assert as_dict(fimi_pairs((tmp_path / "out").read_text())) == brute_force(rows, 3, "closed")
    with pytest.raises(fim2opb.SolverError, match="not at"):
        fim2opb.mine(
            rows, 3, solver="clasp", solver_path=tmp_path / "none", scheduler=address
        ).count()

    hang = f"sh -c 'echo $$ > {tmp_path}/pid; exec sleep 300' {{file}}"
    with pytest.raises(fim2opb.LimitReached):
        fim2opb.mine(TABLE1, 3, solver_command=hang, scheduler=address, timeout=4).count()
    pid = (tmp_path / "pid").read_text().strip()
    wait_until(lambda: not os.path.exists(f"/proc/{pid}"), "the worker to end the abandoned solver")


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr("fim2opb.dask_client._CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(fim2opb.SolverError, match="No Dask scheduler answers"):
            fim2opb.mine(TABLE1, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}").count()


@pytest.mark.filterwarnings("ignore:One solver does all the work")
def test_weighted_sets_of_patterns_rules_and_the_best(dask):
    rows = [{"items": list("abcdefgh"), "n": 1000}, {"items": ["a"], "n": 1}]
    found = fim2opb.patterns(rows, 3, 2, target="all", weight_col="n", scheduler=dask[0])
    assert found.count() == 255 * 254 * 253 // 6

    # One slice of work holds a small part of these 3^12 − 2^13 + 1 rules.
    rules = fim2opb.rules([list("abcdefghijkl")], 1, scheduler=dask[0])
    assert rules.count() == 3**12 - 2**13 + 1

    table = [{"items": row, "y": k % 3 == 0} for k, row in enumerate(random_rows(1, 20, 90))]
    for function, options in [
        (fim2opb.rules, {"min_support": 9, "sort_by": "lift", "top": 30, "non_redundant": True}),
        (fim2opb.contrast, {"measure": "chi2"}),
        (fim2opb.mine, {"maximize": "positives + size", "top": 3}),
        (fim2opb.mine, {"min_support": 40, "maximize": "size", "solver": "pysat"}),
    ]:
        here = list(function(table, class_col="y", **options))
        assert list(function(table, class_col="y", scheduler=dask[0], **options)) == here != []


def test_subgroups_are_the_same_on_a_cluster(dask):
    rows = random_rows(4, items=12, rows=600)
    outcomes = [len(row) + (sorted(row)[:2] == sorted(rows[0])[:2]) for row in rows]
    local = list(fim2opb.subgroups(rows, outcomes, top=3, min_size=2))
    assert list(fim2opb.subgroups(rows, outcomes, top=3, min_size=2, scheduler=dask[0])) == local
    assert len(local) == 3
