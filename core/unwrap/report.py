"""What was measured on a UV map, in sentences for the artist."""

import numpy as np

from ..analysis import counted
from ..arrays import Array
from .atlas import STRETCH_RANGE, Options, Unwrapped, texel_density
from .causes import stray_vertex, why_distorted, why_empty, why_mirrored
from .inputs import MeshInput, joined, without_pinned
from .measure import UVQuality

# A smaller overlap is a few texels, and comes from rounding on very thin faces.
_MOST_OVERLAP = 1e-4
_LEAST_COVERAGE = 0.1
# The new faces should have at least this share of the pinned faces' texel density.
_LEAST_DENSITY = 0.9
# A larger stretch means that faces have collapsed, and its exact figure says nothing more.
_MOST_STRETCH = 10


def sentences(
    inputs: list[MeshInput], unwrapped: Unwrapped, options: Options, moved_pins: int
) -> list[tuple[str, str]]:
    """The whole report, as pairs of "INFO" or "WARNING" and a sentence. The verdict is last."""
    whole, quality = joined(inputs), unwrapped.quality
    if whole.is_pinned.all():
        return [("WARNING", "Nothing was unwrapped, since every face is pinned; unpin some.")]
    pinned_faces = np.count_nonzero(whole.is_pinned)
    rest, is_free = without_pinned(whole)
    existing, avoid, _ = whole.preferences
    is_avoided = (avoid[whole.mesh.edges] > 0.5).all(axis=1)
    avoided_seams = np.count_nonzero(unwrapped.seams & ~existing & is_avoided)
    density = _density_beside_pins(whole, unwrapped, is_free) if pinned_faces else 1.0
    notes = (
        (pinned_faces, "INFO", f"Kept the UVs of {counted(pinned_faces, 'pinned face')}."),
        (
            moved_pins,
            "WARNING",
            f"Moved {counted(moved_pins, 'pinned UV')}, since islands are cut, scaled and packed "
            "anew. To keep a face where it is, pin all of its corners.",
        ),
        (
            density < _LEAST_DENSITY,
            "WARNING",
            f"The new islands have {percent(density, 0)} of the pinned faces' texel density, for "
            "lack of room. Shrink the pinned ones, or unpin more.",
        ),
        (
            unwrapped.uvs.min() < 0 or unwrapped.uvs.max() > 1,
            "WARNING",
            "Some pinned UVs lie outside the texture. Where it repeats, they may overlap new ones.",
        ),
        (
            avoided_seams,
            "WARNING",
            f"The Avoid group has {counted(avoided_seams, 'new seam edge')}, which the map needs."
            + " A higher Max Stretch may need fewer." * (options.max_stretch < STRETCH_RANGE[1]),
        ),
        (
            unwrapped.margin < options.margin,
            "WARNING",
            f"The margin is only {unwrapped.margin:.2g}, to leave room for "
            f"{counted(quality.islands, 'island')}.",
        ),
    )
    report = [(level, text) for applies, level, text in notes if applies]
    stray = stray_vertex(inputs) if shortcomings(quality, options.max_stretch) else ""
    if quality.mirrored_faces and not stray:
        mirrored = f"The texture is mirrored on {counted(quality.mirrored_faces, 'face')}."
        report.append(("WARNING", f"{mirrored} {why_mirrored(rest, quality)}".rstrip()))
    faces = counted(len(rest.mesh.face_sizes), "face")
    # New faces match the density of pinned ones, so with pins a low coverage is no fault.
    faults = shortcomings(quality, options.max_stretch, judges_coverage=not pinned_faces)
    if not faults:
        subject = f"Unwrapped {faces}" if pinned_faces else "Unwrapped"
        return [*report, ("INFO", f"{subject}: {summary(quality)}.")]
    if shortcomings(quality, options.max_stretch, judges_coverage=False):
        cause = stray or why_distorted(rest, quality)
    else:
        gaps = quality.islands * unwrapped.margin**2
        cause = stray or why_empty(rest, unwrapped.uvs, gaps, options.fill_texture)
    subject = f"Poor UV map on {faces}" if pinned_faces else "Poor UV map"
    verdict = f"{subject}: {' and '.join(faults)} ({summary(quality)})."
    return [*report, ("WARNING", f"{verdict} {cause}")]


def _density_beside_pins(whole: MeshInput, unwrapped: Unwrapped, is_free: Array) -> float:
    """The new faces' texel density over the pinned faces', or 1 if either has none."""
    is_new = is_free[whole.triangles[:, 0]]
    new, pinned = (
        texel_density(whole, unwrapped.uvs, whole.triangles[which]) for which in (is_new, ~is_new)
    )
    return new / pinned if new and pinned else 1.0


def summary(quality: UVQuality) -> str:
    """Such as "9.6% stretch, no overlap, 7 islands, 68% of the texture used"."""
    return (
        f"{stretch_text(quality.stretch)} stretch, "
        f"{percent(quality.overlap) if quality.overlap else 'no'} overlap, "
        f"{counted(quality.islands, 'island')}, {percent(quality.coverage, 0)} of the texture used"
    )


def stretch_text(stretch: float) -> str:
    return f"{stretch:.1%}" if stretch <= _MOST_STRETCH else f"over {_MOST_STRETCH:,.0%}"


def shortcomings(quality: UVQuality, max_stretch: float, judges_coverage: bool = True) -> list[str]:
    """A clause for each way in which the map is poor."""
    checks = (
        (quality.stretch > max_stretch, f"it stretches by more than {max_stretch:.0%}"),
        (quality.overlap > _MOST_OVERLAP, "faces overlap"),
        (
            judges_coverage and quality.coverage < _LEAST_COVERAGE,
            "it leaves most of the texture empty",
        ),
    )
    return [clause for is_poor, clause in checks if is_poor]


def percent(share: float, decimals: int = 1) -> str:
    """The share as a percentage. A small one reads "under 0.1%" rather than "0.0%"."""
    least = 10.0**-decimals
    return f"under {least:g}%" if 5e-7 < share < least / 200 else f"{share:.{decimals}%}"
