"""A hand that opens and closes beside the scrolling signal."""

import math

import ipywidgets
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from emgkit._checks import as_positive, as_rate, as_signal
from emgkit.control import Controller, Decisions
from emgkit.features import window_length
from emgkit.plots.switching import VISIBLE_S, HandScene
from emgkit.widgets.explorer import Explorer, explore, slider

_SHORTEST_FRAME_MS = 200  # leaves time to draw each frame


def animate_hand(
    x: ArrayLike,
    fs: float | None,
    *,
    threshold: float = 0.25,
    window_s: float = 0.2,
    fully_open: float | None = None,
    unit: str = "",
) -> Explorer:
    """A play button, a frame slider and a threshold slider, over the signal and the hand.

    Each frame is one window. The hand is open when the window's MAV is above the threshold. Give
    ``fully_open``, a larger MAV, for proportional control between the two. It starts inside the
    first contraction that moves the hand. Make this the last line of a cell. Taught in notebook 07.

    >>> player = animate_hand(np.repeat([0.1, 0.9], 400), fs=1000)
    >>> player.controls["frame"].value = 2
    >>> opened = bytes(player.image.value)
    >>> player.controls["frame"].value = 0
    >>> bytes(player.image.value) != opened
    True
    """
    rate, threshold = as_rate(fs), as_positive(threshold, "threshold")
    samples = as_signal(x, min_length=window_length(fs, window_s))
    widest = 0.0 if fully_open is None else as_positive(fully_open, "fully_open")
    decisions = Controller(fs, window_s=window_s).process(samples)
    scene = HandScene(samples, rate, decisions, unit, widest)

    def draw(frame: int, threshold: float) -> Figure:
        excess = decisions.mav[frame] - threshold
        opening = np.clip(excess / (widest - threshold), 0, 1) if widest > threshold else excess > 0
        return scene.frame(frame, threshold=threshold, opening=float(opening))

    last, top = len(decisions.times) - 1, 1.2 * max(float(decisions.mav.max()), threshold)
    step = 10.0 ** math.floor(math.log10(top / 30))  # suits volts as well as microvolts
    start = _first_frame(decisions, threshold, widest if widest > threshold else math.inf)
    frames = slider("Frame", 0, last, 1, value=start)
    levels = slider("Threshold", 0.0, top, step, value=threshold)
    levels.readout_format = ".3g"  # as in the title: the first value may lie between two steps
    frames.layout.width = levels.layout.width = "340px"
    player = explore(draw, frame=frames, threshold=levels)

    # Linked in the browser, so a slow kernel skips frames instead of falling behind.
    play = ipywidgets.Play(
        value=start, max=last, interval=max(round(1000 * window_s), _SHORTEST_FRAME_MS)
    )
    ipywidgets.jslink((play, "value"), (frames, "value"))
    row = player.widget.children[0]
    row.children = (play, *row.children)
    return player


def _first_frame(decisions: Decisions, low: float, high: float) -> int:
    """The earliest full picture whose last three MAVs, or most of them, are between two levels."""
    full = int(np.argmin(np.abs(decisions.times - VISIBLE_S)))
    between = (decisions.mav > low) & (decisions.mav < high)
    return full + int(np.argmax(np.convolve(between, np.ones(3))[full : len(between)]))
