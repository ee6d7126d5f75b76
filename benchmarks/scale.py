"""How time and memory grow with cores, transactions and results."""

from __future__ import annotations

import heapq
import subprocess
import sys
import time

from benchmarks.harness import (
    Setting,
    agree,
    count_lines,
    line,
    ours,
    peer,
    race,
    ratio,
    run,
    seconds,
    table,
    verdict,
)

_TABLE_4_LIMIT = 60


def threads(setting: Setting) -> None:
    """Two threads beside one, on runs of over two seconds."""
    table("data", "one, s", "two, s", "ratio")
    ratios = []
    for name, support, target in (
        ("australian-credit", "2%", "maximal"),
        ("german-credit", "2%", "closed"),
        ("kr-vs-kp", "10%", "closed"),
    ):
        query = (
            "enumerate",
            setting.data / f"cp4im/{name}.dat",
            "-s",
            support,
            "--target",
            target,
            "--count",
        )
        one, two = race(ours(*query, "--jobs", 1), ours(*query, "--jobs", 2), enough=9)
        agree(name, one.output, two.output)
        line(
            f"{name} at {support}, {target}",
            seconds(one),
            seconds(two),
            f"{one.seconds / two.seconds:.2f}×",
        )
        ratios.append(one.seconds / two.seconds)
    verdict("The least", min(ratios), least=1.7)


def transactions(setting: Setting) -> None:
    """Ten copies of a file beside one: mining, and reading alone."""
    table("work", "one, s", "ten, s", "time", "one, MB", "ten, MB", "memory")
    worst = 0.0
    for name, support in (
        ("retail.dat", None),
        ("retail.dat", "0.01%"),
        ("cp4im/kr-vs-kp.dat", "10%"),
        ("cp4im/german-credit.dat", "2%"),
    ):
        original, copies = setting.data / name, setting.scratch / "ten.dat"
        copies.write_bytes((original.read_bytes().rstrip() + b"\n") * 10)
        # At 100% next to nothing is frequent, so the time is that of reading.
        query = ("-s", support or "100%", "--count")
        one, ten = race(ours("enumerate", original, *query), ours("enumerate", copies, *query))
        work = f"{original.stem} at {support}" if support else f"reading {original.stem}"
        line(
            work,
            seconds(one),
            seconds(ten),
            ratio(ten, one),
            round(one.megabytes),
            round(ten.megabytes),
            f"{ten.megabytes / one.megabytes:.1f}×",
        )
        worst = max(worst, ten.seconds / one.seconds, ten.megabytes / one.megabytes)
        if support is None:
            own, plain = race(ours("enumerate", copies, *query), peer("split_and_number", copies))
    verdict("The worst growth", worst, most=12)
    verdict(
        "Reading ten copies of retail, against `line.split()` and numbering",
        plain.seconds / own.seconds,
        least=1,
    )


def streaming(setting: Setting) -> None:
    """28 million itemsets to a file, and to a slow reader."""
    query = ours("enumerate", setting.data / "cp4im/australian-credit.dat", "-s", "2%")
    output = setting.scratch / "long.txt"
    to_file = run([*query, "-o", output])
    itemsets = count_lines(output)
    output.unlink()
    slowly = "import sys, time\nf = open(sys.argv[1], 'rb')\nwhile f.read(2**20): time.sleep(0.01)"
    subprocess.run(["mkfifo", output], check=True)
    with subprocess.Popen([sys.executable, "-c", slowly, output]):
        to_pipe = run([*query, "-o", output])
    table(f"australian-credit at 2%: {itemsets:,} itemsets", "s", "MB")
    line("to a file", seconds(to_file), round(to_file.megabytes))
    line("to a slow reader", seconds(to_pipe), round(to_pipe.megabytes))
    verdict("Megabytes", max(to_file.megabytes, to_pipe.megabytes), most=300)


def table_4(setting: Setting) -> None:
    """The 70 cells of the paper's Table 4, with `--count`."""
    supports = ("2%", "5%", "10%", "20%", "40%")
    table("data", *supports)
    finished = 0
    for path in sorted((setting.data / "cp4im").glob("*.dat")):
        cells = [run(ours("enumerate", path, "-s", s, "--count"), _TABLE_4_LIMIT) for s in supports]
        line(
            path.stem,
            *(f"{int(c.output):,} in {seconds(c)} s" if c.finished else "over 60 s" for c in cells),
        )
        finished += sum(cell.finished for cell in cells)
    verdict("Cells finished", finished, least=68)


def cluster_estimate(setting: Setting) -> None:
    """An estimate: measured times of cubes, replayed on imaginary workers."""
    import fim2opb
    from fim2opb.backends.control import Control
    from fim2opb.engine.cubes import Cube

    latency = 0.01  # assumed, from the step that opens a cube to that cube's start
    table("data", "solver", "cubes", "work, s", "16 workers", "256 workers")
    for name, support, options in (
        ("australian-credit", "2%", {}),
        ("hepatitis", "10%", {"solver": "pysat"}),
        ("hepatitis", "20%", {"solver": "minisatp"}),
    ):
        job = fim2opb.mine(setting.data / f"cp4im/{name}.dat", support, **options)._query.job  # type: ignore[arg-type]
        miner, root = job.make_miner(job.model, job.plan, Control(), True), Cube()
        # Each cube's seconds, and the cubes that it opens with how far into it that happens.
        tree: dict[Cube, tuple[float, list[tuple[float, Cube]]]] = {}
        pending = [root]
        while pending:
            cube, start = pending.pop(), time.perf_counter()
            opened = [
                (time.perf_counter() - start, child)
                for step in miner.steps([cube])
                for child in step.opened
            ]
            tree[cube] = (time.perf_counter() - start, opened)
            pending += [child for _, child in opened]
        miner.close()
        work = sum(duration for duration, _ in tree.values())
        speedups = []
        for workers in (16, 256):
            free, ready = [0.0] * workers, [(0.0, 0, root)]
            while ready:
                since, _, cube = heapq.heappop(ready)
                start, (duration, opened) = max(since, heapq.heappop(free)), tree[cube]
                heapq.heappush(free, start + duration)
                for after, child in opened:
                    heapq.heappush(ready, (start + after + latency, id(child), child))
            speedups.append(f"{work / max(free):.0f}×")
        line(
            f"{name} at {support}",
            job.plan.solve.solver,
            f"{len(tree):,}",
            f"{work:.1f}",
            *speedups,
        )
