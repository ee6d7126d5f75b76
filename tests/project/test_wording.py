"""A docstring says first what a thing is, and a class has its name to itself."""

import ast
from collections import Counter

from support import ROOT

MODULES = {path: ast.parse(path.read_text()) for path in (ROOT / "fim2opb").rglob("*.py")}
# A docstring that starts with one of these gives a caveat, and not the thing itself.
CAVEATS = """About Among And As At Before But By Empty Equal For From If In Like None Not Of Once
    Only Or Over Since So Such Those To Under Until While With Without""".split()  # noqa: SIM905


def test_no_docstring_starts_with_a_caveat():
    riddles = [
        f"{path.name}: {node.name}"
        for path, module in MODULES.items()
        for node in ast.walk(module)
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and (ast.get_docstring(node) or "-").split()[0].rstrip(",") in CAVEATS
    ]
    assert not riddles


def test_no_two_classes_share_a_name():
    classes = (node for m in MODULES.values() for node in m.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes if not node.name.startswith("_"))
    assert not [name for name, count in counts.items() if count > 1]
