"""Detected MUAPs: where they are in the signal, their shapes and their clusters."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from emgkit import detection
from emgkit._checks import Signal, as_floats, as_rate, as_signal, as_waveforms
from emgkit.errors import EmgError
from emgkit.plots.style import GREY, PALETTE, panel_grid, plain, styled, unit_colour, with_unit
from emgkit.plots.traces import as_span, signals, trace

_MOST_MEMBERS = 150  # more lines than this only thicken the ink
_TALLEST = 3  # times the median spike
_MARK: dict[str, Any] = {"linestyle": "", "markersize": 9, "mew": 1.3, "markerfacecolor": "none"}


@styled
def detection_steps(
    x: ArrayLike,
    fs: float | None,
    *,
    window: int,
    threshold: float,
    span: tuple[int, int] | None = None,
    unit: str = "",
) -> Figure:
    """The signal, rectified, then smoothed, with each detected MUAP shaded. Taught in notebook 02.

    A spike so tall that it would flatten the others is cut off, and the title says so.

    >>> len(detection_steps([0, 0, 4, -9, 2, 0, 0], None, window=2, threshold=1).axes)
    3
    """
    x = as_signal(x)
    found = detection.detect(x, window=window, threshold=threshold)
    smoothed = detection.envelope(x, window=window)
    panels = {"Signal": x, "Rectified": np.abs(x), f"Smoothed over {window} samples": smoothed}
    fig = signals(panels, fs, span=span, unit=unit)
    top, middle, bottom = fig.axes
    start, stop = as_span(span, len(x))
    shown = (found.peaks >= start) & (found.peaks < stop)
    rate = fs or 1
    peaks = found.peaks[shown]
    limit = _TALLEST * np.median(np.abs(x[peaks])) if len(peaks) else np.inf
    top.plot(peaks / rate, x[peaks].clip(-limit, limit), "*", color=PALETTE[1], clip_on=False)
    if np.abs(x[start:stop]).max() > limit:
        top.set(ylim=(-limit, limit), title="Signal (the tallest spikes are cut off)")
        middle.set_ylim(0, limit)
        bottom.set_ylim(0, _TALLEST * max(np.median(smoothed[peaks]), threshold))
    runs = np.column_stack([found.onsets, found.ends - found.onsets])[shown] / rate
    where = bottom.get_xaxis_transform()
    bottom.broken_barh(runs.tolist(), (0, 1), transform=where, color=PALETTE[0], alpha=0.25, lw=0)
    bottom.axhline(threshold, color=PALETTE[1], linestyle="--", label="Threshold")
    bottom.legend(loc="lower right", bbox_to_anchor=(1, 0.95), frameon=False, borderpad=0)
    return fig


@styled
def marked(
    x: ArrayLike,
    trains: Sequence[ArrayLike],
    fs: float | None,
    *,
    unassigned: ArrayLike = (),
    span: tuple[int, int] | None = None,
    unit: str = "",
) -> Figure:
    """The signal with an asterisk on each MUAP, in its unit's colour. Taught in notebook 03.

    >>> marked([0, 5, 0, -3, 0], [[1], [3]], fs=None).axes[0].get_title()
    'Detected MUAPs'
    """
    x = as_signal(x)
    fig = Figure()
    ax = fig.subplots()
    trace(ax, x, fs, span=span, color=GREY)
    start, stop = as_span(span, len(x))
    groups = [(train, f"Unit {i}", unit_colour(i), (6, 2, 0)) for i, train in enumerate(trains)]
    for train, label, colour, marker in [*groups, (unassigned, "Set aside", "black", "o")]:
        positions = np.rint(as_floats(train, "trains")).astype(int)
        if len(positions):
            shown = positions[(positions >= start) & (positions < stop)]
            ax.plot(shown / (fs or 1), x[shown], marker=marker, color=colour, label=label, **_MARK)
    ax.set(title="Detected MUAPs", ylabel=with_unit("Amplitude", unit))
    if 1 < len(ax.lines) <= 2 * len(PALETTE):
        fig.legend(loc="outside right center", frameon=False, ncols=1 + len(ax.lines) // 15)
    return fig


@styled
def overlaid(waveforms: ArrayLike, fs: float | None, *, unit: str = "") -> Figure:
    """Aligned waveforms (n_muaps, window) on top of each other. Taught in notebooks 02 and 04.

    >>> overlaid([[0, 2, 0], [0, 3, 1]], fs=None).axes[0].get_title()
    '2 MUAPs, aligned at their peaks'
    """
    waveforms = as_waveforms(waveforms)
    fig = Figure()
    ax = fig.subplots()
    _draw_members(ax, waveforms, fs, GREY, most=4 * _MOST_MEMBERS)
    ax.set(xlabel=_lag_label(fs), ylabel=with_unit("Amplitude", unit))
    ax.set_title(f"{len(waveforms)} MUAPs, aligned at their peaks")
    return fig


@styled
def templates(
    x: ArrayLike,
    trains: Sequence[ArrayLike],
    fs: float | None,
    *,
    shapes: ArrayLike,
    unit: str = "",
    name: str = "Unit",
    unreliable: Collection[int] = (),
) -> Figure:
    """Each row of ``shapes`` in black, over the MUAPs cut from x at the matching train.

    Each panel has its own scale, so that small units show. The titles mark the units whose
    numbers are in ``unreliable``. Taught in notebooks 03 and 04.

    >>> templates([0, 5, 0, 4, 0], [[1, 3]], None, shapes=[[0, 4.5, 0]]).axes[0].get_title()
    'Unit 0: 2 MUAPs'
    """
    shapes = as_waveforms(shapes)
    if len(shapes) != len(trains):
        raise EmgError(f"There are {len(trains)} trains but {len(shapes)} shapes. Give one each.")
    labels = _lag_label(fs), with_unit("Amplitude", unit)
    fig, axes = panel_grid(len(trains), "Templates", *labels, same_scale=False)
    for i, (ax, train, shape) in enumerate(zip(axes, trains, shapes, strict=False)):
        members = detection.cut(x, train, window=len(shape))
        _draw_members(ax, members, fs, unit_colour(i), most=_MOST_MEMBERS)
        ax.plot(_lags(len(shape), fs), shape, color="black", linewidth=1.5)
        doubt = "\n(unreliable)" if i in unreliable else ""
        ax.set_title(f"{plain(name)} {i}: {len(members)} MUAPs{doubt}")
        if len(members):  # a large neighbour inside a few windows must not set the scale
            low = min(shape.min(), np.quantile(members.min(axis=1), 0.1))
            high = max(shape.max(), np.quantile(members.max(axis=1), 0.9))
            margin = 0.15 * (high - low) or 1
            ax.set_ylim(low - margin, high + margin)
    return fig


def _lags(window: int, fs: float | None) -> Signal:
    return np.multiply(np.arange(window) - window // 2, 1.0 if fs is None else 1000 / as_rate(fs))


def _lag_label(fs: float | None) -> str:
    return "Samples from the peak" if fs is None else "Time from the peak (ms)"


def _draw_members(ax: Axes, members: Signal, fs: float | None, colour: str, *, most: int) -> None:
    members = members[:: 1 + len(members) // most]
    lags = np.broadcast_to(_lags(members.shape[1], fs), members.shape)
    lines = list(np.stack([lags, members], axis=-1))
    ax.add_collection(LineCollection(lines, colors=colour, linewidths=0.5, alpha=0.3))
    ax.autoscale_view()
