"""The command `contrast`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Command
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.queries.best.options import LINEAR_CONTRAST, ContrastOptions
from fim2opb.queries.best.query import ContrastQuery


class _ContrastFlags(ContrastOptions, ResultOptions):
    pass


def _contrast(data: str, options: _ContrastFlags) -> None:
    """Find the patterns that best mark out a class. With -o FILE.opb, compile the query."""
    if options.names_an_instance():
        from fim2opb.cli.instances import compile_instead

        compile_instead(data, options.replace(measure=options.measure or LINEAR_CONTRAST))
    else:
        answer(ContrastQuery, data, options)


COMMANDS = {
    "contrast": Command(
        _contrast,
        (DATA,),
        _ContrastFlags,
        "customers.csv --class-col left --binning thresholds --max-size 3",
    ),
}
