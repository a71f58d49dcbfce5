"""Step 3: go through the signal window by window, and peel the templates off it.

In each window the firings found so far are put back, the search looks for the best combination,
and that is subtracted. Firings outside the window stay subtracted, so they do not get in the way.
"""

from collections.abc import Callable

import numpy as np
import scipy

from emgkit._checks import Indices, Signal
from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.evidence import Evidence
from emgkit.decomposition.auto.model import CLEAR, UNMISTAKABLE, Model, local_power
from emgkit.decomposition.auto.search import Combinations, search

ACTIVE = 4.0  # times the expected power: worth a search
HARD = 2.0  # times that again: worth a wider search
FAINT_MATCH = 0.55  # a template lowers the error where it matches with a gain above a half
MOST_LOOKS_HZ = 20.0  # for one faint unit; the weaker matches are noise


def peel(
    model: Model, *, beam: int, only_hard: bool = False, final: bool = False, wary: bool = False
) -> None:
    """Look again at every place in doubt, and update the units' firings and the residual.

    ``only_hard`` keeps to the places where a narrow search may have failed. For ``final`` and
    ``wary``, see :class:`Evidence`.
    """
    if not model.units:
        return
    evidence = Evidence(model, final=final, wary=wary)

    def explain(starts: Indices, stretches: Signal, known: Combinations) -> Combinations:
        return search(evidence.tables, evidence.windows(starts, stretches), known, beam)

    sweep(evidence, centres(evidence, only_hard=only_hard, final=final), explain)


def sweep(
    evidence: Evidence,
    places: Indices,
    explain: Callable[[Indices, Signal, Combinations], Combinations],
) -> None:
    """In a window round each place, swap the model's firings for those that ``explain`` gives."""
    model = evidence.model
    for starts in _batches(places - evidence.width // 2, evidence.width + model.length // 2):
        known = evidence.firings_in(starts)
        stretches = evidence.without(starts, known)
        found = explain(starts, stretches, known)
        samples = evidence.samples(starts)
        inside = (samples >= 0) & (samples < len(model.residual))
        change = stretches - evidence.waveforms(found) - model.residual.take(samples, mode="clip")
        np.add.at(model.residual, samples[inside], change[inside])
        _replace(model, starts, known, found)


def centres(
    evidence: Evidence, *, only_hard: bool = False, final: bool = False, every: bool = False
) -> Indices:
    """Where to put windows. A firing that fits well and is on the beat needs no second look."""
    model = evidence.model
    left = local_power(model.residual)
    active = ACTIVE * (HARD if only_hard else 1)
    interest = np.where(left > active * (model.noise + evidence.shape_noise), left, 0.0)
    everyone = np.sort(np.concatenate([unit.times for unit in model.units]))
    crowded = everyone[2:] - everyone[:-2] < evidence.width / 2
    doubts = [everyone[1:-1][crowded & only_hard]]
    for unit in model.units:
        regular = timing.is_regular(unit.times, model.rate)
        if regular and not every and (only_hard or not final or unit.clarity > UNMISTAKABLE):
            doubts.append(unit.times[timing.off_beat(unit.times)])
        elif not (only_hard and unit.clarity < CLEAR):
            doubts.append(unit.times)
    if not only_hard:
        doubts += _faint_matches(model)
    places = np.clip(np.concatenate(doubts).astype(np.intp), 1, len(interest) - 2)
    interest[places] += model.power[places] + left[places]
    return scipy.signal.find_peaks(interest, distance=evidence.width // 2)[0]


def _faint_matches(model: Model) -> list[Indices]:
    """Where the residual looks like each faint unit, whose firings its power need not show."""
    faint = [u.template[::-1] / (u.energy + 1e-30) for u in model.units if u.clarity < CLEAR]
    if not faint:
        return []
    residual = model.residual.astype("f")
    matches = scipy.signal.oaconvolve(residual[np.newaxis], np.array(faint, "f"), axes=1)
    found, most = [], round(MOST_LOOKS_HZ * len(residual) / model.rate)
    for match in matches[:, model.length // 2 :]:
        peaks = scipy.signal.find_peaks(match, height=FAINT_MATCH)[0]
        found.append(peaks[np.argsort(-match[peaks], kind="stable")[:most]])
    return found


def _batches(starts: Indices, gap: int) -> list[Indices]:
    """Deal the windows into batches whose members are so far apart that only their tails meet."""
    batches: list[list[int]] = []
    for start in starts.tolist():
        for batch in batches:
            if start - batch[-1] >= gap:
                batch.append(start)
                break
        else:
            batches.append([start])
    return [np.array(batch) for batch in batches]


def _replace(model: Model, starts: Indices, known: Combinations, found: Combinations) -> None:
    """In each unit's train, swap the known firings for those found."""
    times = starts[:, np.newaxis] + found.places
    for number, unit in enumerate(model.units):
        own = known.units == number
        firings = np.searchsorted(unit.times, starts - 1)[:, np.newaxis] + own.cumsum(axis=1) - 1
        unit.take_firings(firings[own])
        own = found.units == number
        unit.add_firings(times[own], found.weights[own])
