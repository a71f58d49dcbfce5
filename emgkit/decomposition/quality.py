"""Statistics of one motor unit, taken from the spans in which it can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import cut
from emgkit.decomposition.trust import PAUSE, Span, doubtful_share, within

__all__ = ["UnitStats", "UnitTable"]

HALF_MUAP_S = 0.015
MOST_AVERAGED = 300  # firings; more would hardly change an average
BASELINE = 0.05  # of the peak-to-peak amplitude: closer to zero than this, a MUAP has ended
_MOST_LISTED = 6  # spans
_NEARLY_ALL = 0.9  # of its firings: a unit trusted for fewer has its span listed


@dataclass(frozen=True)
class UnitStats:
    """One unit in figures. Those in hertz or seconds are None where the rate is not known.

    Rate and shape come from the reliable spans, or from all firings if there are no such spans.

    rate_hz, interval_cv
        One over the mean interval, and the intervals' standard deviation over their mean. Pauses
        are left out. None with too few firings.
    amplitude
        Peak to peak, in the signal's unit.
    duration_samples, duration_s
        From the first to the last sample that is off the baseline by 5 % of the amplitude.
    phases
        How many times the MUAP leaves the baseline on the other side, counting the first.
    doubtful
        The share of all its firings that the train's rhythm suggests are missed or false.
    reliable_spans, n_trusted
        Where the unit can be trusted, as (start, end) in seconds, and how many firings lie there.
    reliable
        Whether those spans hold most of its firings, leaving out stretches that were too dense.

    Taught in notebook 09.

    >>> train, muap = np.arange(50.0, 2000, 100), np.array([0, 3.0, -1, 0])
    >>> stats = describe(train, muap, 1000, None, [(0, 2000)])
    >>> stats.rate_hz, stats.amplitude, stats.phases, stats.reliable_spans
    (10.0, 4.0, 2, [(0.0, 2.0)])
    """

    n_firings: int
    rate_hz: float | None
    interval_cv: float | None
    amplitude: float
    duration_samples: int
    duration_s: float | None
    phases: int
    doubtful: float
    reliable: bool
    reliable_spans: list[Span] | None = field(default=None, hash=False)
    n_trusted: int = 0


class UnitTable(tuple[UnitStats, ...]):
    """A tuple of :class:`UnitStats`, one for each unit, that prints as a table.

    Taught in notebook 09.

    >>> UnitTable([UnitStats(20, 10.0, 0.12, 1.5, 80, 0.008, 3, 0.0, True)])
    unit  firings  rate (Hz)  interval CV  amplitude  duration (ms)  phases  reliable
       0       20       10.0         0.12        1.5            8.0       3       yes
    """

    def __repr__(self) -> str:
        if not self:
            return "no units"
        timed = self[0].duration_s is not None
        titles = ["unit", "firings", "rate (Hz)", "interval CV", "amplitude"]
        titles += [f"duration ({'ms' if timed else 'samples'})", "phases", "reliable"]
        lines = ["  ".join(titles)]
        for number, unit in enumerate(self):
            cells = [
                number,
                unit.n_firings,
                "-" if unit.rate_hz is None else f"{unit.rate_hz:.1f}",
                "-" if unit.interval_cv is None else f"{unit.interval_cv:.2f}",
                f"{float(f'{unit.amplitude:.3g}'):g}",
                f"{1000 * unit.duration_s:.1f}" if unit.duration_s else unit.duration_samples,
                unit.phases,
                "yes" if unit.reliable else "no",
            ]
            lines.append("  ".join(f"{c:>{len(t)}}" for c, t in zip(cells, titles, strict=True)))
        for number, unit in enumerate(self):
            partly = unit.n_trusted < _NEARLY_ALL * unit.n_firings
            if unit.reliable_spans and (len(unit.reliable_spans) > 1 or partly):
                lines.append(f"Unit {number} can be trusted in {in_words(unit.reliable_spans)}.")
        return "\n".join(lines)


def in_words(spans: list[Span]) -> str:
    """The first few of some spans in seconds, for a message."""
    listed = ", ".join(f"{start:.1f}-{end:.1f}" for start, end in spans[:_MOST_LISTED])
    more = len(spans) - _MOST_LISTED
    return f"{listed} s" + (f" and {more} more" if more > 0 else "")


def describe(
    train: Signal,
    template: Signal,
    fs: float | None,
    raw: Signal | None,
    spans: list[Span],
    dense: Sequence[Span] = (),
) -> UnitStats:
    """Measure a unit. Its shape is that of the template, or its average in ``raw`` if given.

    The trusted ``spans`` are in samples, and the ``dense`` ones in seconds.
    """
    trusted = within(train, spans)
    excused = within(train / (fs or 1), list(dense)) & bool(dense)
    if raw is not None and len(train):
        length = 3 * len(template) if fs is None else 2 * round(HALF_MUAP_S * fs) + 1
        template = _average(raw, train[trusted], max(length, len(template)))
    amplitude = float(np.ptp(template))
    off_baseline = _off_baseline(template)
    duration = int(np.ptp(off_baseline)) + 1 if len(off_baseline) else 0
    phases = int(np.count_nonzero(np.diff(np.sign(template[off_baseline]), prepend=0)))

    intervals = np.diff(train)[trusted[:-1] & trusted[1:]]
    running = intervals[intervals < PAUSE * np.median(intervals)] if len(intervals) else intervals
    cv = float(running.std(ddof=1) / running.mean()) if running[1:].any() else None
    return UnitStats(
        n_firings=len(train),
        rate_hz=float(fs / running.mean()) if fs and running.any() else None,
        interval_cv=cv,
        amplitude=amplitude,
        duration_samples=duration,
        duration_s=duration / fs if fs else None,
        phases=phases,
        doubtful=doubtful_share(train, fs),
        reliable=bool(spans and np.sum(trusted & ~excused) > np.sum(~trusted & ~excused)),
        reliable_spans=[(start / fs, end / fs) for start, end in spans] if fs else None,
        n_trusted=int(trusted.sum()) if spans else 0,
    )


def _off_baseline(muap: Signal) -> Indices:
    """The samples near the peak that stand clear of the baseline and of the average's noise."""
    level = BASELINE * np.ptp(muap)
    if len(muap) >= 40:  # in a shorter window, most steps from sample to sample are the MUAP's
        level = np.clip(4 * np.median(np.abs(np.diff(muap))), level, 5 * level)
    off = np.flatnonzero(np.abs(muap) > level)
    if not len(off):
        return off
    burst = np.cumsum(np.diff(off, prepend=off[0]) > max(len(muap) // 8, 5))
    return off[burst == burst[np.argmax(np.abs(muap[off]))]]


def _average(raw: Signal, train: Signal, length: int) -> Signal:
    """The median waveform, measured from a straight baseline through its two ends."""
    members = cut(raw, train[:: len(train) // MOST_AVERAGED + 1], length)
    muap = np.median(members - np.median(members, axis=1, keepdims=True), axis=0)
    end = max(length // 10, 1)
    return muap - np.linspace(muap[:end].mean(), muap[-end:].mean(), length)
