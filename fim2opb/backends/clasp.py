"""clasp, which can also list all models in one call."""

import re

from fim2opb.backends.base import BundleSizes
from fim2opb.backends.external import FILE_OPTIONS, ExternalBackend
from fim2opb.data.ragged import Ints
from fim2opb.formats.competition import SolverOutput
from fim2opb.model.answers import WrongAnswer
from fim2opb.system import how_to_install


class Clasp(ExternalBackend):
    """A re-fed solver that can also list all models in one call."""

    name = "clasp"
    install = how_to_install("clasp")
    programs = ("clasp",)
    lists_models = True
    bundle_sizes = BundleSizes(cube=2_000, call=15_000)
    integer_bits = 32
    takes = FILE_OPTIONS | {"polarity", "var_decay"}
    version_pattern = r"clasp version (\S+)"

    def arguments(self, optimising: bool) -> list[str]:
        arguments = []
        if self.options.polarity in ("positive", "negative"):  # of all variables alike
            arguments.append(f"--sign-def={self.options.polarity[:3]}")
        if self.options.var_decay:
            arguments.append(f"--heuristic=Vsids,{min(99, round(100 * self.options.var_decay))}")
        return arguments

    def listing_arguments(self) -> list[str]:
        # By default it prints the last model only, and skips the comments below.
        return ["--models=0", "--quiet=0", "--parse-ext"]

    def listing_comments(self, shown: Ints) -> bytes:
        return b"".join(b"* output x%d x%d\n" % (variable, variable) for variable in shown.tolist())

    def check_listing(self, answer: SolverOutput) -> None:
        # A search that was cut short is SATISFIABLE too, but its count ends in "+".
        if not any(
            re.fullmatch(rb"c Models\s*: %d" % answer.models, line) for line in answer.since_status
        ):
            raise WrongAnswer("stopped before it had listed all models")


BACKEND = Clasp
