"""The loop that ties the steps together, for one stretch of signal."""

from collections.abc import Iterator

import numpy as np
import scipy

from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.merging import adopt, merged
from emgkit.decomposition.auto.model import Model, local_power
from emgkit.decomposition.auto.peeling import peel
from emgkit.decomposition.auto.proposing import propose
from emgkit.decomposition.auto.pruning import prune
from emgkit.decomposition.auto.refitting import refit
from emgkit.decomposition.auto.splitting import split
from emgkit.decomposition.auto.verdict import is_clutter

MOST_ROUNDS = 6
PROGRESS = 0.04  # a round that adds less than this share of firings on the beat is the last
CLEAR_MISFIT = 12.0  # times the expected power
MISFITS_HZ = 3.0  # an unknown unit would leave more misfits than this
SETTLED = 0.75  # of one unit's steady activity: with less off the beat, no unit is missing
NARROW, MEDIUM, WIDE = 2, 5, 16  # beams: most windows are easy, and a wide search is slow


def learn(model: Model) -> Iterator[str]:
    """Find the model's units and their firings, in place. Yields the name of each step done."""
    found, fewest_rounds = 0.0, 2  # small units show only once the large ones are peeled off
    if model.units:  # known from the stretch before, so there is no need to propose them again
        peel(model, beam=NARROW)
        refit(model)
        fewest_rounds = 1
    for number in range(1, MOST_ROUNDS + 1):
        model.units += propose(model)
        peel(model, beam=NARROW)
        peel(model, beam=MEDIUM, only_hard=True)
        refit(model)
        yield f"round {number}: peel"
        _revise(model)
        yield f"round {number}: revise"
        before, found = found, sum(_on_beat(model))
        stalled = found <= (1 + PROGRESS) * before
        if not model.units or (number >= fewest_rounds and (stalled or _is_settled(model))):
            break

    peel(model, beam=NARROW, final=True)
    refit(model)
    _merge(model)
    prune(model)
    model.remove([unit for unit in model.units if is_clutter(model, unit)])
    refit(model)
    peel(model, beam=WIDE, only_hard=True, final=True)
    refit(model)
    peel(model, beam=MEDIUM, final=True, wary=True)
    if adopt(model.units, model.rate):
        model.update()
    yield "final"


def _revise(model: Model) -> None:
    changes = [_merge(model), prune(model), split(model)]
    if any(changes):
        refit(model)
    if changes[-1] and _merge(model):  # a part that was split off may belong to another unit
        refit(model)


def _merge(model: Model) -> bool:
    count = len(model.units)
    model.units = merged(model.units, model.rate)
    changed = adopt(model.units, model.rate) or len(model.units) < count
    if changed:
        model.update()
    return changed


def _is_settled(model: Model) -> bool:
    """Whether only faint clutter is left: few clear misfits, and little activity off the beat."""
    excess = local_power(model.residual) / (model.noise + model.shape_noise())
    misfits = scipy.signal.find_peaks(excess, height=CLEAR_MISFIT, distance=model.length // 2)[0]
    sizes = np.sqrt([unit.energy for unit in model.units])
    unsteady = [len(u.times) * (not timing.is_regular(u.times, model.rate)) for u in model.units]
    few = len(misfits) < MISFITS_HZ * len(model.signal) / model.rate
    return few and bool(sizes @ unsteady < SETTLED * np.mean(sizes * _on_beat(model)))


def _on_beat(model: Model) -> list[float]:
    return [timing.on_beat(unit.times, model.rate) for unit in model.units]
