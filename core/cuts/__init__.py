"""From the cut-graph to what an artist asks for: short seams, and a loop round each handle."""
