"""Fit a given combination of templates to a window of signal, using only tables of correlations.

For templates w_i with gains a_i, the squared error is

    |y|² - 2 Σ a_i <y, w_i> + Σ Σ a_i a_j <w_i, w_j>.

The correlations are worked out once, for every shift, so trying a combination takes a few
look-ups and no waveform arithmetic. A template that is late by a fraction d of a sample is nearly
w - d w', so fitting each template together with its slope w' aligns it between samples too.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, sparse

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import median
from emgkit.decomposition.auto.sharpening import CYCLE

SLOPE, TEMPLATE = 0, 1  # among the rows of a unit; the modes follow
# Only firings in one window are fitted together, so a window must hold all that overlap the MUAP in
# its middle. It is this many times as wide as 90 % of a typical template's energy, within limits.
EXTENTS, WIDTHS = 3, (6 * CYCLE, 14 * CYCLE)
ALIGNMENTS = 3  # each moves a template by up to a fifth of a cycle
DOUBLET = 18.0  # noise variances, beyond the price: a unit's second firing in one window is rare
GAIN_LIMIT = 2.0  # a MUAP this many times larger or smaller than expected is another unit's


class Tables:
    """Each unit's rows (its slope, its template, its modes), and how they overlap at every lag.

    ``width`` is the number of positions in a window at which a firing may be placed.
    """

    def __init__(self, shapes: Signal) -> None:
        # Each mode slows every fit, so one that only the odd unit has is left out.
        having = shapes[:, 1:].any(axis=2).sum(axis=0)
        shapes = shapes[:, : 1 + np.sum(having > having[0] / 3)]
        self.n_units, self.n_rows, self.length = len(shapes), shapes.shape[1] + 1, shapes.shape[2]
        energy = np.cumsum(shapes[:, 0] ** 2, axis=1)
        self.energy = energy[:, -1]
        extents = np.sum(np.abs(energy - energy[:, -1:] / 2) < 0.45 * energy[:, -1:], axis=1)
        self.width = width = min(int(np.clip(EXTENTS * median(extents), *WIDTHS)), self.length)
        size = fft.next_fast_len(self.length + width, real=True)
        slopes = fft.irfft(-2j * np.pi * fft.rfftfreq(size) * fft.rfft(shapes[:, :1], size), size)
        rows = np.hstack([slopes[..., : self.length], shapes]).reshape(-1, self.length)
        rows = np.pad(rows.astype(np.float32), ((0, 0), (width - 1, width - 1)))
        placed = sliding_window_view(rows, self.length + width - 1, axis=1)[:, ::-1]
        self._placed = placed.reshape(len(rows) * width, -1)
        later = self.match(placed[:, 0]).reshape(2 * (self.n_units, self.n_rows) + (width,))
        later = later.transpose(0, 2, 4, 1, 3)
        earlier = later.transpose(1, 0, 2, 4, 3)[:, :, :0:-1]
        # overlaps[u, v, width - 1 + lag, i, j] is <row i of unit u, row j of v lag samples later>.
        self.overlaps = np.ascontiguousarray(np.concatenate([earlier, later], axis=2))
        single = self.overlaps[..., : TEMPLATE + 1, TEMPLATE].transpose(0, 3, 1, 2).copy()
        shadows = sliding_window_view(single, width, axis=3)[..., ::-1, :].swapaxes(2, 3)
        self._shadows = shadows.reshape(-1, self.n_units * width)

    def match(self, stretches: Signal) -> Signal:
        """Correlate stretches of length + width - 1 samples with every row at every position."""
        matches = stretches.astype(np.float32) @ self._placed.T
        return np.asarray(matches).reshape(len(stretches), -1, self.width)

    def shadow(self, units: Indices, places: Indices, weights: Signal) -> Signal:
        """What combinations (..., n_firings) add to every match: (..., n_units, width)."""
        rows = (2 * units[..., np.newaxis] + [SLOPE, TEMPLATE]) * self.width
        rows += places[..., np.newaxis]
        ends = np.arange(0, rows.size + 1, 2 * units.shape[-1])
        picks = sparse.csr_array(
            (weights[..., : TEMPLATE + 1].astype(np.float32).ravel(), rows.ravel(), ends),
            shape=(len(ends) - 1, len(self._shadows)),
        )
        return (picks @ self._shadows).reshape(*units.shape[:-1], self.n_units, self.width)


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows of signal to explain. Costs are in the unit of squared error.

    match
        From :meth:`Tables.match`: shape (n_windows, n_units × n_rows, width).
    price
        What a firing must save to be believed: shape (n_windows, n_units, width).
    variance, lead
        Of the noise along each template, and how far the template's match exceeds that at which
        a firing just pays its price and handicap. Both have the shape of ``price``.
    handicap
        Keeps units that are not due from crowding the beam: shape (n_windows, n_units). It decides
        which combinations are tried, never which of them wins.
    gain, spread
        The gain to expect, shape (n_windows, n_units), and its standard deviation, (n_units,).
    too_soon
        Huge for two positions that are too close for one unit, else 0: shape (width, width).
    """

    match: Signal
    price: Signal
    variance: Signal
    lead: Signal
    handicap: Signal
    gain: Signal
    spread: Signal
    too_soon: Signal


