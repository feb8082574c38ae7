"""Collections: their nesting, objects and visibility, and the empties that instance them."""

from collections import defaultdict
from typing import Any

import bpy

from ...core import FormatError, Scene
from ...core.records import Nesting, Record, Warnings, read_settings
from ...core.steps import Steps
from .custom_properties import read_custom, write_custom
from .layers import (
    COLLECTION_SETTINGS,
    LAYER_SETTINGS,
    Places,
    hidden_by,
    inherit,
    write_layer_flags,
)
from .new_blocks import NewBlocks

# Twice what a file can hold, and within what Python can recurse.
_DEEPEST = 200


def instanced_collection(obj: Any) -> Any:
    is_instancer = obj.type == "EMPTY" and obj.instance_type == "COLLECTION"
    return obj.instance_collection if is_instancer else None


def objects_in(collection: Any) -> set[Any]:
    """Blender's `all_objects` takes time that grows with the square of their number."""
    return {obj for each in collections_in(collection) for obj in each.objects}


def collections_in(collection: Any) -> set[Any]:
    """It and all below it. `children_recursive` lists one again for each of its places."""
    found, unvisited = {collection}, [collection]
    while unvisited:
        children = set(unvisited.pop().children) - found
        found |= children
        unvisited += children
    return found


class CollectionReader:
    """The collections that hold the chosen objects, and those that these objects instance.

    With `top`, that collection is the only outermost one. `homes` has each object to store, chosen
    or instanced, with the indices of its collections; None stands for the scene's own.
    """

    def __init__(self, chosen: list[Any], top: Any, warnings: Warnings) -> None:
        self.homes: dict[Any, list[int | None]] = defaultdict(list)
        self._chosen, self._warnings = set(chosen), warnings
        self._records: list[dict[str, Any]] = []
        self._indices: dict[tuple[Any, bool], int] = {}
        self._unvisited = sorted(chosen, key=lambda obj: obj.name_full)
        self._places = Places()

        root = bpy.context.scene.collection
        # A selection leaves out the collections that it has nothing in.
        self._keeps_empty = self._chosen.issuperset(objects_in(top or root))
        if top:
            self._outermost = [self._add(top, False)]
            self._records[0] |= self._places.inherited_flags(top)
        else:
            self._outermost = self._add_children(root, False)
        loose = set() if top else set(root.objects)
        for obj in chosen:
            if obj in loose or obj not in self.homes:
                self.homes[obj].append(None)
        self._hidden = self._show_as_elsewhere()
        self._instanced = {}
        while self._unvisited:
            obj = self._unvisited.pop()
            if collection := instanced_collection(obj):
                self._instanced[obj] = self._add(collection, True)

    def object_record(self, obj: Any) -> dict[str, Any]:
        record = {} if self.homes[obj] == [None] else {"collections": self.homes[obj]}
        return record | ({"instance": self._instanced[obj]} if obj in self._instanced else {})

    def hidden_flags(self, obj: Any) -> dict[str, Any]:
        """Flags that an object needs to stay hidden, which in Blender its collections have."""
        return dict.fromkeys(self._hidden.get(obj, ()), True)

    def add_to(self, scene: Scene) -> None:
        """Call this once the scene has its objects."""
        if self._records:
            scene.properties |= {"collections": self._records, "children": self._outermost}
            records = [Record(stored.properties, "") for stored in scene.objects]
            Nesting(Record(scene.properties, ""), records).check(ValueError)

    def _add(self, collection: Any, whole: bool, depth: int = 0) -> int:
        """A collection of which only a part is chosen is stored again, whole, for its instances."""
        if depth > _DEEPEST:
            raise ValueError("The collections are nested too deeply; store an inner one.")
        whole = whole or self._chosen.issuperset(objects_in(collection))
        if (collection, whole) in self._indices:
            return self._indices[collection, whole]
        index = self._indices[collection, whole] = len(self._records)
        record = {"name": collection.name} | read_settings(collection, COLLECTION_SETTINGS)
        record |= self._places.own_flags(collection) | read_custom(collection, self._warnings)
        self._records.append(record)
        for obj in collection.objects:
            if obj not in self._chosen and whole:
                self._unvisited.append(obj)
            if obj in self._chosen or whole:
                self.homes[obj].append(index)
        if children := self._add_children(collection, whole, depth + 1):
            record["children"] = children
        return index

    def _add_children(self, collection: Any, whole: bool, depth: int = 0) -> list[int]:
        return [
            self._add(child, whole, depth)
            for child in collection.children
            if whole or self._keeps_empty or not self._chosen.isdisjoint(objects_in(child))
        ]

    def _show_as_elsewhere(self) -> dict[Any, set[str]]:
        """Keep objects visible that only a collection outside the export shows.

        Each is linked to the scene's own collection too. Returns, for each of them, which of
        "hide" and "hide_render" still apply.
        """
        stored: dict[int | None, set[str]] = {None: set()}
        # A collection, and the flags that it inherits in one of its places.
        places: list[tuple[int, frozenset[str]]] = [(i, frozenset()) for i in self._outermost]
        seen = set(places)
        for index, above in places:
            flags = inherit(above, self._records[index])
            stored[index] = hidden_by(flags) & stored.get(index, hidden_by(flags))
            passed_on = frozenset(inherit(flags, {}))
            below = {(child, passed_on) for child in flags.get("children", ())} - seen
            seen |= below
            places += below
        hidden = {}
        for obj, ways in self._places.hidden_objects(self._chosen).items():
            if set.intersection(*(stored[home] for home in self.homes[obj])) - ways:
                self.homes[obj].append(None)
                hidden[obj] = ways
        return hidden


