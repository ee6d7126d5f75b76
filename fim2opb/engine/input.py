"""The user's data or compiled instance, read."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from fim2opb.errors import InputError, UsageError, marked_message
from fim2opb.limits import Abandon
from fim2opb.quantities import plural
from fim2opb.readers.files.pipes import as_path_if_large
from fim2opb.readers.files.source import TOO_LARGE, File, checksum_of, is_file, load_file, naming
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reader import read_file, read_path
from fim2opb.readers.report import Reading, Report
from fim2opb.readers.request import Aids, ReadRequest
from fim2opb.spelling import flag

if TYPE_CHECKING:
    from fim2opb.formats.instance import Instance
    from fim2opb.readers.item_data import ItemData


def is_formula(start: bytes) -> bool:
    """Whether a file that begins like this is OPB or DIMACS, and not data."""
    marks = rb"(?m)^(\xef\xbb\xbf)?(\* #variable= ?\d|p cnf \d+ \d|[*c] fim2opb instance, format)"
    return bool(re.search(marks, start[:4096].replace(b"\0", b"")))


class Input:
    """What was read. `instance` is None for plain data."""

    def __init__(
        self,
        data: Any,
        options: ReadRequest,
        checksum: bool = False,
        notify: Callable[[str], None] = lambda _: None,
        aids: Aids | None = None,
    ) -> None:
        self.options, self._notify = options, notify
        self.instance: Instance | None = None
        self.file = data if is_file(data) else None
        self.file_checksum: str | None = None
        self._item_data: ItemData | None = None
        if self.file is None:
            from fim2opb.readers.objects import read_object

            self.reading = read_object(data, options)
            return
        with as_path_if_large(data) as (path, file):
            self.reading = self._read(path, file, checksum, aids or Aids())

    def _read(self, path: str | None, file: File, checksum: bool, aids: Aids) -> Reading:
        """Reads what is at the path, if there is one. `file` then has just its name."""
        reading, reason = read_path(path, self.options, aids, file.name) if path else (None, "")
        if path and reading:
            self.file_checksum = checksum_of(path) if checksum else None
            return reading
        try:
            file = load_file(path, file.name) if path is not None else file
            self.file_checksum = file.checksum() if checksum else None
            if is_formula(file.content):
                return self._read_instance(file.content, file.name)
            return read_file(file, self.options)
        except InputError as error:
            if reason and TOO_LARGE in marked_message(error):
                error.add_note(
                    f"Any size can be read as a stream; but not this data, since {reason}."
                )
            raise

    def item_data(self, table: Any) -> ItemData:
        """Read once however many models are made, since it may come from a pipe."""
        from fim2opb.readers.item_data import ItemData

        if self._item_data is None:
            self._item_data = ItemData(table, self.options, self._notify)
        return self._item_data

    def _read_instance(self, content: bytes, name: str) -> Reading:
        from fim2opb.formats.instance import read_instance

        if self.options.outcome is not None or self.options.given_outcomes is not None:
            raise UsageError(f"{name} is compiled, and has no outcome. Give `subgroups` the data.")
        if unused := [name for name in ReadOptions.of(self.options).given() if name != "decimal"]:
            raise UsageError(
                f"{flag(unused[0])} is for reading data, and {name} is compiled. Give it to "
                "`compile`."
            )
        report = Report()
        report.layout = "a compiled instance"
        with naming(name):
            self.instance = instance = read_instance(content)
            instance.whole_model()  # refuses appended constraints that cannot be honoured
        if len(instance.appended):
            report.details.append(f"{plural(len(instance.appended), 'appended constraint')}")
        return Reading(instance.model.database, name, report, self.options)


class Listener(NamedTuple):
    """The receivers of what reading has to say.

    `doubt` is told of other plausible readings, and of columns that were left out.

    `abandon` may end the process, if reading does not stop soon after a limit.
    """

    notice: Callable[[str], None]
    doubt: Callable[[str], None] = lambda _: None
    abandon: Abandon | None = None
    progress: Callable[[float], None] = lambda _: None  # is told what share has been read


def load(
    data: Any,
    options: ReadRequest,
    listener: Listener,
    checksum: bool = False,
    scheduler: str | None = None,
) -> Input:
    """Reads the data, and tells the listener what was odd about it."""
    source = Input(data, options, checksum, listener.notice, Aids(scheduler, listener.progress))
    report = source.reading.report
    for warning in report.warnings:
        listener.notice(warning)
    if source.file is not None and report.doubts and not report.is_suspect:
        listener.doubt(source.reading.describe())
    if report.left_out:
        listener.doubt(report.left_out)
    return source
