"""Step 7: which of the templates are motor units, and how surely?"""

import numpy as np

from emgkit._checks import Signal
from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.merging import difference
from emgkit.decomposition.auto.model import CLEAR, VISIBLE, Model, Unit, local_power
from emgkit.decomposition.auto.refitting import MOST_SPREAD

STEADY = 0.6  # of the intervals on the beat: more than a search that expects a rhythm can invent
CLEAN_WOBBLE, CLEAN_SPREAD = 0.03, 0.15  # the firings of a mixture differ by more than these
FASTEST_S = 0.021  # spikes that keep up 50 or 60 a second come from the mains
SPORADIC_S = 0.45  # shapes that turn up less often are odd firings and chance superimpositions
DISTANT = 0.125  # of the clear units' clarity: a faint unit below this is part of the background
SATELLITE_S = 0.02  # a late part of a MUAP can follow its main spike by this long


def is_motor_unit(model: Model, unit: Unit) -> bool:
    """It must stand out from the noise, and have a neuron's timing or one unmistakable shape."""
    if len(unit.times) < model.fewest_firings or unit.clarity < VISIBLE:
        return False
    if not FASTEST_S < np.median(np.diff(unit.times)) / model.rate < SPORADIC_S:
        return False
    clear = [other.clarity for other in model.units if other.clarity > CLEAR]
    if clear and unit.clarity < min(CLEAR, DISTANT * np.median(clear)):
        return False
    for other in model.units:
        if other.energy > unit.energy:
            late = timing.echoes(unit.times, other.times, model.rate, SATELLITE_S * model.rate)
            if len(late) > max(len(unit.times) / 2, 3):
                return False
    steady = timing.is_regular(unit.times, model.rate)
    if steady and timing.regularity(unit.times, model.rate) > STEADY:
        return True
    if unit.wobble > CLEAN_WOBBLE:
        return False
    if unit.clarity > CLEAR and unit.spread < CLEAN_SPREAD:
        return True
    return (
        unit.clarity > 1.5 * VISIBLE and unit.spread < MOST_SPREAD and _is_refractory(model, unit)
    )


def separations(model: Model, unit: Unit) -> Signal:
    """How many standard deviations lie between each firing and the next best explanation.

    That is no firing at all, or one of the most similar template. The deviation is the firing's
    own, so it includes noise, unresolved neighbours and changes of shape.
    """
    nearest = 1.0
    for other in model.units:
        if other is not unit:
            unlike, _, gain = difference(unit.template, other.template)
            nearest = min(nearest, unlike + np.log(abs(gain) + 1e-9) ** 2 / 2)
    power = local_power(unit.template)
    errors = model.members(unit, model.length) - np.outer(unit.gains, unit.template)
    variance = errors**2 @ power / power.sum() * model.noise_along(unit.shapes[:1])
    return np.sqrt(nearest * unit.energy / (variance + 1e-30))


def is_clutter(model: Model, unit: Unit) -> bool:
    """Faint and irregular: a mixture of distant units, which would only blur the last searches.

    One that is as clear as a steady unit must stay, or that unit would take its firings.
    """
    if unit.number is not None or unit.clarity > CLEAR:
        return False
    fainter = [other for other in model.units if other.clarity <= unit.clarity]
    steady = any(timing.is_regular(other.times, model.rate) for other in fainter)
    return not (steady or is_motor_unit(model, unit))


def _is_refractory(model: Model, unit: Unit) -> bool:
    """Whether very short intervals are far rarer than among as many random firings."""
    intervals = np.diff(unit.times) / (timing.REFRACTORY_S * model.rate)
    chance = len(intervals) * (1 - 0.5 ** (1 / np.median(intervals)))
    return bool(np.sum(intervals < 1) < chance / 4 - 2)
