"""Answers like clasp once, and then misbehaves. Arguments: a fault, a folder for notes, a file."""

import os
import pathlib
import signal
import subprocess
import sys
import time

fault, folder, instance = sys.argv[1], pathlib.Path(sys.argv[2]), sys.argv[3]
first = folder / "first"
honest = subprocess.run(["clasp", instance], capture_output=True, text=True).stdout
values = [word for line in honest.splitlines() if line.startswith("v") for word in line.split()[1:]]


def note_pids(*pids):
    (folder / "draft").write_text(" ".join(map(str, pids)))
    (folder / "draft").rename(folder / "pids")


if not first.exists():
    first.write_text(honest)
    print(honest)
elif fault == "crash":
    print("out of luck", file=sys.stderr, flush=True)
    os.kill(os.getpid(), signal.SIGSEGV)
elif fault == "crash-after-unsat":
    print("s UNSATISFIABLE", flush=True)
    os.kill(os.getpid(), signal.SIGABRT)
elif fault == "silence":
    sys.exit(20)
elif fault == "unknown":
    print("c gave up\ns UNKNOWN")
elif fault == "no-model":
    print("s SATISFIABLE")
elif fault == "cut-off":
    print("s SATISFIABLE\nv", *values[:-2], end="")
elif fault == "garbled":
    print("s SATISFIABLE\nv x1 -x\x1b]0;title\x07")
elif fault == "wrong":
    print("s SATISFIABLE\nv", *(value.lstrip("-") for value in values))
elif fault == "repeat":
    print(first.read_text())
elif fault == "both":
    print(honest, "s UNSATISFIABLE", sep="\n")
elif fault == "hang":
    child = subprocess.Popen(["sleep", "300"], start_new_session=True)
    note_pids(os.getpid(), child.pid)
    time.sleep(300)
elif fault == "glutton":
    hoard = "import time; hoard = b'x' * (600 << 20); time.sleep(300)"
    child = subprocess.Popen([sys.executable, "-c", hoard])
    note_pids(os.getpid(), child.pid)
    child.wait()
elif fault == "litter":
    child = subprocess.Popen(["sleep", "300"])
    note_pids(child.pid)
    print(honest)
