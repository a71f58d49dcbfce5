"""Follow the units through a record of any length, a stretch at a time.

Each stretch starts from the templates that the one before it ended with. So the templates follow
slow changes of shape, a unit that starts late is still found, and time grows in step with length.
"""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from emgkit._checks import Signal
from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.diagnosis import without_bursts
from emgkit.decomposition.auto.learning import learn
from emgkit.decomposition.auto.merging import merged
from emgkit.decomposition.auto.model import Model, Unit
from emgkit.decomposition.auto.resolving import resolve
from emgkit.decomposition.auto.sharpening import BLURS_S, Sharpener, design
from emgkit.decomposition.auto.verdict import is_motor_unit, separations

STRETCH_S = 10.0  # holds enough firings to learn a unit from, and bounds the memory
OVERLAP_S = 0.3  # on each side, so that every firing is judged with its neighbours in view
STABLE = 0.03  # of the energy: healthy units leave less than this unrepeated
STEADY = 0.9  # of the activity: with more on the beat, the trains are right as they are
DETAIL_S = 50e-6  # the blur under which unstable units, once known, are told apart best
NO_WORSE = 0.95  # of the yield: correcting firings can take a few off the beat
ENOUGH = 20  # firings in a stretch, to judge a known unit afresh


def track(x: Signal, fs: float, *, progress: bool) -> tuple[list[Unit], Signal, Sharpener]:
    """The record's units, the firings that belong to none, and the filter that suited them.

    The units' times are in samples at the working rate, and the others' in the record's.
    """
    overlap = round(OVERLAP_S * fs)
    designed = cache(lambda blur_s: design(x, fs, blur_s))
    whole: list[Unit] = []  # by number, with all their firings so far
    known: list[Unit] = []
    unassigned = [np.empty(0)]
    for start, stop in _shown(stretches(len(x), fs), progress):
        first = max(start - overlap, 0)
        part = x[first : stop + overlap]
        if not whole:
            sharpen = designed(BLURS_S[0])
        part, model = _calmed(part, sharpen, known)
        if not whole and (unstable := _is_unstable(model)):
            model, sharpen = _blunted(part, model, sharpen, map(designed, BLURS_S[1:]))
        if unstable and _yield(model):
            fine = designed(DETAIL_S)
            resolve(resolved := deepcopy(model), fine(part), fine.rate)
            if _yield(resolved) > NO_WORSE * _yield(model):
                model = resolved
        known, ratio = [], float(sharpen.ratio)
        for unit in model.units:
            times = unit.times + first * ratio
            own = (times >= start * ratio) & (times < stop * ratio)
            vouched_for = unit.number is not None and 0 < len(times) < ENOUGH
            if not (vouched_for or is_motor_unit(model, unit)):
                unassigned.append(times[own] / ratio)
                continue
            if unit.number is None:
                unit.number = len(whole)
                whole.append(_without_firings(unit))
            apart = unit.separations[:, 1] if len(unit.separations) else separations(model, unit)
            kept, apart = whole[unit.number], np.column_stack([times, apart])
            kept.shapes, kept.separations = unit.shapes, np.vstack([kept.separations, apart[own]])
            kept.add_firings(times[own], unit.weights[own])
            known.append(_without_firings(unit))
    # A unit that was lost for a while, or whose shape changed, has come back under a new number.
    units = merged([unit for unit in whole if len(unit.times)], sharpen.rate, final=True)
    return units, np.sort(np.concatenate(unassigned)), sharpen


def _calmed(x: Signal, sharpen: Sharpener, known: list[Unit]) -> tuple[Signal, Model]:
    """Learn a stretch, and again without its bursts if their false firings have spoilt it."""
    model = _learnt(x, sharpen, deepcopy(known))
    if (
        not _is_steady(model)
        and (calm := without_bursts(x, sharpen.filter(x), sharpen.fs)) is not x
    ):
        other = _learnt(calm, sharpen, known)
        if _yield(other) > _yield(model) / 2:
            return calm, other
    return x, model


def _blunted(
    x: Signal, best: Model, chosen: Sharpener, blunter: Iterator[Sharpener]
) -> tuple[Model, Sharpener]:
    """Learn the units afresh through other filters, for as long as that gives a better model."""
    for sharpen in blunter:
        model = _learnt(x, sharpen, [])
        if _yield(model) <= _yield(best):
            break
        best, chosen = model, sharpen
    return best, chosen


def _learnt(x: Signal, sharpen: Sharpener, known: list[Unit]) -> Model:
    model = Model(sharpen(x), sharpen.rate, known)
    for _ in learn(model):
        pass
    return model


def _is_unstable(model: Model) -> bool:
    """Whether shapes change from firing to firing, and the trains are the worse for it."""
    left = np.mean(model.residual**2 - model.noise) / (np.mean(model.signal**2) + 1e-30)
    counts = np.array([len(unit.times) for unit in model.units])
    change = counts @ [unit.change for unit in model.units] / max(counts.sum(), 1)
    return bool(left + change > STABLE and not _is_steady(model, left))


def _is_steady(model: Model, left: float = 0.0) -> bool:
    """Whether nearly all activity is on the beat, given the share that is left unexplained."""
    sizes = np.array([len(unit.times) * np.sqrt(unit.energy) for unit in model.units])
    steady = sizes @ [timing.regularity(unit.times, model.rate) for unit in model.units]
    return bool(steady * (1 - left) > STEADY * sizes.sum())


def _yield(model: Model) -> float:
    """How many firings of motor units are on the beat."""
    units = [unit for unit in model.units if is_motor_unit(model, unit)]
    return sum(timing.on_beat(unit.times, model.rate) for unit in units)


def stretches(n_samples: int, fs: float) -> list[tuple[int, int]]:
    """Equal parts of about STRETCH_S."""
    count = max(round(n_samples / (STRETCH_S * fs)), 1)
    return list(pairwise(np.linspace(0, n_samples, count + 1).astype(int).tolist()))


def _shown(parts: list[tuple[int, int]], progress: bool) -> Iterable[tuple[int, int]]:
    if not progress or len(parts) == 1:
        return parts
    from tqdm import tqdm

    return tqdm(parts, desc="Decomposing", unit="stretch")


def _without_firings(unit: Unit) -> Unit:
    return replace(
        unit, times=unit.times[:0], weights=unit.weights[:0], separations=unit.separations[:0]
    )
