"""Arrays that are put aside while large data is read: in memory at first, and then on disk."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fim2opb.errors import OutputError

_BYTES_IN_MEMORY = 16 << 20


class Spill:
    """A temporary file that goes when this object does. Any thread may read it."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._size, self._lock = 0, threading.Lock()

    def put(self, array: NDArray[Any]) -> range:
        """Appends an array's bytes, and tells where they are."""
        with self._lock:
            try:
                self._file.seek(self._size)
                self._file.write(np.ascontiguousarray(array).data.cast("B"))
                self._file.flush()
            except OSError as error:
                raise no_room(error) from None
            self._size += array.nbytes
            return range(self._size - array.nbytes, self._size)

    def get(self, places: Sequence[range], dtype: type[np.generic]) -> NDArray[Any]:
        """Reads some stretches of bytes into one array."""
        joined, end = np.empty(sum(map(len, places)), np.uint8), 0
        for place in places:
            with self._lock:
                self._file.seek(place.start)
                end += self._file.readinto(joined.data[end : end + len(place)])
        assert end == len(joined)
        return joined.view(dtype)


def no_room(error: OSError) -> OutputError:
    """Words the failure of a temporary file."""
    return OutputError(
        f"Large data is put aside in {tempfile.gettempdir()}, and that failed "
        f"({error.strerror or error}). Free some room there, or name another folder in TMPDIR."
    )
