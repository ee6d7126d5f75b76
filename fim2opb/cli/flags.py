"""Every option once, with its help. Commands pick theirs by name."""

from __future__ import annotations

from typing import Any, NamedTuple


class Flag(NamedTuple):
    kind: Any  # str, int, float, list, bool; or None for a --flag/--no-flag pair
    help: str
    metavar: str | None = None
    short: str | None = None
    default: Any = None


Groups = dict[str, dict[str, Flag]]

GROUPS: Groups = {
    "Query": {
        "min_support": Flag(
            str, "10% (the default), a fraction 0.05 or a count 12.", "SUPPORT", "-s"
        ),
        "target": Flag(str, "Which itemsets. Default: maximal; for compile, all."),
        "top": Flag(int, "The K most frequent. Without -s: closed ones, at any support.", "K"),
        "k": Flag(int, "How many patterns make a set.", "K"),
    },
    "Rules": {
        "min_confidence": Flag(str, "Default: 0.8.", "C"),
        "min_lift": Flag(str, "Keep rules with at least this lift.", "L"),
        "antecedent": Flag(list, "The left side holds this item. Repeatable.", "ITEM"),
        "consequent": Flag(list, "The right side holds this item. Repeatable.", "ITEM"),
        "max_consequent": Flag(int, "At most this many items on the right side.", "N"),
    },
    "Constraints": {
        "min_size": Flag(int, "At least this many items.", "N"),
        "max_size": Flag(int, "At most this many items.", "N"),
        "max_support": Flag(str, "At most this support.", "SUPPORT"),
        "include": Flag(list, "Only itemsets with this item. Repeatable.", "ITEM"),
        "exclude": Flag(list, "Remove this item from the data. Repeatable.", "ITEM"),
        "where": Flag(list, "Such as: (milk or yogurt) and not soda and sum(price) <= 20", "EXPR"),
        "item_data": Flag(str, "A table of items and their numbers, for sum() and avg().", "FILE"),
    },
    "Input": {
        "input_format": Flag(str, "Default: detected."),
        "separator": Flag(
            str, "space, tab, comma, semicolon or a character. Default: detected.", "SEP"
        ),
        "header": Flag(None, "Whether the first row holds titles. Default: detected."),
        "id_column": Flag(None, "Whether rows start with a transaction id. Default: detected."),
        "label": Flag(str, "Drop this column, the class."),
        "transaction_col": Flag(
            list, "Long tables: a column that names the transaction. Repeatable.", "COLUMN"
        ),
        "item_col": Flag(str, "Long tables: the column of items.", "COLUMN"),
        "drop_col": Flag(list, "Leave out this column, by title or number. Repeatable.", "COLUMN"),
        "bins": Flag(int, "Bins for a numeric column; 0 keeps the values. Default: 4.", "N"),
        "binning": Flag(str, "Bins of equal frequency (the default) or width."),
        "decimal": Flag(str, "The decimal mark. Default: detected."),
        "ignore_case": Flag(bool, "Merge names that differ only in case."),
        "text_encoding": Flag(
            str, "Such as cp1250. Default: UTF-8, UTF-16 or Windows-1252.", "NAME"
        ),
        "skip_lines": Flag(int, "Ignore this many lines at the top.", "N"),
        "sheet": Flag(str, "The sheet of a workbook. Default: the first with data.", "NAME"),
    },
    "Output": {
        "output": Flag(
            str, "Write here and not to stdout. The ending picks the format.", "FILE", "-o"
        ),
        "format": Flag(str, "Default: from the ending of -o, else fimi (csv for rules)."),
        "count": Flag(bool, "Print the number of results alone."),
        "limit": Flag(int, "Stop after this many results.", "N"),
        "sort": Flag(bool, "Most frequent first; rules by confidence."),
        "transactions": Flag(bool, "List each itemset's transactions."),
        "stats": Flag(str, "Write counts, times, options and versions as JSON.", "FILE"),
        "quiet": Flag(bool, "Print only results, warnings and errors.", short="-q"),
    },
    "Encoding": {
        "encoding": Flag(str, "Of coverage. Default: auto; for compile, clausal."),
        "positive_literals": Flag(bool, "Write no ~x. MiniSat+ needs that in a compiled file."),
        "cardinality": Flag(str, "How CNF counts. Default: totalizer."),
        "reduce": Flag(
            None, "Drop infrequent items, merge equal rows. Default: on; for compile, off."
        ),
        "dual": Flag(bool, "Models are the infrequent itemsets."),
        "size_limit": Flag(str, "Refuse a formula larger than this. Default: 1G.", "SIZE"),
        "objective": Flag(str, "Write LSM's objective: as many items as possible."),
        "extended_header": Flag(bool, "Add #equal= and intsize=, for newer RoundingSat."),
    },
    "Solver and search": {
        "solver": Flag(str, "Default: native. `fim2opb solvers` shows what is installed."),
        "solver_path": Flag(str, "The solver's program or jar.", "PATH"),
        "solver_command": Flag(str, "Any other solver, such as 'mysolver {file}'.", "COMMAND"),
        "solver_dialect": Flag(
            str,
            "What it reads: opb, cnf, positive-literals, extended-header, no-objective.",
            "WORDS",
        ),
        "solver_arg": Flag(list, "Passed on to the solver. Repeatable.", "ARG"),
        "search": Flag(str, "Default: allsat where the solver can, else cmg."),
        "blocking": Flag(str, "Default: compact where that is sound, else items."),
        "removal": Flag(str, "How a demand is taken back. Default: the solver's best."),
        "faithful": Flag(bool, "The paper's algorithm as printed: no growing, cubes or reduction."),
        "grow": Flag(None, "Grow each model on the data, in place of β-searches. Default: on."),
        "split": Flag(None, "Cut the problem into cubes. Default: when it is large."),
        "render_once": Flag(None, "Keep the text of a re-fed formula. Default: on."),
        "keep_files": Flag(str, "Keep each search's instance and answer here.", "DIR"),
    },
    "Tuning": {
        "polarity": Flag(str, "The value that the solver tries first for an item."),
        "transaction_polarity": Flag(str, "The same for a transaction."),
        "branch_on_items": Flag(bool, "Decide item variables only."),
        "var_decay": Flag(float, "Decay of variable activity, from 0.5 to below 1.", "F"),
        "clause_decay": Flag(float, "Decay of clause activity.", "F"),
    },
    "Resources": {
        "jobs": Flag(int, "Threads or solvers at once. Default: all cores.", "N", "-j"),
        "timeout": Flag(str, "Seconds, or 5m, 2h.", "TIME"),
        "memory_limit": Flag(str, "For all processes together: megabytes, or 2G.", "SIZE"),
        "checkpoint": Flag(str, "Save progress here; the same command then carries on.", "DIR"),
        "scheduler": Flag(str, "Send the work to this Dask cluster.", "ADDRESS"),
    },
}


def pick(*names: str) -> Groups:
    return {
        title: {name: group[name] for name in group if name in names}
        for title, group in GROUPS.items()
    }
