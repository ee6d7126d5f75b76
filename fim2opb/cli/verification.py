"""The command `verify`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Argument, Command
from fim2opb.cli.console import Console, show, tell, warn
from fim2opb.cli.listing import snapshot
from fim2opb.cli.options import QuietOption
from fim2opb.cli.signals import abandon, abandonable
from fim2opb.engine.input import Listener
from fim2opb.errors import UsageError
from fim2opb.queries.verify.options import VerifyOptions

_WRONG_LIST = 1


class VerifyFlags(VerifyOptions, QuietOption):
    """A verdict is printed, so there is no `--output`."""


def verify_command(data: str, results: str, options: VerifyFlags) -> int:
    """Prove a list of itemsets right and complete, or name one that is not. Any miner's will do."""
    from fim2opb.queries.verify.query import prepare_verification, proving_nothing_if_stopped
    from fim2opb.queries.verify.verdict import spelt

    if data == results == "-":
        raise UsageError("The data and the results cannot both come from stdin. Name one's file.")
    console = Console(options.quiet)
    with proving_nothing_if_stopped():
        with abandonable():
            query = prepare_verification(data, results, options, Listener(warn, abandon=abandon))
        console.say(query.summary)
        with console.progress(lambda: snapshot(query)):
            verdict = query.verdict_on(results)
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
    )
}
