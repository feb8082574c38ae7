"""How each kind of thing is drawn, in the overlay, in its legend and as curves. Needs no Blender.

Red, yellow and blue differ in lightness, and stay apart under each kind of colour blindness.
Everything else also differs from them in shape.
"""

from typing import Literal, NamedTuple

Color = tuple[float, float, float]


class Pen(NamedTuple):
    """label   its line in the legend
    color   sRGB, as 0xRRGGBB
    weight  its width, in line widths
    shift   how far it runs to the left of its edge, in line widths
    thins   it gets thinner on short edges, so that a dense mesh does not clot
    """

    label: str
    color: int
    shape: Literal["line", "arrow", "dot", "ring", "fill"] = "line"
    weight: float = 1.0
    opacity: float = 1.0
    shift: float = 0.0
    dashed: bool = False
    thins: bool = False

    def virtual(self) -> "Pen":
        return self._replace(dashed=True, weight=0.7 * self.weight)

    @property
    def linear_color(self) -> Color:
        red, green, blue = (_linear(byte / 255) for byte in self.color.to_bytes(3, "big"))
        return red, green, blue


_RED, _YELLOW, _BLUE = 0xDC2F1E, 0xFFD21F, 0x0C5FDC
_WHITE, _GREEN, _MAGENTA, _CYAN, _DARK = 0xFFFFFF, 0x00B887, 0xF531C0, 0x35F0FF, 0x14161C
COLOR_NAMES = {_RED: "Red", _YELLOW: "Yellow", _BLUE: "Blue", _WHITE: "White", _DARK: "Black"}

COLORS = (
    Pen("Red (color 0)", _RED, "arrow", thins=True),
    Pen("Yellow (color 1)", _YELLOW, "arrow", thins=True),
    Pen("Blue (color 2)", _BLUE, "arrow", thins=True),
)
SPECIAL = Pen("Special edge, two per handle", _WHITE, weight=4.4)
COPY_SHIFT = 0.95
ROOT_FACE = Pen("Root face", _GREEN, "fill", opacity=0.9)
ROOT_EDGE = Pen("", _DARK, thins=True)
ROOT_MARK = Pen("", _GREEN, "ring", weight=7.0)
CUT_GRAPH = Pen("Cut-graph", _BLUE, thins=True)
LOOP = Pen("Loop", _BLUE, weight=1.5)

CONQUERED = Pen("Conquered", _WHITE, "fill", opacity=0.45)
FRONT = Pen("Front", _DARK, weight=1.1)
SPLIT = Pen("Split: the front parts", _MAGENTA, "ring", weight=8.0)
MERGE = Pen("Merge: it joins again", _CYAN, "dot", weight=4.2)

HANDLE = Pen("Handle loop", _MAGENTA, weight=1.5)
HANDLE_MARK = Pen("", _MAGENTA, "ring", weight=6.0)
SEAM = Pen("Seam", _RED, weight=1.3)
PICKED_EDGE = Pen("Selected finding", _CYAN, weight=1.8)
PICKED_VERTEX = Pen("Selected finding", _CYAN, "ring", weight=6.0)

IN_LEGEND_ORDER = (
    *(*COLORS, CUT_GRAPH, LOOP, SPECIAL, ROOT_FACE),
    *(CONQUERED, FRONT, SPLIT, MERGE),
    *(HANDLE, SEAM, PICKED_EDGE),
)


def _linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else float(((value + 0.055) / 1.055) ** 2.4)
