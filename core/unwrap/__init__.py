"""UV maps with short seams, bounded stretch and no overlap.

`atlas.py` runs the steps. `inputs.py` gathers the input, and `domain.py` turns it into triangles
(`triangles.py`) and a graph of edges with costs (`visibility.py`, `symmetry.py`).

`planner.py` chooses the cut. It begins with the cut-graph (`start.py`), adds the `candidates` that
`conformal.py` predicts to remove the most stretch, and takes back the weakest (`pruning.py`).
`layout.py` keeps the cut with its map, for which `flatten.py` minimises `energy.py`. `validity.py`
cuts further where that map stretches or `overlaps`, and `filling.py` where it packs badly; both
split islands along `chords`. `search.py` repeats all this and keeps the best.

`core.packing` places the islands, `measure.py` scores the UVs, and `report.py` says the result,
with the `causes` of a poor one.
"""

from .atlas import (
    MARGIN_RANGE,
    STRETCH_RANGE,
    Options,
    UnwrapError,
    Unwrapped,
    face_stretch,
    quality_of,
    unwrap_mesh,
    unwrap_steps,
)
from .causes import stray_vertex
from .inputs import MeshInput, input_of, offsets
from .measure import UVQuality
from .report import percent, sentences, shortcomings, stretch_text, summary

__all__ = [
    "MARGIN_RANGE",
    "STRETCH_RANGE",
    "MeshInput",
    "Options",
    "UVQuality",
    "UnwrapError",
    "Unwrapped",
    "face_stretch",
    "input_of",
    "offsets",
    "percent",
    "quality_of",
    "sentences",
    "shortcomings",
    "stray_vertex",
    "stretch_text",
    "summary",
    "unwrap_mesh",
    "unwrap_steps",
]
