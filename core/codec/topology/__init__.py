"""From closed triangulations back to the mesh: what was added, cut, flipped or renumbered."""
