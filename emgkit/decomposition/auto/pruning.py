"""Step 6: drop the units that the signal can do without."""

import numpy as np

from emgkit.decomposition._waveforms import add
from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.evidence import Evidence
from emgkit.decomposition.auto.model import VISIBLE, Model, Unit
from emgkit.decomposition.auto.search import search

MOST_CHANGE = 0.4  # firings that differ by this share of their energy have no common shape
ECHO_SHARE = 0.15  # of a unit's firings at one lag from another's; chance gives about 0.03
TRIED = 12  # of a unit's firings, to see whether other units could stand in for it
BEAM = 4  # enough to find the two or three parts of a sum
# In noise variances. A template has some 20 free values, each worth two (Akaike's criterion).
TEMPLATE_PRICE = 40.0
# Choosing the better of two copies saves about 3 by luck, and naming a rare unit costs about 4.
FIRING_PRICE = 7.0
MOST_SAVED = 60.0  # so that one odd window cannot keep a unit alive


def prune(model: Model) -> bool:
    """Remove units that hardly fire, are mere noise, echo another, or are sums of others."""
    echoed = [_drop_echoes(model, unit) for unit in model.units]
    gone = [unit for unit in model.units if unit.number is None and _is_junk(model, unit)]
    model.remove(gone)
    spare = _spare(model)
    model.remove(spare)
    return bool(gone or spare or any(echoed))


def _is_junk(model: Model, unit: Unit) -> bool:
    if len(unit.times) < model.fewest_firings:
        return True
    if timing.is_regular(unit.times, model.rate):
        return False
    return unit.change > MOST_CHANGE or unit.clarity < VISIBLE


def _drop_echoes(model: Model, unit: Unit) -> bool:
    """Remove firings that keep a fixed lag to a larger unit's: they are a part of its MUAP."""
    count = len(unit.times)
    for other in model.units:
        if other.energy > unit.energy:
            which = timing.echoes(unit.times, other.times, model.rate, model.length / 2)
            if len(which) > max(ECHO_SHARE * count, 0.7 * model.fewest_firings):
                times, weights = unit.take_firings(slice(None) if len(which) > count / 2 else which)
                add(model.residual, weights @ unit.shapes, times)
    return len(unit.times) < count


def _spare(model: Model) -> list[Unit]:
    """Irregular units whose firings the other units explain nearly as well."""
    suspects = [
        number
        for number, unit in enumerate(model.units)
        if len(unit.times) and not timing.is_regular(unit.times, model.rate)
    ]
    if not suspects or len(model.units) < 2:
        return []
    trials = _trials(model, suspects)
    gone: set[int] = set()
    needed: set[int] = set()  # they stand in for a unit that has gone
    for number in sorted(suspects, key=lambda number: trials[number][0]):
        worth, stand_ins = trials[number]
        if worth < 0 and number not in needed and not stand_ins & gone:
            gone.add(number)
            needed |= stand_ins
    return [model.units[number] for number in gone]


def _trials(model: Model, suspects: list[int]) -> dict[int, tuple[float, set[int]]]:
    """For each suspect: what it saves per firing beyond its price, and who would replace it."""
    trains = [model.units[number].times for number in suspects]
    tried = [times[:: len(times) // TRIED + 1] for times in trains]
    owner = np.repeat(suspects, [len(times) for times in tried])
    count = len(owner)
    evidence = Evidence(model)
    # Every window is searched twice: as it is, then with the suspect barred.
    starts = np.tile(np.concatenate(tried).astype(np.intp) - evidence.width // 2, 2)
    known = evidence.firings_in(starts)
    windows = evidence.windows(starts, evidence.without(starts, known))
    windows.price[count + np.arange(count), owner] = 1e30
    windows.lead[count + np.arange(count), owner] = -1e30
    found = search(evidence.tables, windows, known, BEAM)

    variance = windows.variance[np.arange(count), owner, evidence.width // 2]
    saved = np.clip((found.cost[count:] - found.cost[:count]) / variance, -MOST_SAVED, MOST_SAVED)
    present = (found.units[..., np.newaxis] == np.arange(len(model.units))).sum(axis=1)
    stepped_in = present[count:] - present[:count]
    return {
        number: (
            saved[owner == number].mean() - FIRING_PRICE - TEMPLATE_PRICE / len(times),
            set(np.flatnonzero(stepped_in[owner == number].mean(axis=0) > 1 / 3).tolist()),
        )
        for number, times in zip(suspects, trains, strict=True)
    }
