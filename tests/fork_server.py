"""Runs the command line in forks of one process, since importing takes longer than most tests.

A request is a line of JSON, and its answer a line with the exit code.
"""

import gc
import json
import os
import signal
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads do not survive a fork

import fim2opb.cli.app
import fim2opb.cli.listing  # noqa: F401 (what nearly every command imports)
from fim2opb.__main__ import main


def become_the_command(arguments, folder, environment, stdout, stderr):
    for number, path in enumerate([os.devnull, stdout, stderr]):
        os.dup2(os.open(path, os.O_WRONLY if number else os.O_RDONLY), number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[1:] = arguments
    signal.alarm(200)
    main()


gc.freeze()  # or each fork would copy the pages that the collector marks
for line in open(0, closefd=False):  # noqa: SIM115 (sys.stdin stays untouched for the forks)
    if child := os.fork():
        os.write(1, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    else:
        become_the_command(**json.loads(line))