class CollectionWriter:
    """Checks the nesting at once, makes the collections in `build`, and shows them in `link`."""

    def __init__(
        self, scene: Record, objects: list[Record], new: NewBlocks, warnings: Warnings
    ) -> None:
        self._nesting = Nesting(scene, objects)
        self._nesting.check(FormatError)
        self._new, self._warnings = new, warnings
        self.collections: list[Any] = []
        self._layer_flags: dict[Any, list[bool]] = {}

    def build(self, objects: list[Any]) -> Steps[None]:
        """Call this late: each object that is disabled makes Blender go through all collections."""
        nesting, count = self._nesting, len(self._nesting.records)
        for record, members in zip(nesting.records, nesting.members, strict=False):
            collection = self._make(record)
            for member in members:
                collection.objects.link(objects[member])
                yield 0.8 * len(self.collections) / count
            self.collections.append(collection)
            yield 0.8 * len(self.collections) / count
        for done, collection in enumerate(self.collections):
            for child in nesting.children[done]:
                collection.children.link(self.collections[child])
            yield 0.8 + 0.2 * done / count

    def link(self, objects: list[Any], target: bpy.types.Collection) -> None:
        for child in self._nesting.children[-1]:
            target.children.link(self.collections[child])
        for member in self._nesting.members[-1]:
            target.objects.link(objects[member])
        # After linking: Blender searches the instanced collection for each instancer it links.
        for obj, index in zip(objects, self._nesting.instanced, strict=True):
            if index is not None:
                if obj.type != "EMPTY":
                    raise Record({}, f"the object {obj.name!r}").invalid("instance")
                obj.instance_type, obj.instance_collection = "COLLECTION", self.collections[index]
        write_layer_flags(self._layer_flags)

    def _make(self, record: Record) -> Any:
        name, warnings = record.text("name") or "Collection", self._warnings
        collection = self._new.add(bpy.data.collections, name, warnings)
        record.apply(collection, COLLECTION_SETTINGS, strict=False)
        write_custom(collection, record, warnings)
        if any(flags := [record.value(setting.key, False) for setting in LAYER_SETTINGS]):
            self._layer_flags[collection] = flags
        record.warn_of_unread(warnings)
        return collection
