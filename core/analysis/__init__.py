"""What a mesh is made of: its parts, the genus and holes of each, and its defects."""

from .defects import Defect
from .holes import Hole
from .report import Analysis, Part, analyze, analyze_surface

__all__ = ["Analysis", "Defect", "Hole", "Part", "analyze", "analyze_surface"]
