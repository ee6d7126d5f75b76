"""Reading an export and mining it, beside pandas reading it."""

from __future__ import annotations

import gzip

from benchmarks.harness import Setting, agree, line, ours, peer, race, run, seconds, table, verdict


def long_tables(setting: Setting) -> None:
    """Retail as a quoted long table with four columns, mined at 1%; pandas only reads it."""
    row = setting.row("retail", "0.01")
    text, parquet = setting.scratch / "retail.csv", setting.scratch / "retail.parquet"
    table("copies", "CSV, MB", "ours, s", "Parquet, s", "pandas, s", "ours, MB", "pandas, MB")
    times, sizes, parquet_times = [], [], []
    for copies in (1, 10):
        run(peer("write_long_table", setting.data / row.file, copies, text, parquet))
        own, from_parquet, theirs = race(
            ours("enumerate", text, "-s", "1%", "--count"),
            ours("enumerate", parquet, "-s", "1%", "--count"),
            peer("pandas_read_csv", text),
            enough=10,
        )
        agree(row, row.itemsets, own.output, from_parquet.output)
        line(
            copies,
            round(text.stat().st_size / 1e6),
            *map(seconds, (own, from_parquet, theirs)),
            round(own.megabytes),
            round(theirs.megabytes),
        )
        times.append(own.seconds / theirs.seconds)
        sizes.append(own.megabytes / theirs.megabytes)
        parquet_times.append(from_parquet.seconds / own.seconds)
    verdict("Time, against `pandas.read_csv`, at worst", max(times), most=1)
    verdict("Memory, at worst", max(sizes), most=1)
    verdict("Parquet, against our time for CSV, at worst", max(parquet_times), most=1)


def attribute_tables(setting: Setting) -> None:
    """Adult ten times over, and 200,000 rows of unrounded floats, beside `read_csv` and `qcut`."""
    adult, floats = setting.scratch / "adult.csv", setting.scratch / "floats.csv"
    content = gzip.decompress((setting.data / "tables/adult.csv.gz").read_bytes())
    header, body = content.split(b"\n", 1)
    adult.write_bytes(header + b"\n" + body * 10)
    run(peer("write_floats", floats))
    table("data", "CSV, MB", "ours, s", "pandas, s", "ours, MB", "pandas, MB")
    ratios = {}
    for text in (adult, floats):
        own, theirs = race(
            ours("enumerate", text, "-s", "80%", "--count"),
            peer("pandas_read_and_bin", text),
            enough=10,
        )
        sizes = (round(each.megabytes) for each in (own, theirs))
        line(text.stem, round(text.stat().st_size / 1e6), *map(seconds, (own, theirs)), *sizes)
        ratios[text.stem] = own.seconds / theirs.seconds
    for name, ratio in ratios.items():
        verdict(f"Time on {name}, against `read_csv` and `qcut`", ratio, most=1)
