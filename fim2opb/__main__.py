"""The `fim2opb` command."""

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


if __name__ == "__main__":
    main()
