"""Decode positions and attributes as rows of integers, each predicted from its neighbours.

Values lie on `elements`: vertices, edges, faces or `wedges` of corners. `residuals` reads the
prediction errors, and `predictors` adds the predictions. The `linear` one puts `weights` on a
`stencil` of decoded neighbours. Tangent `planes` refine it for positions, and `guidance` from the
positions refines it for UVs. `rows` then fills in affine `copies` of pieces, `repeats` and mirrored
halves. `floats` maps the integers back through their `quantization`. A `context` is what all these
know before they read.
"""
