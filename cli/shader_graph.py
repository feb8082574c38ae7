"""Read a material's nodes as a renderer does: across reroutes, muted nodes and groups."""

from collections.abc import Iterator
from typing import Any, NamedTuple

# Groups that hold each other twice over can ask for billions.
_MOST_STEPS = 100_000


class TooManyNodesError(Exception):
    pass


class Port(NamedTuple):
    """A socket, and the group nodes that lead to its tree from the material's."""

    socket: Any
    groups: tuple[Any, ...] = ()

    @property
    def node(self) -> Any:
        return self.socket.node

    @property
    def is_constant(self) -> bool:
        """For a source: whether its value is the socket's own."""
        return not self.socket.is_output or self.node.type in ("RGB", "VALUE")

    def input(self, key: int | str) -> "Port":
        return Port(self.node.inputs[key], self.groups)

    def inputs(self) -> list["Port"]:
        return [Port(each, self.groups) for each in self.node.inputs if each.enabled]

    def bypass(self) -> "Port | None":
        """The input that the node passes on to this output when it is muted."""
        if self.node.type == "REROUTE":
            return self.input(0)
        links = (link for link in self.node.internal_links if link.to_socket == self.socket)
        return next((Port(link.from_socket, self.groups) for link in links), None)


class ShaderGraph:
    """The links must not change while it is in use. Its methods raise TooManyNodesError."""

    def __init__(self) -> None:
        self._links: dict[Any, dict[Any, Any]] = {}
        self._steps = 0

    def source(self, port: Port) -> Port:
        """The output that feeds an input, or else the input whose own value it gets."""
        holder = port
        while socket := self._linked_to(port.socket):
            output, node = Port(socket, port.groups), socket.node
            if node.mute or node.type == "REROUTE":
                before = output.bypass()
            elif node.type == "GROUP":
                nodes = node.node_tree.nodes if node.node_tree else ()
                ends = (n for n in nodes if n.type == "GROUP_OUTPUT" and n.is_active_output)
                before = _counterpart(socket, next(ends, None), (*port.groups, node))
                holder = before or holder
            elif node.type == "GROUP_INPUT" and port.groups:
                before = _counterpart(socket, port.groups[-1], port.groups[:-1])
                # An input that shows no value, such as a normal, stands for the default.
                holder = before if before and not before.socket.hide_value else holder
            else:
                return output
            if before is None:
                break
            port = before
        return holder

    def constant(self, port: Port) -> Any:
        """The value of an input, or None if it varies."""
        source = self.source(port)
        return getattr(source.socket, "default_value", None) if source.is_constant else None

    def behind(self, inputs: list[Port], kind: str | None = None) -> Iterator[Port]:
        """The outputs that lead to these, nearest first; perhaps only through one kind of input."""
        ports, seen = list(inputs), set()
        for source in map(self.source, ports):
            if not source.is_constant and source not in seen:
                seen.add(source)
                ports += [each for each in source.inputs() if kind in (None, each.socket.type)]
                yield source

    def has_image(self, port: Port) -> bool:
        return any(each.node.type == "TEX_IMAGE" for each in self.behind([port]))

    def _linked_to(self, socket: Any) -> Any:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise TooManyNodesError
        if (tree := socket.id_data) not in self._links:
            links = (link for link in tree.links if link.is_valid and not link.is_muted)
            self._links[tree] = {link.to_socket: link.from_socket for link in links}
        return self._links[tree].get(socket)


def _counterpart(output: Any, node: Any, groups: tuple[Any, ...]) -> Port | None:
    """The input of `node` that is the same socket of a group, seen from the other side."""
    inputs = (each for each in getattr(node, "inputs", ()) if each.identifier == output.identifier)
    return next((Port(each, groups) for each in inputs), None)
