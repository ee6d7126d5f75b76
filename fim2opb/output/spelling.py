"""Items' names in each kind of output, so that users' text stays text."""

import re

_NEEDS_QUOTES = re.compile(r"""[\s"'\\()\[\]|]|^#""")
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def json_text(name: str) -> str:
    """Writes a name as a JSON string.

    It is readable in any script, but has nothing that a reader could take for a line break.
    """
    import json

    text = json.dumps(name, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(name)


def fimi_name(name: str) -> str:
    """Spells a name, quoted where it could be taken for two items, a support or a comment."""
    plain = name.isalnum() or (name and name.isprintable() and not _NEEDS_QUOTES.search(name))
    return name if plain else json_text(name)


def csv_name(name: str) -> str:
    """Spells a name for use inside a quoted cell.

    Quotes of its own keep `=1+1` from being a formula.
    """
    return (json_text(name) if name.startswith(_FORMULA_STARTS) else fimi_name(name)).replace(
        '"', '""'
    )


def csv_cell(name: str) -> str:
    """Spells a name that fills a quoted cell alone: as it is, unless it could be a formula."""
    is_plain = name.isprintable() and not name.startswith((*_FORMULA_STARTS, '"'))
    return (name if is_plain else json_text(name)).replace('"', '""')


def shown_name(name: str) -> str:
    """Spells a name for people, quoted only if it could pass for two items or is no plain text."""
    is_plain = name.isprintable() and ", " not in name and "=>" not in name and name[:1] != '"'
    return name if is_plain else json_text(name)
