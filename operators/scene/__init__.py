"""Blender's data to the core's records, and back. `read_` takes from Blender, `write_` gives to it.

`transfer` exports or imports one file, for `file_operator` and the command line. It calls
`read_scene` or `write_scene`, which go through the objects.

- Both ways: `collections` with `layers`, `placement`, `visibility`, `custom_properties`,
  `materials`, and `meshes` with `attributes`, `normals`, `shape_keys` and `vertex_groups`.
- Export only: `evaluation` has objects as they are seen, `simulations` looks into their caches,
  `shared_meshes` stores each mesh once, `instances` turns instances into objects, and `omissions`
  names what a file cannot hold.
- Import only: `new_blocks` takes back a failed or cancelled import.

`geometry`, `lengths` and `uvs` serve the other operators too.
"""
