"""Writes docs/options.md from the options' declarations. `make docs` runs this."""

from __future__ import annotations

from fim2opb.cli.app import COMMANDS, command_named
from fim2opb.cli.command import PANELS, spellings
from fim2opb.declarations import COMMON, Kind, Option
from fim2opb.spelling import with_flags

_INTRODUCTION = """# Options

A Python keyword, and a key of a bench grid, is the option's name with `_` for `-`: `--min-size 2`
is `min_size=2`, and `--no-reduce` is `reduce=False`. A repeatable option takes one value or a list.
Python has `write(path, format)` and `count()` in place of `--output`, `--format` and `--count`.

## Names that look alike

- `--measure` is the one score by which `contrast` ranks its patterns. `--measures` adds columns to
  the output of `rules`.
- `--maximize` asks for the best itemsets, by a sum of your own. `--objective lsm` only makes
  `compile` write the paper's objective, which is as many items as possible.
- `--class-col` names a column, and keeps it as the class. `--label` throws the first or the last
  column away.
- `rules` lists every rule above your thresholds. `associations` needs none, and gives a few
  findings that differ and are not noise.
- `contrast` ranks patterns for a class, so its best ten may say nearly the same. `subgroups` gives
  a few findings that differ and are not noise, for a class or a number.
"""


def _row(name: str, option: Option, commands: list[str]) -> str:
    names = spellings(name, option)
    if option.kind is Kind.TOGGLE:
        names.append(f"--no-{names[-1][2:]}")
    names[-1] = f"{names[-1]} {option.metavar}".strip()
    meaning = with_flags(option.explanation()).replace("<", "&lt;")
    cells = (", ".join(f"`{each}`" for each in names), meaning, ", ".join(commands))
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def reference_page() -> str:
    """A table for each panel of the help, which names the commands that take an option."""
    commands_of: dict[tuple[str, str], list[str]] = {}
    options: dict[tuple[str, str], Option] = {}
    for command in COMMANDS:
        for name, option in command_named(command).offered().items():
            options[name, option.explanation()] = option
            commands_of.setdefault((name, option.explanation()), []).append(command)
    lines = [_INTRODUCTION]
    for panel in dict.fromkeys([*PANELS, *(option.panel for option in options.values())]):
        title = "Common" if panel == COMMON else panel
        lines += [f"## {title}", "", "| option | meaning | commands |", "|---|---|---|"]
        lines += [
            _row(key[0], option, commands_of[key])
            for key, option in options.items()
            if option.panel == panel
        ]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference_page(), end="")
