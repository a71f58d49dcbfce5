"""Where a train can be trusted, judged from its rhythm and separation, with no ground truth."""

import numpy as np
from numpy.typing import NDArray

from emgkit._checks import Signal
from emgkit.decomposition._waveforms import median, running_median

Span = tuple[float, float]

FEWEST_FIRINGS = 10  # with fewer, chance alone can make a train look steady
FEWEST_IN_PART = 30  # the best part of a poor train can be this long by luck
EARLY, LATE = 0.55, 1.65  # times the usual interval: further out than a unit's own variation goes
PAUSE = 4  # usual intervals without a firing: the unit has stopped, or was lost
FASTEST_S, SLOWEST_S = 0.02, 0.3  # no unit keeps up intervals outside these
MOST_DOUBTFUL = 0.08  # of the firings in a span
# Separations, in standard deviations. A firing below the first is in doubt even if it is on the
# beat. Among firings above the second, a doublet is the neuron's doing and no mistake. So is any
# interval within OWN_RANGE standard deviations of this unit's intervals.
CONFUSABLE, UNMISTAKABLE = 2.0, 5.0
UNMISSABLE = 15.0  # a firing of so clear a unit is hardly ever overlooked
MOST_SKIPPED = 0.15  # of its intervals
DOUBLET_S = (0.003, 0.025)  # sooner than the first, a nerve cannot fire again
OWN_RANGE = 3.0
MOST_VARIATION = 0.55  # that deviation, over the usual interval: a mixture of units has more


def usual_intervals(train: Signal) -> Signal:
    """For each interval, the median of the 15 round it, which follows changes of effort."""
    return _local(np.diff(train))


def _local(values: Signal) -> Signal:
    if len(values) < 15:
        return np.full(len(values), median(values) if len(values) else 0.0)
    return running_median(values, 15)


def _beats(train: Signal) -> Signal:
    return np.diff(train) / np.maximum(usual_intervals(train), 1e-9)


def _mistakes(train: Signal) -> Signal:
    """A false firing leaves a short interval, and a missed one adds a beat to a long interval."""
    beats = _beats(train)
    return np.where(beats > PAUSE, 1, np.where(beats > LATE, np.rint(beats) - 1, beats < EARLY))


def _no_rhythm(train: Signal, fs: float | None) -> NDArray[np.bool_]:
    usual = usual_intervals(train)
    return (usual > SLOWEST_S * (fs or np.inf)) | (usual <= FASTEST_S * (fs or 0))


def doubtful_share(train: Signal, fs: float | None) -> float:
    """The share of firings that the rhythm alone suggests are missed or false."""
    if len(train) < 3:
        return 1.0
    mistakes = np.maximum(_mistakes(train), _no_rhythm(train, fs))
    return float(min(mistakes.sum() / (len(train) + mistakes[_beats(train) > LATE].sum()), 1))


def trusted_spans(train: Signal, fs: float | None, separations: Signal | None) -> list[Span]:
    """The spans, in samples, in which few of a train's firings are in doubt."""
    if len(train) < FEWEST_FIRINGS:
        return []
    doubts, beats = _mistakes(train), _beats(train)
    clear = np.zeros(len(beats), dtype=bool)
    if separations is not None:
        apart = np.minimum(separations[:-1], separations[1:])
        clear = _local(apart) > UNMISTAKABLE
        variation = 1.48 * median(np.abs(beats - 1))
        if variation < MOST_VARIATION and len(train) >= 2 * FEWEST_FIRINGS:
            doublet = np.digitize(np.diff(train) / (fs or np.inf), DOUBLET_S) == 1
            natural = doublet | (np.abs(beats - 1) < OWN_RANGE * variation)
            doubts[natural & (apart > UNMISTAKABLE)] = 0
        # The neuron itself has skipped those beats, unless it seems to do so all the time.
        late = (beats > LATE) & (_local(apart) > UNMISSABLE)
        doubts[late] *= np.mean(late) > MOST_SKIPPED
        doubts = np.maximum(doubts, separations[1:] < CONFUSABLE)
    broken = (beats > PAUSE) | _no_rhythm(train, fs)
    credit = np.where(broken, -len(train), MOST_DOUBTFUL - doubts)
    # A short run counts only as a whole burst, not as the lucky part of a longer one.
    stops = np.concatenate([[True], broken, [True]])
    runs = [
        (first, last)
        for first, last in _best_runs(credit)
        if credit[first:last].sum() > MOST_DOUBTFUL * FEWEST_IN_PART
        or (clear[first:last].all() and stops[first] and stops[last + 1])
    ]
    margin = usual_intervals(train) * EARLY / 2
    return [
        (float(train[first] - margin[first]), float(train[last] + margin[last - 1]))
        for first, last in runs or [(0, len(credit))] * bool(credit.sum() > 0)
    ]


def _best_runs(credit: Signal) -> list[tuple[int, int]]:
    """The run of intervals with the most credit, then the best on either side of it, and so on."""
    runs, todo = [], [(0, len(credit))]
    while todo:
        start, stop = todo.pop()
        total = np.append(0, np.cumsum(credit[start:stop]))
        last = int(np.argmax(total - np.minimum.accumulate(total)))
        first = int(np.argmin(total[: last + 1]))
        if total[last] - total[first] >= MOST_DOUBTFUL * FEWEST_FIRINGS:
            runs.append((start + first, start + last))
            todo += [(start, start + first), (start + last, stop)]
    return sorted(runs)


def within(train: Signal, spans: list[Span]) -> NDArray[np.bool_]:
    """Which firings lie in a span. With no span all do, so that there is something to measure."""
    return np.asarray((np.searchsorted(np.ravel(spans), train) % 2 == 1) | (not spans))
