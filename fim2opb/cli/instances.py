"""The commands `compile` and `decode`."""

from __future__ import annotations

from typing import Any

from fim2opb.cli.console import Console, warn
from fim2opb.cli.flags import Flag, pick
from fim2opb.cli.mining import DATA, MODEL_FLAGS
from fim2opb.cli.parsing import Argument, Command
from fim2opb.cli.signals import abandonable
from fim2opb.errors import InputError
from fim2opb.formats.files import refuse_overwriting, writing_results
from fim2opb.formats.results import ResultFormat, format_for
from fim2opb.options import ReadOptions
from fim2opb.quantities import plural
from fim2opb.run import entry
from fim2opb.run.problem import Input, Listener

COMPILE_FLAGS = (*MODEL_FLAGS, "k", "objective", "extended_header")


def compile_command(data: str, format: str | None = None, **options: Any) -> None:
    """Write an instance for any solver: -o FILE.opb or FILE.cnf."""
    console, output = Console(options.pop("quiet")), options.pop("output") or "-"
    with abandonable():
        compiled = entry.prepare_instance(data, options, Listener(warn))
    compiled.write(output, format)
    console.say(compiled.summary)
    counts = (
        f"{plural(compiled.variables, 'variable')}, {plural(compiled.constraints, 'constraint')}"
    )
    advice = " MiniSat+ needs --positive-literals." if compiled._has_negations else ""
    console.say(f"Wrote {'stdout' if output == '-' else output}: {counts}.{advice}")


def decode_command(instance: str, solver_output: str, **options: Any) -> None:
    """Turn any solver's answer into itemsets."""
    from fim2opb.run.compilation import decode

    compiled, output = Input(instance, ReadOptions()).instance, options["output"] or "-"
    if compiled is None:
        raise InputError(
            f"{instance} is no compiled instance. Name the instance first, then the solver's "
            "output."
        )
    refuse_overwriting([instance, solver_output], output)
    patterns = compiled.model.copies if compiled.as_set else None
    style = ResultFormat(
        format_for(output, options["format"]), compiled.model.database, False, patterns
    )
    count = 0
    with writing_results(output, style.header()) as file:
        for batch in decode(compiled, solver_output):
            file.write(style.render(batch))
            count += 1
    verdict = (
        f"{plural(count, 'result')}, checked against the data"
        if count
        else "UNSATISFIABLE: no itemset"
    )
    Console(options["quiet"]).say(f"The solver's answer is {verdict}.")


_compile_flags = pick(*COMPILE_FLAGS)
_compile_flags["Output"]["format"] = Flag(
    str, "Default: from the ending of -o, else opb.", "opb|cnf"
)
COMMANDS = {
    "compile": Command(compile_command, (DATA,), _compile_flags),
    "decode": Command(
        decode_command,
        (
            Argument("instance", "The compiled .opb or .cnf file."),
            Argument("solver_output", "What the solver printed, or - for stdin."),
        ),
        pick("output", "format", "quiet"),
    ),
}
