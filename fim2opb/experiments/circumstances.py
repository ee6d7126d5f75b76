"""When, where and how a cell was run."""

from __future__ import annotations

import datetime
import platform
import re
from contextlib import suppress

from fim2opb.limits import available_cores


def circumstances(command: str) -> dict[str, str]:
    """The date and the machine, without which a time means little."""
    return {
        "date": datetime.date.today().isoformat(),
        "processor": f"{_processor_name()}, {available_cores()} cores",
        "command": command,
    }


def _processor_name() -> str:
    with suppress(OSError), open("/proc/cpuinfo", errors="replace") as file:
        if found := re.search(r"(?m)^model name\s*:\s*(.+)", file.read()):
            return found[1]
    return platform.processor() or platform.machine()
