"""MiniSat+, which translates pseudo-Boolean constraints to clauses."""

from fim2opb.backends.base import BundleSizes
from fim2opb.backends.external import FILE_OPTIONS, ExternalBackend
from fim2opb.formats.formula import Dialect
from fim2opb.system import how_to_install


class MiniSatPlus(ExternalBackend):
    """The paper's solver. It translates each file to CNF, and takes no negated literals."""

    name = "minisatp"
    install = how_to_install("minisat+")
    programs = ("minisat+", "minisatp")
    dialect = Dialect(positive_literals=True)
    bundle_sizes = BundleSizes(cube=32, call=3_000)
    takes = FILE_OPTIONS | {"polarity", "transaction_polarity", "branch_on_items"}
    goal_arguments = ("-first", "-ps+")
    # No sorting networks: for some unequal weights, they admit a sum below the degree.
    unequal_weight_arguments = ("-sort-thres=0",)
    heavy_weight_arguments = ("-ca",)  # adders; by default it may never finish translating
    # BDDs for all but the largest sums; and for the objective, whose weights are equal, a sorter.
    bundle_arguments = ("-bdd-thres=30", "-sort-thres=0", "-gs")
    version_arguments = ("--help",)
    version_pattern = r"MiniSat\+ ([\d.]*\d)"

    def arguments(self, optimising: bool) -> list[str]:
        arguments = ["-v0"]
        if optimising and self.options.polarity in ("positive", "negative"):
            towards_goal = (self.options.polarity == "positive") != self.encode.dual
            arguments.append("-ps+" if towards_goal else "-ps-")
        # The nearest that MiniSat+ has: no decisions on the variables of its own translation.
        return [*arguments, "-p"] if self.options.branch_on_items else arguments


BACKEND = MiniSatPlus
