"""From flags or a TOML file to the cells of an experiment."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import tomllib
from functools import cache
from typing import Any, NamedTuple

from fim2opb.engine.options import SearchOptions
from fim2opb.errors import InputError, UsageError
from fim2opb.experiments.generate import generate
from fim2opb.experiments.options import CELL_DEFAULTS, Recipe
from fim2opb.formats.files import replacing, writing
from fim2opb.model.options import ObjectiveOptions
from fim2opb.quantities import exact
from fim2opb.readers.files.source import naming, read_bytes, to_utf8

MOST_CELLS = 100_000


class _CellOptions(SearchOptions, ObjectiveOptions):
    pass


class Cell(NamedTuple):
    """One search of an experiment: a file, and a value for each option."""

    section: str
    path: str
    options: dict[str, Any]
    key: str  # stays the same while the data's content and the options do


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _combinations(axes: dict[str, Any]) -> list[dict[str, Any]]:
    values = [_listed(value) for value in axes.values()]
    combinations = list(itertools.islice(itertools.product(*values), MOST_CELLS + 1))
    if len(combinations) > MOST_CELLS:
        raise UsageError(f"A grid has over {MOST_CELLS:,} cells, the limit. Split it.")
    return [dict(zip(axes, combination, strict=True)) for combination in combinations]


def _generated(recipes: dict[str, Any], folder: str) -> list[str]:
    paths = []
    for given in _combinations(vars(Recipe()) | recipes):
        recipe = Recipe(**given).replace(density=exact(given["density"], "density"))
        name = "generated-" + "-".join(
            f"{key[0]}{float(value):g}" for key, value in vars(recipe).items()
        )
        paths.append(os.path.join(folder, "generated", name + ".txt"))
        with writing(folder):
            os.makedirs(os.path.dirname(paths[-1]), exist_ok=True)
        with replacing(paths[-1]) as file:
            file.writelines(generate(recipe))
    return paths


def _cells(grids: list[dict[str, Any]], data_folder: str, output: str) -> list[Cell]:
    @cache
    def checksum(path: str) -> str:
        with naming(path):
            return hashlib.sha256(read_bytes(path)).hexdigest()

    cells: dict[tuple[str, str, str], Cell] = {}
    for grid in grids:
        axes: dict[str, Any] = CELL_DEFAULTS | grid
        title, variants = str(axes.pop("title", "Results")), _listed(axes.pop("variants", {}))
        paths = [os.path.join(data_folder, name) for name in _listed(axes.pop("data", []))]
        paths += _generated(axes.pop("generate"), output) if "generate" in axes else []
        if not paths:
            raise UsageError(f"The grid {title!r} has no data. Give it `data` or `generate`.")
        for path, variant in itertools.product(paths, variants):
            for options in _combinations(axes | variant):
                _CellOptions(**options)  # checks them before any cell runs
                key = hashlib.sha256(json.dumps([checksum(path), options], sort_keys=True).encode())
                cells[title, path, key.hexdigest()] = Cell(
                    title, path, options, key.hexdigest()[:24]
                )
    return list(cells.values())


def cells_from_flags(
    paths: list[str], axes: dict[str, Any], data_folder: str | None, output: str
) -> list[Cell]:
    """Every combination of the files and the axes' values."""
    return _cells([axes | {"data": paths}], data_folder or "", output)


def cells_from_toml(
    path: str, overrides: dict[str, Any], data_folder: str | None, output: str
) -> list[Cell]:
    """Reads a grid's cells from a TOML file.

    Keys at the top hold for every `[[grid]]`, and flags override both.
    """
    try:
        with naming(path):
            shared = tomllib.loads(to_utf8(read_bytes(path))[0].decode())
        grids = [shared | grid | overrides for grid in _listed(shared.pop("grid", {}))]
        return _cells(grids, os.path.dirname(path) if data_folder is None else data_folder, output)
    except (InputError, UsageError):
        raise
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}. docs/experiments.md shows a grid file.") from None
