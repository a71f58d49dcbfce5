"""The public face of the method: the whole of it, and its steps for a lesson to show."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from emgkit._checks import Signal, as_rate, as_signal, require_variation
from emgkit.decomposition._waveforms import cut
from emgkit.decomposition.auto.averaging import DRIFT_HZ, whole_muaps, wideband
from emgkit.decomposition.auto.diagnosis import complaint, dense_spans
from emgkit.decomposition.auto.learning import learn
from emgkit.decomposition.auto.model import Model
from emgkit.decomposition.auto.sharpening import BLURS_S, design
from emgkit.decomposition.auto.tracking import stretches, track
from emgkit.decomposition.result import Decomposition
from emgkit.decomposition.trust import DOUBLET_S, trusted_spans, within
from emgkit.errors import EmgError, warn

SHORTEST_S = 0.1
LOWEST_RATE = 500.0  # hertz: below this, a MUAP is only a sample or two long


def decompose_auto(x: ArrayLike, fs: float | None, *, progress: bool = False) -> Decomposition:
    """Find how many units there are and when each fires, through superimpositions.

    This is ``emgkit.decompose(x, fs)``. The result's signal is x without drift and hum, its
    templates are whole MUAPs, and a firing's position is its MUAP's largest peak. ``progress``
    shows a bar for a record of 15 s or more. An EmgWarning names the stretches that were too
    dense, or says why no unit can be trusted. Taught in notebook 09.

    >>> from emgkit import simulate
    >>> rec = simulate.needle(duration_s=3, fs=10_000, n_units=3, seed=1).recording
    >>> [unit.reliable for unit in decompose_auto(rec.channel(0), rec.fs).units]
    [True, True, True]
    """
    x, fs = _checked(x, fs)
    with threadpool_limits(1, "blas"):  # the matrices are so small that more threads are slower
        units, unassigned, sharpener = track(x, fs, progress=progress)
    signal, hum = wideband(x, fs)
    trains, gains = [u.times / float(sharpener.ratio) for u in units], [u.gains for u in units]
    apart = [u.separations[np.argsort(u.separations[:, 0]), 1] for u in units]
    chosen = [
        np.flatnonzero(within(train, trusted_spans(train, fs, separations)))
        for train, separations in zip(trains, apart, strict=True)
    ]
    trains, templates = whole_muaps(signal, fs, trains, gains, chosen)
    order = np.argsort(-np.ptp(templates, axis=1), kind="stable")
    inside = [(train >= 0) & (train <= len(x) - 1) for train in trains]
    for train, separations, keep in zip(trains, apart, inside, strict=True):
        twice = np.flatnonzero(np.diff(train) < DOUBLET_S[0] * fs)  # one MUAP, in two windows
        keep[twice + (separations[twice] > separations[twice + 1])] = False
    parameters = {"highpass": DRIFT_HZ, "hum": hum, "working_rate": sharpener.rate}
    result = Decomposition(
        trains=[trains[i][inside[i]] for i in order],
        templates=templates[order],
        signal=signal,
        fs=fs,
        method="auto",
        unassigned=np.minimum(unassigned, len(x) - 1),
        parameters=parameters | {"blur_s": sharpener.blur_s},
        gains=[gains[i][inside[i]] for i in order],
        separations=[apart[i][inside[i]] for i in order],
    )
    # A blunter filter would leave no baseline between MUAPs.
    sharpened = (sharpener if sharpener.blur_s == BLURS_S[0] else design(x, fs)).filter(x)
    result = replace(result, dense_spans=dense_spans(sharpened, fs, result))
    if message := complaint(sharpened, fs, result):
        warn(message)
    return result


def sharpen(x: ArrayLike, fs: float | None) -> Signal:
    """x through the filter that the method tries first, whose largest gain is about 1.

    Taught in notebook 09.

    >>> x = 100 + np.random.default_rng(0).normal(size=10_000)
    >>> bool(abs(sharpen(x, 10_000).mean()) < 0.01)
    True
    """
    x, fs = _checked(x, fs)
    return design(x, fs).filter(x)


def steps(x: ArrayLike, fs: float | None) -> dict[str, Decomposition]:
    """What the method holds after each of its steps, on the first stretch (some 10 s) of x.

    The keys are "round 1: peel", "round 1: revise", "round 2: peel" and so on, then "final".
    Signal and templates are sharpened, and every template is there, motor unit or not.
    Taught in notebook 09.

    >>> from emgkit import simulate
    >>> rec = simulate.needle(duration_s=2, fs=10_000, n_units=2, seed=1).recording
    >>> list(steps(rec.channel(0), rec.fs))[:2]
    ['round 1: peel', 'round 1: revise']
    """
    x, fs = _checked(x, fs)
    sharpener = design(x, fs)
    x = x[: stretches(len(x), fs)[0][1]]
    model, signal = Model(sharpener(x), sharpener.rate, []), sharpener.filter(x)
    ratio = float(sharpener.ratio)
    half = int(model.length // 2 / ratio)
    samples = model.length // 2 + ratio * np.arange(-half, half + 1)
    states = {}
    for name in learn(model):
        units = sorted(model.units, key=lambda unit: -np.ptp(unit.template))
        templates = np.reshape([cut(u.template, samples, 1) for u in units], (-1, len(samples)))
        trains, gains = [u.times / ratio for u in units], [u.gains for u in units]
        states[name] = Decomposition(
            trains, templates * sharpener.scale, signal, fs, "auto", gains=gains
        )
    return states


def _checked(x: ArrayLike, fs: float | None) -> tuple[Signal, float]:
    if fs is None:
        raise EmgError(
            'method="auto" needs the sampling rate, because it uses how fast units can fire. Give '
            'it as fs (--fs on the command line). method="template" and "kmeans" work without it.'
        )
    fs = as_rate(fs)
    if fs < LOWEST_RATE:
        raise EmgError(
            f'fs={fs:g} Hz is too low for method="auto", which needs at least {LOWEST_RATE:g} Hz. '
            'Check that fs is in hertz, or use method="template" or "kmeans".'
        )
    x = as_signal(x, min_length=round(SHORTEST_S * fs))
    require_variation(x)
    return x, fs
