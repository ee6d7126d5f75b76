"""RoundingSat, which learns pseudo-Boolean constraints by cutting planes."""

import os
from contextlib import suppress

from fim2opb.backends.base import BundleSizes
from fim2opb.backends.external import FILE_OPTIONS, ExternalBackend
from fim2opb.data.ragged import Ints
from fim2opb.formats.formula import Dialect


class RoundingSat(ExternalBackend):
    """A re-fed solver that optimises, and writes pseudo-Boolean proofs."""

    name = "roundingsat"
    install = (
        "Get a binary from https://gitlab.com/MIAOresearch/software/roundingsat "
        "and put it on PATH, or pass `--solver-path`."
    )
    programs = ("roundingsat",)
    dialect = Dialect(extended_header=True)
    bundle_sizes = BundleSizes(cube=32, call=3_000)
    # It then tries all selectors at once. Its first model is optimal, so no variable is dropped.
    bundle_arguments = ("--opt-mode=coreguided",)
    takes = FILE_OPTIONS | {"var_decay", "clause_decay"}
    proof_format = "pbp"
    version_arguments = ()  # it has no flag for this, but greets before it reads stdin
    version_pattern = r"c commit (\w+)"

    def arguments(self, optimising: bool) -> list[str]:
        decays = {"var": self.options.var_decay, "clause": self.options.clause_decay}
        tuning = [f"--vsids-{kind}={decay}" for kind, decay in decays.items() if decay]
        # Its core-guided mode, the default, can drop the last variables from the `v` line.
        mode = ["--opt-mode=linear"] if optimising else []
        return ["--print-sol=1", "--verbosity=0", *mode, *tuning]

    def refute(self, formula: str, proof: str) -> Ints | None:
        arguments = [*self.arguments(optimising=False), f"--proof-log={proof}"]
        answer = self.answer_of(self.command(formula, arguments))
        with suppress(FileNotFoundError):  # some versions add an ending of their own
            os.replace(f"{proof}.proof", proof)
        return answer


BACKEND = RoundingSat
