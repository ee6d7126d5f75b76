"""The options that only the command line has. Python has methods in their place."""

from __future__ import annotations

from fim2opb.declarations import Options, switch, text
from fim2opb.formats.files import INSTANCE_FORMATS
from fim2opb.output.formats import FormatOptions


class QuietOption(Options, panel="Output", is_means=True):
    """The option `--quiet`, for every command that remarks on its work."""

    quiet: bool = switch("Print only results, warnings and errors.", short="-q")


class OutputOptions(QuietOption, is_means=True):
    """The options of every command that writes a file."""

    output: str = text(
        "Write here and not to stdout. The ending picks the format.",
        "FILE",
        short="-o",
        default="-",
    )


class ResultOptions(OutputOptions, FormatOptions, is_means=True):
    """The options of every command whose answer is a list."""

    count: bool = switch("Print the number of results alone.")

    def names_an_instance(self) -> bool:
        """Whether the output is to be a formula, and no list of results."""
        return self.output.lower().endswith(tuple(f".{each}" for each in INSTANCE_FORMATS))
