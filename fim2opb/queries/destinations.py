"""Checks the files that a run writes against one another, and against those that it reads."""

from __future__ import annotations

from fim2opb.declarations import FilePath
from fim2opb.formats.files import refuse_overwriting, refuse_sharing, refuse_unwritable
from fim2opb.queries.options import ListOptions, QueryOptions


def refuse_clashes(data: object, options: QueryOptions, output: FilePath | None) -> None:
    """Refuses outputs that would overwrite an input or each other.

    `output` is None while it is not known.
    """
    checkpoint = ListOptions.of(options).checkpoint
    files = [("the statistics", options.stats)]
    if not output == options.stats == "-":  # what goes to one stream overwrites nothing
        files.insert(0, ("the results", output))
    for _, path in files:
        refuse_overwriting([data, *options.other_inputs()], path)
    if checkpoint is not None:
        from fim2opb.engine.checkpoint import own_files

        files += [("the checkpoint", path) for path in own_files(checkpoint)]
    refuse_sharing([*files, ("the kept files", options.keep_files)])
    refuse_unwritable(options.stats)
    if checkpoint is None:  # which may make the output's folder
        refuse_unwritable(output)
