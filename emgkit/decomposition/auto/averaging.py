"""Step 8: with the firings known, average each unit's whole MUAP from the unsharpened signal."""

import numpy as np
import scipy

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import add, cut
from emgkit.decomposition.auto.refitting import taper
from emgkit.decomposition.quality import HALF_MUAP_S, MOST_AVERAGED
from emgkit.filters import highpass

PASSES = 4  # after these, one unit's average holds next to nothing of the others
DRIFT_HZ = 5.0  # removing only what is slower leaves the MUAPs' shapes as they are
MAINS_HZ = (50.0, 60.0)
HUM = 10.0  # times the power at the frequencies round it


def wideband(x: Signal, fs: float) -> tuple[Signal, list[float]]:
    """x without its drift or any mains hum, and the frequencies at which there was hum."""
    x = highpass(x, fs, cutoff=DRIFT_HZ, order=2)
    seconds = int(len(x) / fs)
    if not seconds:  # too short to tell hum from the frequencies round it
        return x, []
    some = x[: round(20 * fs)]
    freqs, power = scipy.signal.welch(some / (np.ptp(some) or 1), fs, nperseg=int(fs))
    hum = []
    for mains in MAINS_HZ:
        distance = np.abs(freqs - mains)
        if power[distance.argmin()] > HUM * np.median(power[distance < 8]):
            hum += [mains, 2 * mains, 3 * mains]
    # Unlike a notch filter, fitting sinusoids to each second leaves no ringing at the ends.
    for piece in np.array_split(x, seconds) if hum else []:
        phases = 2 * np.pi * np.outer(np.arange(len(piece)) / fs, hum)
        waves = np.hstack([np.sin(phases), np.cos(phases)])
        piece -= waves @ np.linalg.solve(waves.T @ waves, piece @ waves)
    return x, hum


def whole_muaps(
    x: Signal, fs: float, trains: list[Signal], gains: list[Signal], chosen: list[Indices]
) -> tuple[list[Signal], Signal]:
    """The trains, moved to the peak of their MUAPs, and those MUAPs with the peak in the middle.

    Each is the average of its ``chosen`` firings.
    """
    half = round(HALF_MUAP_S * fs)
    templates = np.zeros((len(trains), 3 * half + 1))  # with room to move the peak to the middle
    residual = x.copy()
    for _ in range(PASSES):
        for template, train, sizes, which in zip(templates, trains, gains, chosen, strict=True):
            some = which[:: len(which) // MOST_AVERAGED + 1]
            members = cut(residual, train[some], len(template))
            change = sizes[some] @ members / (sizes[some] @ sizes[some])
            add(residual, change, train, -sizes)
            template += change

    moved, muaps = [], np.zeros((len(trains), 2 * half + 1))
    for muap, template, train in zip(muaps, templates, trains, strict=True):
        starts = len(template) - len(muap)
        start = int(np.argmax(np.abs(template[half : half + starts + 1])))
        muap[:] = template[start : start + len(muap)]
        # A high-pass filter sinks the baseline round a MUAP. Measure from the baseline.
        end = len(muap) // 10 + 1
        muap -= np.linspace(muap[:end].mean(), muap[-end:].mean(), len(muap))
        moved.append(train + start + half - len(template) // 2)
    return moved, muaps * taper(2 * half + 1)
