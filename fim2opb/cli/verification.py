"""The command `verify`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Argument, Command
from fim2opb.cli.console import Console, show, tell, warn
from fim2opb.cli.options import QuietOption
from fim2opb.cli.signals import abandon, abandonable
from fim2opb.cli.status import snapshot
from fim2opb.errors import LimitReached, SolverError, UsageError
from fim2opb.run import entry
from fim2opb.run.building.input import Listener
from fim2opb.run.options import NOT_FOR_VERIFY, VerifyOptions

_WRONG_LIST = 1


class VerifyFlags(VerifyOptions, QuietOption):
    pass


def verify_command(data: str, results: str, options: VerifyFlags) -> int:
    """Prove a list of itemsets right and complete, or name one that is not. Any miner's will do."""
    from fim2opb.run.verification.verdict import spelt
    from fim2opb.run.verification.verifier import verify

    if data == results == "-":
        raise UsageError("The data and the results cannot both come from stdin. Name one's file.")
    console = Console(options.quiet)
    try:
        with abandonable():
            mining = entry.prepare_verification(
                data, results, options, Listener(warn, abandon=abandon)
            )
        console.say(mining.summary)
        with console.progress(lambda: snapshot(mining.run, counts=False)):
            verdict = verify(mining, results, options.certificate)
    except (LimitReached, SolverError, KeyboardInterrupt):
        tell(entry.PROVES_NOTHING)
        raise
    if not verdict:
        show(f"{verdict.fault}: {spelt(verdict.itemset)}")
        tell(verdict.message)
        return _WRONG_LIST
    show("verified")
    kept = f" The certificate is in {options.certificate}." if options.certificate else ""
    console.say(verdict.message + kept)
    for caveat in verdict.caveats if options.quiet else ():
        warn(caveat)
    return 0


COMMANDS = {
    "verify": Command(
        verify_command,
        (DATA, Argument("results", "The list to check, or - for stdin.")),
        VerifyFlags,
        "baskets.csv maximal.txt -s 5% --certificate proof",
        without=NOT_FOR_VERIFY,
    )
}
