"""clasp with its settings for crafted instances, as a solver of its own."""

from fim2opb.plugins import Dialect, ExternalBackend


class ClaspCrafty(ExternalBackend):
    programs = ("clasp",)
    install = "Run: apt-get install clasp"
    dialect = Dialect()  # OPB, with ~x and an objective
    integer_bits = 32

    def arguments(self, optimising: bool) -> list[str]:
        return ["--configuration=crafty"]
