"""Whether two materials look the same, judged by their records."""

import hashlib
import json
from typing import Any

from .node_types import APPEARANCE, OUTPUT

_NOT_SEEN = {*APPEARANCE, "name", "width", "frame", "active", "file"}
_OUTPUTS = (OUTPUT, "GroupOutput", "OutputAOV")


class LookDigests:
    """Digests leave out names, layout, reroutes, and nodes that lead to no output.

    The records of `images` and `groups` may be added to later.
    """

    def __init__(self, images: list[dict[str, Any]], groups: list[dict[str, Any]]) -> None:
        self._images, self._groups = images, groups
        self._of_groups: list[str] = []

    def of_material(self, record: dict[str, Any]) -> str:
        for group in self._groups[len(self._of_groups) :]:
            self._of_groups.append(_digest(self._of_tree(group["tree"])))
        tree = record.get("tree", [])
        if nodes := record.get("nodes"):
            surface = {"node": len(nodes) - 1, "output": "BSDF"}
            tree = [*nodes, {"type": OUTPUT, "links": {"Surface": surface}}]
        return _digest(record | {"nodes": None, "tree": self._of_tree(tree)})

    def _of_tree(self, nodes: list[dict[str, Any]]) -> list[str]:
        """The digests of the outputs, each with all that feeds it."""
        looks: list[dict[str, Any]] = []
        digests: list[str] = []
        outputs = []
        for node in nodes:
            look: dict[str, Any] = _seen(node) | {"links": {}}
            for key, link in node.get("links", {}).items():
                source = looks[link["node"]]
                if "mute" not in link:
                    rerouted = source["type"] == "Reroute" and source["links"].get("Input")
                    look["links"][key] = rerouted or [digests[link["node"]], link["output"]]
            if "image" in node:
                look["image"] = _seen(self._images[node["image"]])
            if "group" in node:
                look["group"] = self._of_groups[node["group"]]
            looks.append(look)
            digests.append(_digest(look))
            if node["type"] in _OUTPUTS or self._is_for_exporters(node):
                outputs.append(digests[-1])
        return sorted(outputs)

    def _is_for_exporters(self, node: dict[str, Any]) -> bool:
        """A group without outputs, such as the one from which glTF takes occlusion."""
        items = self._groups[node["group"]]["interface"] if "group" in node else ()
        return bool(items) and not any("in_out" in item for item in items)


def is_untouched(record: dict[str, Any]) -> bool:
    """Whether a material is as Blender makes it. The default Subsurface Scale varies by version."""
    return record.keys() <= {"nodes"} and all(
        _seen(node).keys() <= {"type", "values"}
        and node.get("values", {}).keys() <= {"Subsurface Scale"}
        for node in record.get("nodes", ())
    )


def _seen(record: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in record.items() if key not in _NOT_SEEN}


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
