"""Small files that stand for vast ones are read within the limits, or refused at once."""

import ast
import json
import random
import signal

import pyarrow as pa
import pytest
from pyarrow import feather, parquet
from support import SAMPLES, cli, posix_only, start, wait_until

from fim2opb import InputError
from fim2opb.engine.input import Input
from fim2opb.readers.containers import literals
from fim2opb.readers.files import source
from fim2opb.readers.request import ReadRequest

CASES = SAMPLES / "cases"


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@posix_only
@pytest.mark.parametrize(
    ("name", "code", "said"),
    [
        ("corner.xlsx", 0, "3 transactions, 3 items"),
        ("vast-merge.xlsx", 0, "2 transactions, 2 items"),
        ("expands.parquet", 2, "holds over 4 GB"),
        ("pylist.txt.gz", 3, "The memory limit of 300 MB was reached"),
    ],
)
def test_the_cases_under_a_cap(name, code, said):
    done = cli(
        "enumerate", CASES / name, "-s", 1, "--memory-limit", 300, code=code, preexec_fn=capped
    )
    assert said in done.stderr


@posix_only
def test_a_long_literal_hears_ctrl_c():
    import psutil

    with start("enumerate", CASES / "pylist.txt.gz", preexec_fn=capped) as process:
        wait_until(lambda: psutil.Process(process.pid).memory_info().rss > 150 << 20, "parsing")
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == ("Interrupted.\n", 130)


@pytest.mark.parametrize("write", [feather.write_feather, parquet.write_table])
@pytest.mark.parametrize("values", [[f"{k:0100000}" for k in range(20)], [7] * 300_000], ids=len)
def test_what_expands_is_refused_before_it_is_read(tmp_path, monkeypatch, write, values):
    write(pa.table({"a": values}), tmp_path / "f", compression="zstd")
    monkeypatch.setattr(source, "MOST_BYTES", 1 << 20)
    monkeypatch.setattr(pa.ipc, "open_file", None)
    with pytest.raises(InputError, match="holds over 1 MB"):
        Input(tmp_path / "f", ReadRequest())


def nested(generator, depth, makers):
    if not depth or generator.random() < 0.2:
        return generator.choice(["a", "it's", 'x"y', "é\n]", "", 0, 12, -1.5e-9, True, None])
    parts = [nested(generator, depth - 1, makers) for _ in range(generator.randrange(5))]
    make = generator.choice(makers)
    return {str(k): part for k, part in enumerate(parts)} if make is dict else make(parts)


@pytest.mark.parametrize("window", [16, 64, 1 << 20])
def test_parsing_in_pieces_gives_what_the_standard_parsers_give(monkeypatch, window):
    monkeypatch.setattr(literals, "_WINDOW", window)
    for generator in map(random.Random, range(300)):
        text = json.dumps(
            nested(generator, 4, [list, list, dict]), indent=generator.choice([None, 1])
        )
        assert literals.Json(text).values() == [json.loads(text)]
        text = repr([nested(generator, 3, [list, list, tuple, dict]), {1, "b"}])
        assert literals.Python(text).values() == [ast.literal_eval(text)]
        for bad in ("[[1], [2] [3]]", "[[1], [2],]", '[{"a" 1}]', "[[1], [2]"):
            with pytest.raises(json.JSONDecodeError):
                literals.Json(bad.replace(" ", " " * 20)).values()
