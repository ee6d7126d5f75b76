"""The `fim2opb` command."""

import atexit
import gc
import os
import sys


def _import_numpy_quickly() -> None:
    """Imports NumPy without its threads.

    Nothing here multiplies matrices, so NumPy need not start a pool of BLAS threads.
    """
    setting = "OPENBLAS_NUM_THREADS"
    ours = setting not in os.environ
    os.environ.setdefault(setting, "1")
    import numpy  # noqa: F401

    if ours:
        del os.environ[setting]


def main() -> None:
    """Runs the command in `sys.argv`, and exits with its code."""
    try:
        gc.disable()  # start-up is most of a short run, and imports make no garbage
        _import_numpy_quickly()
        from fim2opb.cli.app import run

        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()
        code = run(sys.argv[1:])
        gc.freeze()  # or the exit would search everything for cycles
    except KeyboardInterrupt:
        code = 130
    sys.exit(code)


def program() -> None:
    """Runs `main` as the whole life of this process.

    After the exit handlers, Python would free its objects one by one, for a tenth of a short run.
    """
    codes: list[int] = []
    atexit.register(_leave_at_once, codes)  # the first to be registered is the last to run
    try:
        main()
    except SystemExit as leaving:
        codes += [leaving.code] if isinstance(leaving.code, int) else []
        raise


def _leave_at_once(codes: list[int]) -> None:
    try:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
    except (OSError, ValueError):
        return  # Python's own exit reports it
    if codes:
        os._exit(codes[0])


if __name__ == "__main__":
    program()