def fit(
    tables: Tables, windows: Windows, window: Indices, units: Indices, places: Indices
) -> tuple[Signal, NDArray[np.bool_], Indices, Signal]:
    """Align and scale combinations, one to a row of ``units`` and ``places``, each in its window.

    Returns each one's cost (below 0 if it is better than no firing at all), whether its gains and
    lags are sound, its new places, and its weights, shape (n_combinations, n_firings, n_rows).
    """
    places = places.copy()
    cost, weights = np.full(len(units), np.inf), np.zeros((*units.shape, tables.n_rows))
    todo = np.arange(len(units))
    for attempt in range(ALIGNMENTS):
        cost[todo], weights[todo] = _solve(tables, windows, window[todo], units[todo], places[todo])
        late = weights[todo, :, SLOPE] / np.maximum(weights[todo, :, TEMPLATE], 0.1)
        moving = (np.abs(late) > 0.6).any(axis=1)
        todo, step = todo[moving], np.rint(late[moving]).clip(-2.0, 2.0)
        if not len(todo) or attempt == ALIGNMENTS - 1:
            break
        places[todo] = (places[todo] + step).clip(0.0, tables.width - 1.0)
    # A combination that is not sound may still become so with one more firing.
    gains, expected = weights[..., TEMPLATE], windows.gain[window[:, np.newaxis], units]
    sound = (gains < expected * GAIN_LIMIT) & (gains > expected / GAIN_LIMIT)
    sound &= np.abs(weights[..., SLOPE]) < gains
    again = np.tril(units[:, :, np.newaxis] == units[:, np.newaxis], -1)
    row, later, earlier = np.nonzero(again)
    charges = DOUBLET * windows.variance[window[row], units[row, later], places[row, later]]
    np.add.at(cost, row, charges + windows.too_soon[places[row, later], places[row, earlier]])
    return cost, np.asarray(sound.all(axis=1)), places, weights


def _solve(
    tables: Tables, windows: Windows, window: Indices, units: Indices, places: Indices
) -> tuple[Signal, Signal]:
    """Least squares at fixed places, with each gain drawn towards the one expected."""
    (count, size), each, width = units.shape, tables.n_rows, tables.width
    window = window[:, np.newaxis]
    lags = 2 * width - 1
    first, second = units * tables.n_units * lags - places + width - 1, units * lags + places
    pairs = first[:, :, np.newaxis] + second[:, np.newaxis]
    blocks = tables.overlaps.reshape(-1, each, each).take(pairs, axis=0)
    gram = blocks.swapaxes(2, 3).astype(float, order="C").reshape(count, size * each, -1)
    slopes = (window * tables.n_units + units) * each * width + places
    target = windows.match.take(slopes[..., np.newaxis] + width * np.arange(each))
    target = target.reshape(count, -1).astype(float)

    # A weight that is z standard deviations from what is expected costs z² noise variances.
    gain, variance = windows.gain[window, units], windows.variance[window, units, places]
    stiffness = variance / windows.spread[units] ** 2
    diagonal = gram.reshape(count, -1)[:, :: size * each + 1]
    diagonal[:, SLOPE::each] *= 1.005  # two like templates at one place must not make it singular
    diagonal[:, TEMPLATE::each] += stiffness
    for mode in range(TEMPLATE + 1, each):
        diagonal[:, mode::each] += variance
    target[:, TEMPLATE::each] += stiffness * gain
    weights = np.linalg.solve(gram, target[:, :, np.newaxis])[:, :, 0]
    charges = windows.price[window, units, places] + stiffness * gain**2
    return charges.sum(axis=1) - np.sum(weights * target, axis=1), weights.reshape(count, -1, each)
