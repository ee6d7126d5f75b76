"""CaDiCaL, a SAT solver, through CNF."""

from fim2opb.backends.external import FILE_OPTIONS, ExternalBackend
from fim2opb.data.ragged import Ints
from fim2opb.formats.formula import Dialect
from fim2opb.system import how_to_install


class CaDiCaL(ExternalBackend):
    """A re-fed SAT solver, which also writes DRAT proofs."""

    name = "cadical"
    install = how_to_install("cadical")
    programs = ("cadical",)
    dialect = Dialect(cnf=True)
    takes = FILE_OPTIONS | {"polarity", "var_decay", "cardinality"}
    proof_format = "drat"
    version_pattern = r"(\S+)"

    def arguments(self, optimising: bool) -> list[str]:
        arguments = ["-q"]
        if self.options.polarity in ("positive", "negative"):  # of all variables alike
            arguments.append(f"--phase={int(self.options.polarity == 'positive')}")
        if self.options.var_decay:
            arguments.append(f"--scorefactor={round(1000 * self.options.var_decay)}")
        return arguments

    def refute(self, formula: str, proof: str) -> Ints | None:
        command = self.command(formula, [*self.arguments(optimising=False), "--no-binary"])
        return self.answer_of([*command, proof])


BACKEND = CaDiCaL
