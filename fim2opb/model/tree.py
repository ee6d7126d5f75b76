"""The syntax tree of a constraint.

Equal trees are one object. A part that is used twice, like the middle of `1 <= x <= 2`, is
therefore visited once, and every pass takes time in proportion to the expression's length.
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from fim2opb.errors import UsageError

DEEPEST_NESTING = 64
_ASSOCIATIVE = ("and", "or", "union", "intersection")
_NO_NESTING = ("compare", "term")


class Node:
    """An operator, with arguments that are nodes or plain values. Make one with `node`."""

    __slots__ = ("__weakref__", "args", "depth", "op")

    def __init__(self, op: str, args: tuple[Any, ...], depth: int) -> None:
        self.op, self.args, self.depth = op, args, depth

    def __reduce__(self) -> tuple[Callable[..., Node], tuple[Any, ...]]:
        return node, (self.op, *self.args)


_nodes: weakref.WeakValueDictionary[tuple[str, tuple[Any, ...]], Node]
_nodes = weakref.WeakValueDictionary()
_nodes_lock = threading.RLock()


def node(op: str, *args: Any) -> Node:
    """Makes a node of the tree. Nested uses of one associative operator become a single node."""
    depth, flat = 0, []
    for arg in args:
        if op in _ASSOCIATIVE and arg.op == op:
            flat += arg.args
            depth = max(depth, arg.depth - 1)
        else:
            flat.append(arg)
            depth = max(depth, arg.depth if isinstance(arg, Node) else 0)
    if op not in _NO_NESTING:
        depth += 1
    if depth > DEEPEST_NESTING + 8:
        raise UsageError(f"A constraint nests over {DEEPEST_NESTING} deep, the limit. Flatten it.")
    made = Node(op, tuple(flat), depth)
    with _nodes_lock:
        return _nodes.setdefault((op, made.args), made)


def walk(tree: Node) -> Iterator[Node]:
    """Each distinct node once, after its arguments."""
    seen = {tree}
    path = [(tree, iter(tree.args))]
    while path:
        for arg in path[-1][1]:
            if isinstance(arg, Node) and arg not in seen:
                seen.add(arg)
                path.append((arg, iter(arg.args)))
                break
        else:
            yield path.pop()[0]


def rewritten(tree: Node, change: Callable[[Node], Node]) -> dict[Node, Node]:
    """What becomes of each node when `change` is applied to all, leaves first."""
    results: dict[Node, Node] = {}
    for part in walk(tree):
        args = [results[arg] if isinstance(arg, Node) else arg for arg in part.args]
        results[part] = change(node(part.op, *args))
    return results


def unshared_size(tree: Node) -> int:
    """The number of nodes, if each is counted at each use."""
    sizes: dict[Node, int] = {}
    for part in walk(tree):
        sizes[part] = 1 + sum(sizes[arg] for arg in part.args if isinstance(arg, Node))
    return sizes[tree]
