"""Step 2: propose templates from spikes that repeat.

A MUAP that stands alone looks the same every time, while no two superimpositions are alike. So
a spike with several close neighbours is a MUAP, and their median is a first template. It is better
to propose too many than too few: later steps merge and drop them.
"""

import numpy as np
import scipy
from scipy.ndimage import maximum_filter1d

from emgkit._checks import Signal
from emgkit.decomposition._waveforms import add, cut, peak_offset
from emgkit.decomposition.auto.merging import difference
from emgkit.decomposition.auto.model import (
    CLEAR,
    CORE,
    MEDIAN_SQUARE,
    VISIBLE,
    Model,
    Unit,
    local_power,
    middle,
)
from emgkit.decomposition.auto.refitting import average
from emgkit.decomposition.auto.sharpening import CYCLE
from emgkit.decomposition.auto.timing import REFRACTORY_S, is_regular

THRESHOLD = 4.5  # standard deviations: noise alone passes it less than once in ten seconds
MOST_SPIKES = 1500  # the table of distances grows with the square of this
MOST_UNPROVEN = 14  # templates with no steady train yet: a dense record would give no end of them
MOST_FAINT = 2  # in one round
MOST_UNITS = 24  # templates at a time: one channel cannot tell more apart
UNLIKE = 0.25  # spikes that differ by this share of their energy, noise apart, are no group
MISFIT = 4.0  # times the expected power: what was subtracted here is wrong or incomplete
MIXED = 0.3  # of the intervals too short for one unit: the template stands for several
GROUP = 5  # like spikes make a proposal
SAME = 0.04  # shapes that differ by less than this share of their energy need one template only


def propose(model: Model) -> list[Unit]:
    """New units for spikes that the model's present units do not explain."""
    signal = _unexplained(model)
    times = _spikes(model, signal)
    needed = min(GROUP, model.fewest_firings)
    if len(times) < needed:
        return []
    spikes = cut(signal, times, CORE).astype(np.float32)
    energy = np.sum(spikes**2, axis=1)
    noise = CORE * model.at(model.noise, times)
    distance = -2 * spikes @ spikes.T
    distance += energy
    distance += energy[:, np.newaxis]
    radius = np.partition(distance, needed - 1, axis=1)[:, needed - 1]
    looseness = radius / energy

    proposals: list[Unit] = []
    unproven = sum(not is_regular(unit.times, model.rate) for unit in model.units)
    room = min(MOST_UNPROVEN - unproven, MOST_UNITS - len(model.units))
    free = np.ones(len(times), dtype=bool)
    for seed in np.argsort(looseness, kind="stable"):
        if len(proposals) >= room:
            break
        if not free[seed] or radius[seed] > UNLIKE * energy[seed] + 1.5 * noise[seed]:
            continue
        group = distance[seed] <= 1.5 * radius[seed] + 1e-5 * energy[seed]
        if free[group].mean() < 0.7:
            continue
        template = average(cut(signal, times[group], model.length))
        core = middle(template, CORE)
        # Spikes like this one, give or take some amplitude, need no proposal of their own.
        gains = np.clip(spikes @ core / (core @ core + 1e-30), 0.85, 1.15)
        misfit = np.sum((spikes - gains[:, np.newaxis] * core) ** 2, axis=1)
        free &= ~group & (misfit > 3 * np.median(misfit[group]))
        others = [unit.template for unit in model.units + proposals]
        if core.any() and all(difference(template, other)[0] > SAME for other in others):
            proposals.append(Unit.of(template))
            proposals[-1].clarity = model.clarity(proposals[-1])
    return _worth_trying(model, proposals)


def _worth_trying(model: Model, proposals: list[Unit]) -> list[Unit]:
    """Beside very clear units, most faint shapes are distant clutter. Try only the tightest."""
    proposals = [unit for unit in proposals if unit.clarity > VISIBLE]
    clarities = [unit.clarity for unit in model.units + proposals]
    if not proposals or np.median(clarities) < 2 * CLEAR:
        return proposals
    faint = [unit for unit in proposals if unit.clarity < CLEAR]
    return [unit for unit in proposals if unit not in faint[MOST_FAINT:]]


def _unexplained(model: Model) -> Signal:
    """The residual, with misfits and mixtures put back: they may be hiding an unknown unit."""
    signal = model.residual.copy()
    if model.units:
        excess = local_power(model.residual) / (model.noise + model.shape_noise())
        for unit in model.units:
            bad = cut(excess, unit.times, CORE).max(axis=1, initial=0) > MISFIT
            bad |= np.sum(np.diff(unit.times) < REFRACTORY_S * model.rate) > MIXED * len(unit.times)
            add(signal, unit.weights[bad] @ unit.shapes, unit.times[bad])
    return signal


def _spikes(model: Model, signal: Signal) -> Signal:
    """The positions, between samples, of the peaks that stand out from the noise."""
    size = np.abs(signal)
    floor = np.sqrt(model.noise + model.shape_noise())
    peaks = scipy.signal.find_peaks(size, height=THRESHOLD * floor, distance=2 * CYCLE)[0]
    if model.live.any():  # a small, slow MUAP may stand out only once the signal is smoothed
        smooth = np.abs(np.convolve(signal, np.hanning(CYCLE + 1), mode="same"))
        smooth *= np.sqrt(MEDIAN_SQUARE) / (np.median((smooth / floor)[model.live]) + 1e-30)
        slow = scipy.signal.find_peaks(smooth, height=THRESHOLD * floor, distance=2 * CYCLE)[0]
        sharp = np.zeros(len(size), dtype=bool)
        sharp[peaks] = True
        slow = slow[~maximum_filter1d(sharp, 4 * CYCLE)[slow]]
        peaks = np.concatenate([peaks, slow])
        size = np.where(maximum_filter1d(sharp, 3), size, smooth)
    peaks = np.sort(peaks[np.argsort(-size[peaks], kind="stable")[:MOST_SPIKES]])
    return peaks + peak_offset(size[peaks - 1], size[peaks], size[peaks + 1])
