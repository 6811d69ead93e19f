"""The objects that a graph's nodes stand for."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

# Until so many nodes have been looked up, searching the names is quicker than making a dict of them all.
_SEARCHES = 16


class Nodes:
    """Without `names`, node i is `objects[i]`. With them, it is its name; as an integer; or the object of that number.

    Names come from the library in one piece, each with a zero after it, and become objects only when asked for.
    """

    def __init__(
        self, count: int, names: bytes | None = None, integers: bool = False, objects: Sequence[Any] | None = None
    ) -> None:
        self.count, self.names, self.integers, self.objects = count, names, integers, objects
        self._searches = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Nodes, (self.count, self.names, self.integers, self.objects)

    def _object_named(self, name: str) -> Any:
        return self.objects[int(name)] if self.objects is not None else int(name) if self.integers else name

    @cached_property
    def all(self) -> Sequence[Any]:
        if self.names is None:
            assert self.objects is not None
            return self.objects
        names = self.names[:-1].decode(errors="surrogateescape").split("\0")
        return list(map(self._object_named, names)) if self.integers or self.objects is not None else names

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        return dict(zip(self.all, range(self.count), strict=True))

    def find(self, node: Hashable) -> int | None:
        if self.names is None and isinstance(self.objects, range) and type(node) is int:
            return node if 0 <= node < self.count else None
        self._searches += 1
        plain = type(node) is int if self.integers else type(node) is str and node.isprintable()
        if self.names is None or self.objects is not None or self._searches > _SEARCHES or not plain:
            return self._numbers.get(node)
        name = f"\0{node}\0".encode()
        if self.names.startswith(name[1:]):
            return 0
        at = self.names.find(name)
        return None if at < 0 else self.names.count(b"\0", 0, at + 1)

    def numbers_of(self, nodes: Sequence[Any]) -> list[int] | None:
        """At a dict's speed, if each is an int or a str that is a node."""
        kinds = set(map(type, nodes))
        if self.names is None and isinstance(self.objects, range):
            return list(nodes) if kinds == {int} and 0 <= min(nodes) <= max(nodes) < self.count else None
        try:
            quick = kinds <= {int, str} and len(nodes) > _SEARCHES
            return list(map(self._numbers.__getitem__, nodes)) if quick else None
        except KeyError:
            return None

    def number_of(self, node: Hashable) -> int:
        number = self.find(node)
        if number is not None:
            return number
        hint = (
            "; the names in a file are text" if not isinstance(node, str) and self.find(str(node)) is not None else ""
        )
        raise ValueError(f"the graph has no node {node!r}{hint}")
