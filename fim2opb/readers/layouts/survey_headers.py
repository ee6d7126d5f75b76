"""Headers of several rows, as survey tools write them or as `--header-rows` declares them."""

from __future__ import annotations

import re

_NO_OPTION = ("Response", "Open-Ended Response")  # SurveyMonkey's, under a question with one column
_IMPORT_ID = r"""\{["']ImportId["']:"""  # Qualtrics' third row
_OWN_COLUMNS = (
    r"(Start|End|Recorded)Date|Status$|IPAddress|Progress$|Duration \(|Finished$|ResponseI[dD]"
    r"|Recipient|ExternalRef|Location|DistributionChannel|UserLanguage"
)


def survey_header_height(rows: list[list[str]]) -> int:
    """Counts the header rows of a survey's export. Returns 0 for any other table."""
    first, second, *below = rows
    if below and re.match(_IMPORT_ID, below[0][0]):
        return 3
    if (first[0], second[0].replace(" ", "")) in (("V1", "ResponseID"), ("StartDate", "StartDate")):
        return 2
    # SurveyMonkey's second row has no respondent, and an option under each title that is empty.
    lacks_an_id = first[0] and not second[0] and all(row[0] for row in below[:20])
    options = [option for title, option in zip(first, second, strict=True) if not title]
    has_options = len(options) > 1 and all(options) and len(below) > 2
    return 2 if lacks_an_id and (has_options or any(word in _NO_OPTION for word in second)) else 0


def joined_titles(rows: list[list[str]]) -> list[str]:
    """Names each column by its rows, such as `What did you drink? - Tea`.

    An empty upper cell continues the one to its left.
    """
    rows = [row for row in rows if not re.match(_IMPORT_ID, row[0])] or rows
    is_qualtrics = rows[0][0] in ("V1", "StartDate")
    titles, above = [], [""] * len(rows)
    for column in zip(*rows, strict=True):
        start = next((level for level, word in enumerate(column) if word), 0)
        above = [*above[:start], *column[start:]]
        parts = [word for word in dict.fromkeys(above) if word]
        if is_qualtrics and len(parts) > 1 and not re.match(r"Q\w*\d", parts[0]):
            # Its own columns have a code and a label that say the same.
            is_code = re.fullmatch(r"V\d+", parts[0])
            is_own = re.match(_OWN_COLUMNS, parts[0])
            parts = parts[1:] if is_code else parts[:1] if is_own else parts
        titles.append(
            " - ".join(parts[:1] + [word for word in parts[1:] if word not in _NO_OPTION])
        )
    return titles
