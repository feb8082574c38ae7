"""Blender's data to the core's records, and back. `read_` takes from Blender, `write_` gives to it.

`transfer` exports or imports one file, for `file_operator` and the command line. It calls
`read_scene` or `write_scene`, which go through the objects.

- Both ways: `collections` with `layers`, `placement`, `visibility`, `custom_properties`,
  `materials`, and `meshes` with `attributes`, `normals`, `shape_keys` and `vertex_groups`.
- Export only: `evaluation` has objects as they are seen, `simulations` looks into their caches,
  `shared_meshes` stores each mesh once, `instances` turns instances into objects, and `omissions`
  names what a file cannot hold.
- Import only: `new_blocks` takes back a failed or cancelled import.

The other operators use:

- Reading: `geometry` and `lengths`; `shown` and `cage` for a posed or modified mesh.
- UVs: `uvs`, `blender_unwrap`, and `textured` for the images that lie on a map.
- Changing topology: `editing`, with `holders`, `bindings` and `set_aside`. `merged_values` and
  `edited_normals` keep data through a fix, and `patches` and `cap_corners` close handles.
- Lay Flat: `flat_arrows`.
"""
