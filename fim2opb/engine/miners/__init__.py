"""The miners of plain itemsets. A kind of query may wrap one, or bring its own."""

from fim2opb.backends.control import Control
from fim2opb.engine.cubes import Miner
from fim2opb.engine.plan import Plan
from fim2opb.model.model import Model


def itemset_miner(model: Model, plan: Plan, control: Control, count_only: bool) -> Miner:
    """The one for the plan's solver. Its steps carry a `Batch`, unless only a count is wanted."""
    if plan.is_native:
        from fim2opb.engine.miners.native_miner import NativeMiner

        return NativeMiner(model, control, count_only)
    if plan.bundles:
        from fim2opb.engine.miners.bundle_miner import BundleMiner

        return BundleMiner(model, plan, control)
    from fim2opb.engine.miners.solver_miner import SolverMiner

    return SolverMiner(model, plan, control)
