"""All that differs between Windows and the other systems."""

from __future__ import annotations

import errno
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

IS_WINDOWS = sys.platform == "win32"
MOST_C_STREAMS_ON_WINDOWS = 8192
_TRIES_TO_REPLACE = 20

if sys.platform == "win32":
    import ctypes
    import msvcrt

    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
    # For `Popen`: the child gets no Ctrl-C of ours, and we decide when it ends.
    OWN_GROUP: dict[str, Any] = {"creationflags": 0x200}  # CREATE_NEW_PROCESS_GROUP
else:
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    OWN_GROUP: dict[str, Any] = {"start_new_session": True}


def use_utf8_streams() -> None:
    """Has stdout and stderr write UTF-8 and plain line feeds, as results do everywhere."""
    for stream in (sys.stdout, sys.stderr) if IS_WINDOWS else ():
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def how_to_install(
    packages: str, on_windows: str = "Put its .exe on PATH, or name that with `--solver-path`."
) -> str:
    """Words the way to get a program that is in these Debian packages."""
    return on_windows if IS_WINDOWS else f"Run: apt-get install {packages}"


def allow_many_c_streams() -> None:
    """Lets C code have as many files open as it can. Windows stops at 512 unless asked."""
    if sys.platform == "win32":
        ctypes.cdll.ucrtbase._setmaxstdio(MOST_C_STREAMS_ON_WINDOWS)


def is_closed_pipe(error: OSError) -> bool:
    """Tells whether writing to a stream failed because its reader has gone."""
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and error.errno == errno.EINVAL)


def is_open_elsewhere(error: OSError) -> bool:
    """Tells whether a file may have been refused because another program has it open."""
    return IS_WINDOWS and isinstance(error, PermissionError)


def has_input(descriptor: int, seconds: float) -> bool:
    """Waits so long for something to read, or for the end of the pipe."""
    if sys.platform == "win32":
        end, waiting = time.monotonic() + seconds, ctypes.c_ulong()
        pipe = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        # It fails on a pipe that has ended, and on a file.
        while ctypes.windll.kernel32.PeekNamedPipe(
            pipe, None, 0, None, ctypes.byref(waiting), None
        ):
            if waiting.value or time.monotonic() >= end:
                return bool(waiting.value)
            time.sleep(0.001)
        return True
    else:  # noqa: RET505 (the type checker needs both branches)
        return _polled(descriptor, seconds, "POLLIN")


def wait_unless_ended(descriptor: int, seconds: float) -> None:
    """Lets some time go by, but less where the system tells at once that the pipe has ended."""
    if IS_WINDOWS:
        time.sleep(seconds)
    else:
        _polled(descriptor, seconds, "POLLHUP")


def _polled(descriptor: int, seconds: float, event: str) -> bool:
    import select

    poll = select.poll()
    poll.register(descriptor, getattr(select, event))
    return bool(poll.poll(1000 * seconds))


def with_line_feeds(output: bytes) -> bytes:
    """Drops the carriage returns with which a Windows program ends its lines."""
    return output.replace(b"\r", b"") if IS_WINDOWS else output


def split_command(command: str) -> list[str]:
    """Cuts a command into words as a shell would. On Windows a backslash belongs to a path."""
    import shlex

    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    words.escape = "" if IS_WINDOWS else words.escape
    return list(words)


def kill_group(child: Any) -> None:
    """Kills a process that was started with `OWN_GROUP`, and the group too where there is one."""
    with suppress(OSError):
        if sys.platform == "win32":
            child.kill()
        else:
            os.killpg(child.pid, signal.SIGKILL)


def crash_of(exit_code: int) -> str | None:
    """Names the fault that ended a process, if one did."""
    if IS_WINDOWS:
        return f"exception {exit_code:#x}" if exit_code >= 0xC0000000 else None
    return signal.strsignal(-exit_code) if exit_code < 0 else None


def may_have_children() -> bool:
    """Tells quickly if this process has no children.

    Listing them reads a file for each process, which takes long beside a busy thread.
    """
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    except AttributeError:  # not every system has waitid
        pass
    return True


def open_lock(folder: str, name: str) -> int:
    """Opens what stands for a folder in `try_to_lock`: its file `name`, or else itself."""
    if name or not IS_WINDOWS:
        flags = os.O_WRONLY | os.O_CREAT if name else os.O_RDONLY
        return os.open(os.path.join(folder, name), flags, 0o666)
    # Windows opens no folder, and a file in this one would become part of what it holds.
    import hashlib
    import tempfile

    key = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(folder)))).hexdigest()
    return open_lock(tempfile.gettempdir(), f"fim2opb-{key[:16]}.lock")


def try_to_lock(descriptor: int) -> bool:
    """Takes a lock that lasts until the file is closed, unless another process has it."""
    try:
        if sys.platform == "win32":
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # the second is how Windows says so
        return False
    return True


def replace_file(draft: str, target: str) -> None:
    """Puts a file in another's place. Windows refuses while a virus scanner has either open."""
    for _ in range(_TRIES_TO_REPLACE if IS_WINDOWS else 0):
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(0.05)
    return os.replace(draft, target)


def pipe_for_signals() -> tuple[int, int]:
    """Makes a pipe whose second end `signal.set_wakeup_fd` accepts."""
    reader, writer = os.pipe()
    if not IS_WINDOWS:
        os.set_blocking(writer, False)
    return reader, writer


@contextmanager
def heartbeat(handler: Callable[..., None], seconds: float) -> Iterator[None]:
    """Calls the handler by a signal, again and again, where there is a timer and it is free.

    A read that blocks, or a long regular expression, gives Python a turn only for a signal.
    """
    timer_is_free = (
        not IS_WINDOWS
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        and not any(signal.getitimer(signal.ITIMER_REAL))
    )
    if not timer_is_free:
        yield
        return
    signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        # A last beat may still be on its way to a thread, and by default would end the process.
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
