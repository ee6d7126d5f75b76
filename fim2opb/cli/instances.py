"""The commands `compile` and `decode`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Argument, Command
from fim2opb.cli.console import Console, warn
from fim2opb.cli.options import OutputOptions, ResultOptions
from fim2opb.cli.signals import abandonable
from fim2opb.declarations import text
from fim2opb.engine.input import Input, Listener
from fim2opb.errors import InputError, UsageError
from fim2opb.formats.files import refuse_overwriting, writing_results
from fim2opb.instances.compilation import instance_format, prepare_instance
from fim2opb.instances.options import CompileOptions
from fim2opb.output.formats import FormatOptions, as_line_writer, no_such_output, writer_for
from fim2opb.quantities import plural
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import flag

_OF_DECODE = "of decode"


class CompileFlags(CompileOptions, OutputOptions):
    """The flags of `compile`, where `--format` is that of an instance."""

    format: str | None = text("Default: from the ending of -o, else opb.", "opb|cnf|wcnf")


class DecodeFlags(OutputOptions):
    """The flags of `decode`, which takes only the formats with a line for each result."""

    format: str | None = FormatOptions.declared["format"].varied(
        help="Default: from the ending of the output's name, else fimi.",
        refused={name: no_such_output(name, _OF_DECODE) for name in ("table", "html")},
    )


def compile_command(data: str, options: CompileFlags) -> None:
    """Write an instance for any solver: -o FILE.opb, FILE.cnf or FILE.wcnf."""
    console, output = Console(options.quiet), options.output
    with abandonable():
        problem, compiled = prepare_instance(data, options, Listener(warn))
    compiled.write(output, options.format)
    console.say(problem.summary())
    counts = (
        f"{plural(compiled.variables, 'variable')}, {plural(compiled.constraints, 'constraint')}"
    )
    line = f"Wrote {'stdout' if output == '-' else output}: {counts}."
    if instance_format(output, options.format) == "opb" and not options.positive_literals:
        line += " MiniSat+ needs --positive-literals."
    console.say(line)


def decode_command(instance: str, solver_output: str, options: DecodeFlags) -> None:
    """Turn any solver's answer into itemsets."""
    compiled, output = Input(instance, ReadRequest()).instance, options.output
    if compiled is None:
        raise InputError(
            f"{instance} is no compiled instance. Name the instance first, then the solver's "
            "output."
        )
    refuse_overwriting([instance, solver_output], output)
    from fim2opb.instances.decoding import Decoder

    writer = as_line_writer(writer_for(output, options.format), _OF_DECODE)
    decoder, count, optimum = Decoder(compiled, solver_output), 0, ""
    shown = decoder.presentation
    with writing_results(output, writer.header(shown.columns(shown.nothing, writer.view))) as file:
        for found in decoder.batches():
            file.write(writer.render(shown.columns(found, writer.view), found.size))
            count += found.size
    if decoder.answer.status == "UNKNOWN":
        optimum = ", but unproven as the best or the last, since it ends in `s UNKNOWN`"
    elif compiled.model.objective:
        is_optimal = decoder.answer.status == "OPTIMUM FOUND"
        optimum = f", and it {'calls' if is_optimal else 'does not call'} the best optimal"
    verdict = (
        f"{plural(count, 'result')}, checked against the data{optimum}"
        if count
        else "UNSATISFIABLE: no itemset"
    )
    Console(options.quiet).say(f"The solver's answer is {verdict}.")


def compile_instead(data: str, options: ResultOptions) -> None:
    """Runs `compile` in place of a search whose output `names_an_instance`."""
    compiling = CompileFlags.of(options).replace(format=None)
    if unused := [
        n for n, value in options.given().items() if value and n not in compiling.given()
    ]:
        raise UsageError(
            f"{flag(unused[0])} is for a search, and -o names an instance. Drop one of the two."
        )
    compile_command(data, compiling)


COMMANDS = {
    "compile": Command(compile_command, (DATA,), CompileFlags, "baskets.csv -s 5% -o inst.opb"),
    "decode": Command(
        decode_command,
        (
            Argument("instance", "The compiled .opb, .cnf or .wcnf file."),
            Argument("solver_output", "What the solver printed, or - for stdin."),
        ),
        DecodeFlags,
        "inst.opb answer.txt",
    ),
}
