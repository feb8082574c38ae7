"""The links and frames that tie the nodes of a tree together."""

from typing import Any

from .node_types import OUTPUT, PRINCIPLED, type_of
from .sockets import SocketKeys


def linked(tree: Any, records: dict[Any, dict[str, Any]], keys: SocketKeys) -> list[dict[str, Any]]:
    """The nodes' records with their links and frames, each after those that it refers to."""
    links = {link.to_socket: link for link in tree.links if link.is_valid}
    outputs = {
        socket: key for node in records for key, socket in keys.sockets(node, outputs=True).items()
    }
    sources: dict[Any, dict[str, tuple[Any, bool]]] = {node: {} for node in records}
    for node in records:
        for key, socket in keys.sockets(node).items():
            source, is_muted = _source_of(socket, links, records)
            if source in outputs:
                sources[node][key] = source, is_muted
    needs = {
        node: [source.node for source, _ in found.values()] + [node.parent] * bool(node.parent)
        for node, found in sources.items()
    }
    indices: dict[Any, int] = {}
    for node in _in_order(needs):
        record = records[node]
        for key, (source, is_muted) in sources[node].items():
            if source.node in indices:
                link = {"node": indices[source.node], "output": outputs[source]}
                record.setdefault("links", {})[key] = link | ({"mute": True} if is_muted else {})
        if node.parent in indices:
            record["frame"] = indices[node.parent]
        indices[node] = len(indices)
    return [records[node] for node in indices]


def _source_of(socket: Any, links: dict[Any, Any], stored: dict[Any, Any]) -> tuple[Any, bool]:
    """The output that feeds an input, or None, and whether the link is muted.

    A node that is not stored is passed over, as if it were muted.
    """
    is_muted = False
    # At most once along each link, in case they form a circle.
    for _ in links:
        if not (link := links.get(socket)):
            break
        is_muted, source = is_muted or link.is_muted, link.from_socket
        if source.node in stored:
            return source, is_muted
        through = (
            each.from_socket for each in source.node.internal_links if each.to_socket == source
        )
        socket = next((each for each in through if each.type == source.type), None)
    return None, False


def _in_order(needs: dict[Any, list[Any]]) -> list[Any]:
    """Each node after those that it needs. Material outputs come last, after their shaders."""
    order, seen = [], set()
    ranks = {PRINCIPLED: 1, OUTPUT: 2}
    roots = sorted(needs, key=lambda node: (ranks.get(type_of(node), 0), node.name))
    stack = [(node, False) for node in reversed(roots)]
    while stack:
        node, is_ready = stack.pop()
        if is_ready:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((each, False) for each in needs[node])]
    return order
