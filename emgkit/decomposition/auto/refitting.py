"""Step 4: make each template again from all its firings, now that the others can be taken away."""

from functools import cache

import numpy as np
import scipy
from scipy import linalg

from emgkit._checks import Signal
from emgkit.decomposition._waveforms import add, median
from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.model import SHAPES, Model, Unit, local_power
from emgkit.decomposition.auto.sharpening import CYCLE

WORTH_FITTING = 0.01  # of that energy, for a mode after the second: each one slows the search
FEWEST_FOR_MODES = 15  # firings
MOST_IN_MODE = 0.15  # of the template's energy; a larger mode could turn one unit into another
LEAST_SPREAD, MOST_SPREAD = 0.04, 0.2  # no MUAP is steadier, and only a mixture is less steady
LEAST_WOBBLE = 0.002  # aligning a template by its slope is no more exact than this


def refit(model: Model) -> None:
    """Update the templates of units with new firings, and measure how much those vary."""
    for unit in sorted(model.units, key=lambda unit: -unit.energy):
        if len(unit.times) < model.fewest_firings or unit.times is unit.fitted_to:
            continue
        if unit.number is None:  # an accepted unit must keep timing its firings by one landmark
            _centre(model, unit)
        members = model.members(unit, model.length)
        template = median(unit.gains) * average(members / unit.gains[:, np.newaxis])
        if template.any():
            before = unit.weights @ unit.shapes
            _describe(model, unit, template, members)
            add(model.residual, before - unit.weights @ unit.shapes, unit.times)
    model.measure_noise()
    for unit in model.units:
        unit.clarity = model.clarity(unit)


def _centre(model: Model, unit: Unit) -> None:
    """Move the template's strongest part to its middle, if it was cut at a lesser peak."""
    shift = int(np.argmax(local_power(local_power(unit.template)))) - model.length // 2
    if abs(shift) > CYCLE / 2:
        add(model.residual, unit.weights @ unit.shapes, unit.times)
        padded = np.pad(unit.shapes, ((0, 0), (model.length, model.length)))
        unit.shapes = padded[:, model.length + shift :][:, : model.length]
        unit.times = unit.times + shift
        add(model.residual, -unit.weights @ unit.shapes, unit.times)


def average(members: Signal) -> Signal:
    """The mean of the middle half at each sample, faded out where it is lost in its own error."""
    count = len(members)
    ordered = np.sort(members, axis=0)
    quarter = (count + 1) // 4
    mean = ordered[quarter : count - quarter].mean(axis=0)
    deviation = (ordered[count - 1 - count // 4] - ordered[count // 4]) / 1.35
    error = 1.3 * local_power(deviation) / count
    keep = np.clip(1 - (3 * error / (local_power(mean) + 1e-30)) ** 2, 0, 1)
    return mean * keep * taper(len(mean))


@cache
def taper(length: int) -> Signal:
    """Fades a template out at its ends."""
    return scipy.signal.windows.tukey(length, 0.2)


def _describe(model: Model, unit: Unit, template: Signal, members: Signal) -> None:
    """Give the unit this template, with the modes, weights, spread and wobble that go with it."""
    gains = np.maximum(members @ template / (template @ template), 0.3)
    deviations = members - gains[:, np.newaxis] * template
    noise = model.at(model.noise, unit.times)
    power = local_power(template)
    # Another unit's firings, taken by mistake, must not become a way in which this unit varies.
    trusted = np.delete(deviations, timing.too_soon(unit.times), axis=0)
    modes, shrinkage = _modes(model, trusted, template, power, median(noise))
    weights = deviations @ modes.T * shrinkage
    unit.shapes, unit.weights = np.vstack([template, modes]), np.column_stack([gains, weights])

    spread = 1.48 * median(np.abs(gains / unit.trend() - 1))
    unit.spread = float(np.clip(1.2 * spread, LEAST_SPREAD, MOST_SPREAD))
    unit.wobble = max(_misfit(deviations - weights @ modes, noise, power), LEAST_WOBBLE)
    unit.change, unit.fitted_to = _misfit(deviations, noise, power), unit.times


def _misfit(errors: Signal, noise: Signal, power: Signal) -> float:
    """The typical error beyond the noise, as a share of the template's power near its peak."""
    return max(float(median(errors**2 @ power - noise * power.sum()) / (power @ power)), 0.0)


def _modes(
    model: Model, deviations: Signal, template: Signal, power: Signal, noise: float
) -> tuple[Signal, Signal]:
    """The first principal components of the deviations, where they exceed the noise.

    Also the factor that turns a deviation's correlation with each into its most likely weight.
    """
    count = len(deviations)
    if count < FEWEST_FOR_MODES:
        return np.zeros((SHAPES - 1, len(template))), np.zeros(SHAPES - 1)
    # A MUAP can only vary where it is, and a few wrong firings must not set the direction.
    extent = power / (power + 0.01 * power.max())
    slope = np.gradient(template)
    rows = (deviations - np.outer(deviations @ slope / (slope @ slope), slope)) * extent
    sizes = np.linalg.norm(rows, axis=1, keepdims=True) + 1e-30
    rows *= np.minimum(np.sort(sizes.ravel())[int(0.95 * (count - 1))] / sizes, 1)
    strengths, mixtures = linalg.eigh(
        rows @ rows.T, subset_by_index=(count - SHAPES + 1, count - 1)
    )
    directions = mixtures.T @ rows
    directions /= np.linalg.norm(directions, axis=1, keepdims=True) + 1e-30
    # The first components of pure noise are this large (the Marchenko-Pastur edge).
    along = noise * model.noise_along(directions)
    chance = along * (1 + np.sqrt(extent.sum() / (CYCLE / 3) / count)) ** 2
    variance = np.clip(strengths / count - chance, 0, MOST_IN_MODE * (template @ template))
    variance[:-2] *= variance[:-2] > WORTH_FITTING * (template @ template)
    modes = np.sqrt(variance)[:, np.newaxis] * directions
    return modes[::-1], 1 / (variance + along)[::-1]
