"""From any mesh to closed triangulations: half-edges, gluing, closing, and what was found."""
