"""The subtype constraints between variables, as a graph.

Most have a handful of nodes and live for one `let`, where networkx's own graphs cost more than
the solving does.
"""

from typing import Generic, TypeVar

E = TypeVar("E")


class Graph(Generic[E]):
    def __init__(self) -> None:
        self.pred: dict[str, dict[str, E]] = {}
        self.succ: dict[str, dict[str, E]] = {}

    def add(self, lower: str, upper: str, edge: E) -> None:
        pred, succ = self.pred, self.succ
        if lower not in succ:
            pred[lower], succ[lower] = {}, {}
        if upper not in succ:
            pred[upper], succ[upper] = {}, {}
        succ[lower][upper] = pred[upper][lower] = edge

    def discard(self, lower: str, upper: str) -> None:
        if upper in self.succ.get(lower, ()):
            del self.succ[lower][upper], self.pred[upper][lower]

    def pop(self, name: str) -> list[E]:
        """Remove a node, and give its edges."""
        into, out = self.pred.pop(name), self.succ.pop(name)
        for lower in into:
            del self.succ[lower][name]
        for upper in out:
            del self.pred[upper][name]
        return [*into.values(), *out.values()]

    def cycles(self) -> list[list[str]]:
        """The strongly connected components that have more than one node."""
        waiting = {name: len(lowers) for name, lowers in self.pred.items()}
        sources = [name for name, count in waiting.items() if not count]
        for name in sources:
            for upper in self.succ[name]:
                waiting[upper] -= 1
                if not waiting[upper]:
                    sources.append(upper)
        if len(sources) == len(waiting):
            return []
        import networkx

        rest: networkx.DiGraph[str] = networkx.DiGraph()
        rest.add_edges_from((n, upper) for n in waiting if waiting[n] for upper in self.succ[n])
        return [sorted(c) for c in networkx.strongly_connected_components(rest) if len(c) > 1]

    def components(self) -> list[list[str]]:
        """The weakly connected components that have more than one node."""
        found, seen = [], set()
        for name, uppers in self.succ.items():
            if name not in seen and (uppers or self.pred[name]):
                seen.add(name)
                members = [name]
                for each in members:
                    for other in (*self.pred[each], *self.succ[each]):
                        if other not in seen:
                            seen.add(other)
                            members.append(other)
                found.append(sorted(members))
        return found


class Partition:
    """Union-find, where `partition[name]` is the representative."""

    def __init__(self) -> None:
        self.parents: dict[str, str] = {}

    def __getitem__(self, name: str) -> str:
        parents = self.parents
        while name in parents:
            parent = parents[name]
            parents[name] = name = parents.get(parent, parent)
        return name

    def union(self, one: str, other: str) -> None:
        one, other = self[one], self[other]
        if one != other:
            self.parents[other] = one
