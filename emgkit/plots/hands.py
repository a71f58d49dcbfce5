"""A hand, seen from the palm. Lengths are in centimetres, from the middle of the wrist."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from emgkit._checks import Signal, as_number, as_signal
from emgkit.plots.style import styled

_Part = tuple[Signal, ColorType, ColorType]  # an outline, its filling and its line

_SKIN, _NAIL, _LINE = "#E3B48C", "#F6DFD0", "#7A5234"
_PALM = [
    *[(-2.7, -3), (-2.7, -3), (-2.6, 0), (-3.9, 2), (-4.4, 6), (-4.2, 8.6), (-2, 9.5), (0.8, 10)],
    *[(4, 9.6), (4.1, 7.4), (4.3, 5.8), (5.8, 4.6), (4.6, 1.6), (2.6, 0), (2.7, -3), (2.7, -3)],
]
_CREASES = [
    [(-4.1, 7), (-1.5, 7), (1.5, 8.3)],
    [(3.9, 6.9), (0.3, 5.5), (0.2, 1)],
    [(-1.8, 0), (0, -0.3), (1.8, 0)],
]
# From the little finger to the index: knuckle, length, radius, and degrees from upright when open.
_FINGERS = [
    ((-3.3, 8.4), 6.2, 0.9, -22),
    ((-1.3, 9.2), 7.9, 1.0, -8),
    ((0.8, 9.6), 8.5, 1.04, 2),
    ((2.9, 9.2), 7.6, 1.04, 13),
]
_BONES = np.array([0.45, 0.31, 0.24])  # shares of a finger's length
_CURL = np.radians([70, 170, 205])  # how far each bone has turned towards the viewer in a fist
_THUMB_OPEN = np.array([(3.2, 2.6), (5.6, 4.9), (7.5, 7.0), (9.3, 8.3)])
_THUMB_CLOSED = np.array([(3.0, 2.4), (4.5, 5.0), (3.2, 7.2), (0.9, 7.2)])


@styled
def hand(openings: ArrayLike) -> Figure:
    """A hand for each opening, from 0 (a fist) to 1 (wide open). Taught in notebook 07.

    >>> [ax.get_title() for ax in hand([0, 0.5, 1]).axes]
    ['Closed', '50 % open', 'Open']
    """
    values = as_signal(np.atleast_1d(openings), "openings")
    fig = Figure()
    for ax, opening in zip(fig.subplots(1, len(values), squeeze=False)[0], values, strict=True):
        draw_hand(ax, opening)
    return fig


def draw_hand(ax: Axes, opening: float) -> None:
    """Draw the hand on ax, and title it with its state."""
    opening = as_number(opening, "opening", low=0, high=1)
    parts: list[_Part] = [(_rounded(_PALM), _SKIN, _LINE)]
    parts += [(_rounded(crease), "none", (_LINE, 0.45)) for crease in _CREASES]
    for knuckle, length, radius, spread in _FINGERS:
        # A bone that turns towards the viewer looks shorter, and then points back down the palm.
        angles = (1 - opening) * _CURL
        reach = np.cumsum([0, *(length * _BONES * np.cos(angles))])
        lean = np.radians(spread) * (0.2 + 0.8 * opening)
        joints = knuckle + np.outer(reach, [np.sin(lean), np.cos(lean)])
        parts += _digit(joints, radius * np.array([1, 0.96, 0.88, 0.78]), nail=angles[-1] > 2.2)
    thumb = _THUMB_CLOSED + opening * (_THUMB_OPEN - _THUMB_CLOSED)
    parts += _digit(thumb, np.array([1.6, 1.3, 1.1, 0.92]), nail=opening < 0.3)
    outlines, faces, edges = zip(*parts, strict=True)
    ax.add_collection(PolyCollection(outlines, closed=False, facecolors=faces, edgecolors=edges))
    state = {0.0: "Closed", 1.0: "Open"}.get(opening, f"{100 * opening:.0f} % open")
    ax.set(xlim=(-8.5, 11.5), ylim=(-2.5, 19.5), aspect="equal")
    ax.title.set_text(state)
    ax.set_axis_off()


def _digit(joints: Signal, radii: Signal, *, nail: bool) -> Iterator[_Part]:
    """Three bones, each over the one before. A bone is outlined all round only at a fold."""
    bones = np.diff(joints, axis=0)
    for bone in range(3):
        outline = _capsule(joints[bone : bone + 2], radii[bone : bone + 2])
        if bone > 0 and bones[bone] @ bones[bone - 1] < 0:
            yield outline, _SKIN, _LINE
        else:
            yield outline, _SKIN, (_LINE, 0.2 * (bone > 0))
            yield outline[len(outline) // 2 - 1 :], "none", _LINE  # the sides and the tip
    if nail:
        bed = joints[3] + np.outer([0.25, 0], joints[2] - joints[3])
        yield _capsule(bed, 0.6 * radii[[3, 3]]), _NAIL, _LINE


def _capsule(ends: Signal, radii: Signal) -> Signal:
    """The outline round two circles: first the half behind ends[0], then that beyond ends[1]."""
    dx, dy = ends[1] - ends[0]
    turn = np.arctan2(dy, dx) + np.linspace(-np.pi / 2, np.pi / 2, 12)
    half = np.column_stack([np.cos(turn), np.sin(turn)])
    behind, beyond = ends[0] - radii[0] * half, ends[1] + radii[1] * half
    return np.vstack([behind, beyond, behind[0]])


def _rounded(corners: Sequence[tuple[float, float]]) -> Signal:
    """A smooth curve, made by cutting every corner off three times over."""
    points = np.array(corners, dtype=float)
    for _ in range(3):
        cuts = np.stack([3 * points[:-1] + points[1:], points[:-1] + 3 * points[1:]], axis=1) / 4
        points = np.vstack([points[0], cuts.reshape(-1, 2), points[-1]])
    return points
