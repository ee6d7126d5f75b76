"""The exceptions that fim2opb raises on purpose. Each message names a cause and a remedy."""

from collections.abc import Iterable

from fim2opb.spelling import with_keywords


class Fim2opbError(Exception):
    """The base class of all errors. `exit_code` is what the command line returns for it."""

    exit_code = 2

    def __init__(self, *args: object) -> None:
        self._marked = str(args[0]) if args else ""
        super().__init__(*(with_keywords(arg) if isinstance(arg, str) else arg for arg in args))


class InputError(Fim2opbError, ValueError):
    """An error in data, an instance, a constraint or a checkpoint, which cannot be read."""


class UsageError(Fim2opbError, ValueError):
    """An option has a bad value, or options cannot work together."""


class OutputError(Fim2opbError):
    """A file cannot be written."""


class LimitReached(Fim2opbError):
    """The time or memory limit stopped the run. What was reported before is valid."""

    exit_code = 3

    def __init__(self, message: str, limit: str = "time") -> None:
        super().__init__(message)
        self.limit = limit


class SolverError(Fim2opbError):
    """A solver is missing, failed, or gave an answer that the data contradicts."""

    exit_code = 4


def marked_message(error: Fim2opbError) -> str:
    """Gives an error's message with its options marked as in `fim2opb.spelling`.

    The error's own text names keywords.
    """
    return error._marked


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known names; or nothing."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    folded = wrong.casefold()[:100]
    near = difflib.get_close_matches(folded, by_folded, n=3)
    near += [name for name in by_folded if folded and folded in name and name not in near]
    return f" Did you mean {' or '.join(repr(by_folded[n]) for n in near[:3])}?" if near else ""
