import gc
import sys
from contextlib import suppress
from functools import partialmethod
from pathlib import Path

import psutil
import pytest
from hypothesis import HealthCheck, settings

from fim2opb.engine.job import available_cores

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

if sys.platform == "win32":
    import _winapi

    vars(_winapi).pop("CopyFile2", None)  # which Wine lacks, and shutil can do without
    # The tests' own files have the same bytes everywhere. The product does not use these two.
    Path.read_text = partialmethod(Path.read_text, encoding="utf-8")
    Path.write_text = partialmethod(Path.write_text, encoding="utf-8", newline="")


def pytest_xdist_auto_num_workers():
    """One more than there are cores, since many tests wait for a limit or a process."""
    return min(available_cores() + 1, 16)


def pytest_collection_finish():
    """Spares the collector the libraries' many objects, which live to the end."""
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_runtest_makereport(call):
    """Kills what a failed test has left running. Many of those runs would never end."""
    if call.excinfo is None or call.excinfo.errisinstance(pytest.skip.Exception):
        return
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            is_fork_server = process.ppid() == psutil.Process().pid and any(
                "fork_server" in word for word in process.cmdline()
            )
            if not is_fork_server:
                process.kill()
