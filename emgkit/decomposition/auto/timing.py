"""What firing times say. A unit fires at a steady pace, and never twice in quick succession."""

import numpy as np
from scipy.special import pdtrc

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import median
from emgkit.decomposition.trust import PAUSE, usual_intervals

REFRACTORY_S = 0.025  # a unit in a steady contraction stays below 40 firings a second
SLOWEST_S = 0.25  # nor does it keep going at under 4 a second
NEARBY_S = 0.3  # the span over which the chance of a coincidence is measured
ECHO_S = 0.001  # the parts of one MUAP keep their distance to within this
ON_BEAT = 0.3  # an interval within this share of the usual one is on the beat
BY_CHANCE = 0.3  # the share of a random train's intervals that are
LUCK = 0.003  # some fifty pairs of trains are compared, several times over
OFF_BEAT = 0.4  # an interval this far from the usual one is worth a second look
PAUSES = 0.02  # the density of intervals that keep no beat
MOST_CREDIT = 9.0  # noise variances: rhythm alone must never pay for a firing
TOO_SOON = 8.0  # noise variances, for an irregular unit firing within half the refractory period

_BEATS = np.linspace(0, 5, 101)


def regularity(times: Signal, rate: float) -> float:
    """The share of intervals that are on the beat: about 0.9 for a clean unit."""
    if len(times) < 3:
        return 0.0
    usual = usual_intervals(times)
    steady = np.abs(np.diff(times) - usual) < ON_BEAT * usual
    return float(np.mean(steady & (usual < SLOWEST_S * rate)))


def on_beat(times: Signal, rate: float) -> float:
    """How many firings are on the beat, beyond those that chance puts there."""
    return len(times) * max(regularity(times, rate) - BY_CHANCE, 0)


def is_regular(times: Signal, rate: float) -> bool:
    """Whether a train is more regular than chance would make it, by a wide margin."""
    margin = 0.05 + 1.2 / np.sqrt(len(times) + 1)  # some three standard errors
    return bool(regularity(times, rate) > min(BY_CHANCE + margin, 0.74))


def off_beat(times: Signal) -> Indices:
    """Which firings come too soon or too late after the one before, or before the next."""
    beats = np.diff(times) / np.maximum(usual_intervals(times), 1)
    odd = np.abs(beats - 1) > OFF_BEAT
    return np.flatnonzero(np.append(odd, True) | np.append(True, odd))


def too_soon(times: Signal) -> Indices:
    """The firings on either side of an interval that is much shorter than usual."""
    short = np.flatnonzero(np.diff(times) < (1 - OFF_BEAT) * usual_intervals(times))
    return np.union1d(short, short + 1)


def echoes(times: Signal, others: Signal, rate: float, reach: float) -> Indices:
    """The largest set of firings that come at one fixed lag, within reach, from another train's."""
    which, lags = _lags(times, others, reach)
    if not len(lags):
        return which
    order = np.argsort(lags, kind="stable")
    stops = np.searchsorted(lags[order], lags[order] + ECHO_S * rate)
    start = np.argmax(stops - np.arange(len(lags)))
    return np.unique(which[order[start : stops[start]]])


def _lags(first: Signal, second: Signal, reach: float) -> tuple[Indices, Signal]:
    """For every two firings within reach of each other: the first one's index, and the lag."""
    start, stop = np.searchsorted(second, first - reach), np.searchsorted(second, first + reach)
    counts = stop - start
    which = np.repeat(np.arange(len(first)), counts)
    partner = np.arange(len(which)) + (start - np.cumsum(counts) + counts)[which]
    return which, second[partner] - first[which]


