"""The conquest of a triangulation, and the g-Schnyder wood that it leaves behind."""
