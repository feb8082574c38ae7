"""The connectivity of closed triangulations, from bits. All of this package is frozen format.

`section` reads a file's connectivity, and `triangulation` the code of a single triangulation. Both
hand on to one of the methods: `replay` rebuilds triangles, as `fans`, from the valence `tokens`;
`words` from the code of the paper; and `optimal`, which files do not use, from that of Poulalhon
and Schaeffer. `twins` pairs their half-edges. A file's triangles are returned in the order that
`canonical` describes. The choice of method, and the writers that have choices of their own, are in
`codec.encoder`.
"""
