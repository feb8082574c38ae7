"""The flags that hide a collection: its own, and those of its places in the view layer."""

from collections import defaultdict
from collections.abc import Container
from typing import Any, NamedTuple

import bpy

from ...core.records import Setting, read_settings

COLLECTION_SETTINGS = (
    Setting("hide_viewport", "hide_viewport", False),
    Setting("hide_render", "hide_render", False),
    Setting("hide_select", "hide_select", False),
    Setting("color_tag", "color_tag", "NONE"),
    Setting("instance_offset", "instance_offset", (0.0, 0.0, 0.0)),
)
LAYER_SETTINGS = (
    Setting("exclude", "exclude", False),
    Setting("hide", "hide_viewport", False),
    Setting("holdout", "holdout", False),
    Setting("indirect_only", "indirect_only", False),
)
# Not "exclude": a collection can be included although the one above it is not.
_INHERITED = ("hide_viewport", "hide_render", "hide", "holdout", "indirect_only")
# The flags that hide a collection in the viewport ("hide"), and in renders ("hide_render").
_WAYS_TO_HIDE = {
    "hide": {"exclude", "hide", "hide_viewport"},
    "hide_render": {"exclude", "hide_render"},
}


def inherit(above: Container[str], own: dict[str, Any]) -> dict[str, Any]:
    return {key: True for key in _INHERITED if key in above} | own


def hidden_by(flags: dict[str, Any]) -> set[str]:
    """Of "hide" and "hide_render", those that the flags amount to."""
    return {key for key, ways in _WAYS_TO_HIDE.items() if not ways.isdisjoint(flags)}


class _Place(NamedTuple):
    """The flags of a layer collection alone, and with its collection's and those from above."""

    own: dict[str, Any]
    effective: dict[str, Any]


class Places:
    """Each collection's places in the view layer. It is hidden only if it is hidden in all."""

    def __init__(self) -> None:
        root = bpy.context.view_layer.layer_collection
        self._places: dict[Any, list[_Place]] = defaultdict(list)
        self._places[root.collection].append(_Place({}, {}))
        unvisited: list[tuple[Any, dict[str, Any]]] = [(root, {})]
        while unvisited:
            parent, above = unvisited.pop()
            for layer in parent.children:
                own = read_settings(layer, LAYER_SETTINGS)
                flags = inherit(above, own | read_settings(layer.collection, COLLECTION_SETTINGS))
                self._places[layer.collection].append(_Place(own, flags))
                unvisited.append((layer, flags))

    def own_flags(self, collection: Any) -> dict[str, Any]:
        layers = [place.own for place in self._places.get(collection, ())]
        differ = any(flags != layers[0] for flags in layers)
        return _common(layers) | (self._hidden_differently(collection) if differ else {})

    def inherited_flags(self, collection: Any) -> dict[str, Any]:
        """For a collection that is stored without those above it, which may be what hides it."""
        shared = _common([place.effective for place in self._places.get(collection, ())])
        return inherit(shared, self._hidden_differently(collection))

    def hidden_objects(self, objects: set[Any]) -> dict[Any, set[str]]:
        """For those in the scene, `hidden_by` all their collections."""
        found: dict[Any, set[str]] = {}
        for collection in self._places:
            ways = self._hidden_everywhere(collection)
            for obj in objects.intersection(collection.objects):
                found[obj] = ways & found.get(obj, ways)
        return found

    def _hidden_everywhere(self, collection: Any) -> set[str]:
        ways = [hidden_by(place.effective) for place in self._places.get(collection, ())]
        return set.intersection(*ways) if ways else set()

    def _hidden_differently(self, collection: Any) -> dict[str, Any]:
        """Flags for a collection that is hidden in all its places, but not by the same flag."""
        shared = _common([place.effective for place in self._places.get(collection, ())])
        return dict.fromkeys(sorted(self._hidden_everywhere(collection) - hidden_by(shared)), True)


def _common(flags: list[dict[str, Any]]) -> dict[str, Any]:
    return {key: True for key in (flags[0] if flags else ()) if all(key in f for f in flags)}


def write_layer_flags(flags: dict[Any, list[bool]]) -> None:
    """Set `LAYER_SETTINGS`, by collection, in each of its places.

    After a flag is assigned Blender rebuilds the view layer, in a time that grows with the square
    of the number of collections. `foreach_set` causes no rebuild, so one at the end does for all.
    """
    if not flags:
        return
    layers = [bpy.context.view_layer.layer_collection]
    changed: Any = None
    for parent in layers:
        children = list(parent.children)
        layers += children
        wanted = [flags.get(layer.collection) for layer in children]
        for index, (_, name, _) in enumerate(LAYER_SETTINGS if any(wanted) else ()):
            pairs = zip(children, wanted, strict=True)
            values = [own[index] if own else getattr(layer, name) for layer, own in pairs]
            parent.children.foreach_set(name, values)
        changed = next((layer for layer in children if layer.collection in flags), changed)
    if changed:
        changed.holdout = changed.holdout
