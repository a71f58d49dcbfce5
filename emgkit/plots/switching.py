"""What a controller made of a signal."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator
from numpy.typing import ArrayLike

from emgkit._checks import Signal, as_floats
from emgkit.control import Decisions
from emgkit.plots.hands import draw_hand
from emgkit.plots.style import GREY, PALETTE, plain, styled, with_unit
from emgkit.plots.traces import trace

VISIBLE_S = 3.0
_LINES: dict[str, dict[str, Any]] = {
    "Signal": {"color": "#C8C8C8"},
    "MAV": {"color": PALETTE[0], "marker": ".", "linewidth": 2},
    "Threshold": {"color": PALETTE[1], "linestyle": "--", "linewidth": 1},
    "Fully open": {"color": PALETTE[2], "linestyle": ":", "linewidth": 2},
}


@styled
def switches(
    decisions: Decisions,
    *,
    thresholds: ArrayLike = (),
    contractions: ArrayLike = (),
    unit: str = "",
    title: str = "The controller's decisions",
) -> Figure:
    """The MAV with its thresholds, over the state of the hand. Contractions are shaded.

    Taught in notebook 07.

    >>> from emgkit.control import Controller
    >>> switches(Controller(fs=10).process([0, 0, 1, 1]), thresholds=0.25).axes[0].get_ylabel()
    'MAV (signal units)'
    """
    fig = Figure(figsize=(10, 4.2))
    top, bottom = fig.subplots(2, sharex=True, height_ratios=(3, 1))
    top.plot(decisions.times, decisions.mav, drawstyle="steps-post")
    for level in as_floats(thresholds, "thresholds").ravel():
        top.axhline(level, **_LINES["Threshold"])
    top.set(title=plain(title), ylabel=with_unit("MAV", unit), ylim=(0, 1.05 * top.get_ylim()[1]))
    bottom.plot(decisions.times, decisions.is_open, drawstyle="steps-post", color=PALETTE[2])
    bottom.set(xlabel="Time (s)", ylabel="Hand", ylim=(-0.2, 1.2))
    top.locator_params(nbins=5)
    bottom.set_yticks([0, 1], ["closed", "open"])
    spans = [(a, b - a) for a, b in as_floats(contractions, "contractions").reshape(-1, 2)]
    for ax in (top, bottom):
        across = ax.get_xaxis_transform()
        ax.broken_barh(spans, (0, 1), transform=across, color=GREY, alpha=0.15, linewidth=0)
    return fig


class HandScene:
    """The latest seconds of a rectified signal, beside the hand.

    One figure serves every frame, because building a figure takes longer than drawing it.
    """

    def __init__(
        self, x: Signal, fs: float, decisions: Decisions, unit: str, fully_open: float | None
    ) -> None:
        self._x, self._fs, self._decisions = np.abs(x), fs, decisions
        self._fully_open = fully_open
        self._opening: float | None = None
        self._figure = _empty_scene(unit)

    def frame(self, number: int, *, threshold: float, opening: float) -> Figure:
        """The figure at the time of one decision."""
        times, mav = self._decisions.times[: number + 1], self._decisions.mav
        ax, beside = self._figure.axes
        for line in list(ax.lines):
            line.remove()
        now = times[-1]
        span = round((now - VISIBLE_S) * self._fs), round(now * self._fs)
        trace(ax, self._x, self._fs, span=span, **_LINES["Signal"])
        # Time counts back from now, so that the axes stand still and need no redrawing.
        ax.lines[0].set_xdata(np.asarray(ax.lines[0].get_xdata()) - now)
        ax.set_xlabel("Time from now (s)")
        ax.plot(times - now, mav[: number + 1], **_LINES["MAV"])
        ax.axhline(threshold, **_LINES["Threshold"])
        if self._fully_open:
            ax.axhline(self._fully_open, **_LINES["Fully open"])
        height = max(1.5 * mav.max(), 1.1 * threshold, 1.1 * (self._fully_open or 0)) or 1.0
        ax.set(xlim=(-VISIBLE_S, 0.02 * VISIBLE_S), ylim=(0, height))
        ax.title.set_text(
            f"At {now:.1f} s the MAV (blue) is {mav[number]:.3g}; threshold {threshold:.3g}"
        )
        if opening != self._opening:
            for part in list(beside.collections):
                part.remove()
            draw_hand(beside, opening)
            self._opening = opening
        return self._figure


@styled
def _empty_scene(unit: str) -> Figure:
    fig = Figure(figsize=(10, 3.8))
    ax, _ = fig.subplots(1, 2, width_ratios=(5, 2))
    ax.set_ylabel(with_unit("Rectified signal", unit))
    ax.xaxis.set_major_locator(MultipleLocator(1))
    ax.locator_params(axis="y", nbins=4)
    return fig
