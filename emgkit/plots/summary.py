"""A whole decomposition in one figure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, SubFigure

from emgkit.decomposition._waveforms import cut
from emgkit.decomposition.result import Decomposition
from emgkit.decomposition.trust import within
from emgkit.plots.style import GREY, styled, unit_colour, with_unit
from emgkit.plots.traces import as_span, trace
from emgkit.plots.units import draw_raster, shade_untrusted

_MOST_UNITS = 18  # with a panel of their own; the raster shows all
_MOST_MEMBERS = 30
_COLUMNS = 5
_SMALL = 11  # points: the least that a hall can read
_TEMPLATES_SHOWN = 10  # the stretch of signal shown by default is this many templates long


@styled
def summary(
    result: Decomposition, *, unit: str = "", span: tuple[int, int] | None = None
) -> Figure:
    """Templates over their members, the raster, and the signal with reconstruction and residual.

    Members are drawn with the other units taken away, and the raster is shaded outside each unit's
    reliable spans. ``unit`` is the signal's, such as "mV". ``span`` is the samples that the last
    panel shows: by default, a short stretch of typical activity. Taught in notebook 09.

    >>> from emgkit import decompose, simulate
    >>> rec = simulate.needle(duration_s=2, fs=10_000, n_units=2, seed=1).recording
    >>> summary(decompose(rec.channel(0), rec.fs, "template"), unit="mV").get_suptitle()
    'Method "template": 2 unit(s), ... reliable, ... % of the signal explained'
    """
    span = as_span(_typical_span(result) if span is None else span, len(result.signal))
    shown = min(result.n_units, _MOST_UNITS)
    rows = max(-(-shown // _COLUMNS), 1)
    heights = [0.75 + 0.8 * rows, 2.8 + 0.1 * shown]
    fig = Figure(figsize=(10, sum(heights) + 0.3))
    top, bottom = fig.subfigures(2, height_ratios=heights, squeeze=False)[:, 0]
    _draw_templates(top, result, shown, rows, unit)
    raster, fit = bottom.subplots(2, height_ratios=[0.7 + 0.12 * shown, 1.6])
    _draw_raster(raster, result, span)
    _draw_fit(fit, result, span, unit)
    reliable = sum(stats.reliable for stats in result.units)
    fig.suptitle(
        f'Method "{result.method}": {result.n_units} unit(s), {reliable} reliable, '
        f"{100 * result.explained:.0f} % of the signal explained"
    )
    return fig


def _typical_span(result: Decomposition) -> tuple[int, int]:
    """Round the middle firing of all, so that a rest in the record is not what gets shown."""
    firings = np.sort(np.concatenate([[], *result.trains]))
    centre = int(firings[len(firings) // 2]) if len(firings) else len(result.signal) // 2
    half = max(_TEMPLATES_SHOWN * result.templates.shape[-1] // 2, 100)
    half = max(half, round(0.1 * (result.fs or 0)))
    return centre - half, centre + half


def _draw_templates(
    fig: SubFigure, result: Decomposition, shown: int, rows: int, unit: str
) -> None:
    if not shown:
        fig.text(0.5, 0.5, "No motor units were found.", ha="center")
        return
    length = result.templates.shape[1]
    lag = (np.arange(length) - length // 2) * (1000 / result.fs if result.fs else 1)
    columns = max(-(-shown // rows), 3)
    for number in range(shown):
        ax = fig.add_subplot(rows, columns, number + 1)
        template, train = result.templates[number], result.trains[number]
        some = np.flatnonzero(within(train, result.trusted[number]))
        some = some[:: len(some) // _MOST_MEMBERS + 1]
        gains = result.gains[number][some, np.newaxis] if result.gains else 1
        members = cut(result.residual, train[some], length) + gains * template
        lines = [np.column_stack([lag, member]) for member in members]
        ax.add_collection(LineCollection(lines, colors=GREY, linewidths=0.4, alpha=0.35))
        ax.plot(lag, template, color=unit_colour(number), linewidth=1.5)
        margin = 0.3 * np.ptp(template) or 1
        ax.set_ylim(template.min() - margin, template.max() + margin)
        doubt = "" if result.units[number].reliable else ": unreliable"
        ax.set_title(f"Unit {number}{doubt}", fontsize=_SMALL, pad=3)
        ax.tick_params(labelsize=_SMALL, labelbottom=number + columns >= shown)
        ax.locator_params(axis="x", nbins=4)
    more = f". Only the largest {shown} units are drawn." if shown < result.n_units else ""
    fig.supxlabel(f"Time from the firing ({'ms' if result.fs else 'samples'}){more}")
    fig.supylabel(with_unit("Amplitude", unit).replace(" (s", "\n(s"))


def _draw_raster(ax: Axes, result: Decomposition, span: tuple[int, int]) -> None:
    rate = result.fs or 1
    draw_raster(ax, result.trains, result.fs)
    ax.tick_params(axis="y", labelsize=_SMALL)
    ax.locator_params(axis="y", nbins=5)
    shade_untrusted(ax, result.trusted, result.fs, len(result.signal))
    ax.axvspan(span[0] / rate, span[1] / rate, fill=False, color="black", linewidth=1)
    for start, end in result.dense_spans:
        ax.axvspan(start, end, fill=False, hatch="//", color=GREY, alpha=0.6, linewidth=0)
    ax.set_xlim(0, len(result.signal) / rate)
    dense = "hatched: too dense; " if result.dense_spans else ""
    ax.set_title(f"Firings (shaded: not to be trusted; {dense}boxed: drawn below)")


def _draw_fit(ax: Axes, result: Decomposition, span: tuple[int, int], unit: str) -> None:
    part = slice(*span)
    lowest = min(result.signal[part].min(), result.reconstruction[part].min())
    shift = result.residual[part].max() - lowest + 0.05 * np.ptp(result.signal[part])
    trace(ax, result.signal, result.fs, span=span, color="#AAAAAA", lw=2, label="Signal")
    trace(ax, result.reconstruction, result.fs, span=span, color="black", label="Reconstruction")
    trace(ax, result.residual - shift, result.fs, span=span, color=GREY, label="Residual, lowered")
    ax.set_ylabel(with_unit("Amplitude", unit).replace(" (s", "\n(s"))
    ax.set_title("Signal, reconstruction and residual", loc="left")
    ax.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False)