def clashes(first: Signal, second: Signal, rate: float) -> tuple[int, float]:
    """How often two trains fire too close together to be one unit, and how often chance would."""
    both = np.sort(np.concatenate([first, second]))
    usual = median(np.diff(both)) if len(both) > 1 else 0
    too_close = np.clip(0.55 * usual, REFRACTORY_S * rate, 2 * REFRACTORY_S * rate)
    apart = np.abs(_lags(first, second, NEARBY_S * rate)[1])
    return int(np.sum(apart < too_close)), len(apart) * too_close / (NEARBY_S * rate)


def in_gaps(times: Signal, others: Signal) -> Indices:
    """Which other firings fall on beats that this train skips. None, if chance could do that."""
    gaps, usual = np.diff(times), usual_intervals(times)
    gap = np.clip(np.searchsorted(times, others) - 1, 0, len(gaps) - 1)
    beats = np.rint(gaps / usual)
    beat = (others - times[gap]) / gaps[gap] * beats[gap]
    fits = (np.abs(beat - np.rint(beat)) < ON_BEAT) & (beat > 0.5) & (beat < beats[gap] - 0.5)
    which = np.flatnonzero(fits & (beats[gap] <= PAUSE))
    chance = 2 * ON_BEAT * np.clip(beats - 1, 0, PAUSE - 1).sum() / beats.sum() * len(others)
    return which if len(which) and pdtrc(len(which) - 1, chance) < LUCK else which[:0]


def hands_over(first: Signal, second: Signal) -> bool:
    """Whether one train stops just as the other starts, and that goes on at the same pace."""
    first, second = sorted([first, second], key=median)
    stop = np.argmax(np.arange(len(first)) - np.searchsorted(second, first)) + 1
    before, after = first[:stop], second[second > first[stop - 1]]
    if min(len(before), len(after)) < 5 or stop + len(after) < 0.95 * (len(first) + len(second)):
        return False
    paces = median(np.diff(before[-15:])), median(np.diff(after[:15]))
    return bool(after[0] - before[-1] < PAUSE * max(paces) < PAUSE * (1 + ON_BEAT) * min(paces))


class Rhythm:
    """The distribution of one unit's intervals, as evidence for or against a further firing."""

    def __init__(self, times: Signal, rate: float, *, strict: bool) -> None:
        self.rate, self.strict = rate, strict
        self.regular = len(times) > 5 and is_regular(times, rate)
        if self.regular:
            self.times, self.usual = times[1:], usual_intervals(times)
            deviations = np.abs(np.diff(times) / self.usual - 1)
            self.missed = float(np.clip(np.mean(np.diff(times) > 1.6 * self.usual), 0.02, 0.4))
            self.variation = float(np.clip(1.5 * median(deviations), 0.1, 0.3))
            self._table = self._density(_BEATS)

    def surprise(self, others: Signal, starts: Indices, width: int) -> Signal:
        """-2 ln of how much likelier the train becomes with a firing in each of these windows."""
        others, times = np.concatenate([[-1e12], others, [1e12]]), starts + width / 2
        since = times - others[np.searchsorted(others, starts) - 1]
        until = others[np.searchsorted(others, starts + width)] - times
        if not self.regular:
            too_soon = np.minimum(since, until) < REFRACTORY_S * self.rate / 2
            return np.where(too_soon & self.strict, TOO_SOON, 0.0)
        usual = np.interp(times, self.times, self.usual)
        since, until = since / usual, until / usual
        density = np.interp([since, until, since + until], _BEATS, self._table)
        odds = density[0] * density[1] / density[2]
        return np.maximum(-2 * np.log(odds), -MOST_CREDIT)

    def _density(self, interval: Signal) -> Signal:
        """Of an interval in units of the usual one: peaks at 1, 2 and 3 beats, over a floor."""
        beats = np.array([[1], [2], [3]])
        deviation = self.variation * np.sqrt(beats)
        peaks = np.exp(-0.5 * ((interval - beats) / deviation) ** 2) / (2.5 * deviation)
        return self.missed ** np.arange(3) @ peaks + PAUSES * np.clip(interval, 0.1, 1) ** 2
