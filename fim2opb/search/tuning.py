"""What `auto` means for polarity and encoding. docs/paper.md has the measurements."""

from __future__ import annotations

from fim2opb.backends.base import Backend
from fim2opb.model.model import Model
from fim2opb.options import EncodeOptions, SolveOptions


def encoding_for(model: Model) -> str:
    return "clausal"


def resolve(
    model: Model, solve: SolveOptions, encode: EncodeOptions, backend: type[Backend]
) -> tuple[SolveOptions, EncodeOptions]:
    chosen = {"polarity": "negative" if encode.dual else "positive", "transaction_polarity": "none"}
    lacking = backend.live_tuning if solve.removal == "rewrite" else frozenset()
    polarities = {
        option: value if option in backend.takes - lacking else "none"
        for option, value in chosen.items()
        if getattr(solve, option) in (None, "auto")
    }
    if encode.encoding in (None, "auto"):
        encode = encode._replace(encoding=encoding_for(model))
    return solve._replace(**polarities), encode  # type: ignore[arg-type]
