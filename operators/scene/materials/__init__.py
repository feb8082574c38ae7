"""Materials, with their node trees and images.

`slots` converts the slots of meshes and objects, with their `variants`, and each material once;
`looks` tells whether the artist has it already. `read_nodes`, with `read_links`, and `write_nodes`
convert trees of the `node_types`, within the `limits`. A node has `options`, `sockets` and
`node_parts`, and a group has one of the `interfaces`. `images` converts images, with their unsaved
`pixels` or their `tiles`, and `working_space` the colors.
"""

from .slots import MaterialReader, MaterialWriter

__all__ = ["MaterialReader", "MaterialWriter"]
