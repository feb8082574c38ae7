"""Decode positions and attributes as rows of integers, each predicted from its neighbours.

Values lie on `elements`: vertices, edges, faces or `wedges` of corners. `residuals` reads the
prediction errors, and `predictors` adds the predictions; the `linear` one puts `weights` on a
`stencil` of decoded neighbours, for positions with tangent `planes`, and for UVs with `guidance`
from the positions. `rows` then fills in affine `copies` of pieces, `repeats` and mirrored halves.
`floats` maps the integers back through their `quantization`. A `context` is what all these know
before they read.
"""
