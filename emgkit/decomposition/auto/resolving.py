"""For unstable units: judge every firing again, by how its unit varies as well as by its shape.

Least squares takes every sample to be equally uncertain. But jitter and blocking make a MUAP vary
most where its fibres' spikes are, each unit in its own way. Here a unit is a mean and a covariance,
and overlapping firings add both. That is too slow to search with, so the search only makes a
shortlist for each window, and the likeliest entry wins.
"""

import numpy as np
from scipy.linalg import lapack, toeplitz

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import add, cut
from emgkit.decomposition.auto.evidence import PRICE, Evidence
from emgkit.decomposition.auto.fitting import DOUBLET
from emgkit.decomposition.auto.model import Model, Unit, local_power
from emgkit.decomposition.auto.peeling import centres, sweep
from emgkit.decomposition.auto.refitting import average, refit, taper
from emgkit.decomposition.auto.search import Combinations, shortlist
from emgkit.decomposition.auto.sharpening import CYCLE

PASSES = 3
BEAM = 10
STEP = 2  # every second sample holds all there is to know
TAILS = 10  # degrees of freedom of Student's t: a blocked fibre is far rarer under a Gaussian
CAUTION = 2.0  # a covariance from a hundred firings overstates the evidence by about this much
OVERLAPPED = 0.1  # of a unit's energy: a firing with this much of others on it counts half
UNSEEN = 0.03  # of the variance: for the ways of varying that those firings did not show


def resolve(model: Model, signal: Signal, rate: float) -> None:
    """Correct the model's firings from a sharper signal, and measure their separations."""
    sharp = Model(signal, rate, [])
    units = [unit for unit in model.units if len(unit.times) >= model.fewest_firings]
    if not units:
        return
    for unit in units:
        times = unit.times * rate / model.rate
        sharp.units.append(Unit.of(average(cut(signal, times, sharp.length))))
        sharp.units[-1].number = len(sharp.units)  # so that it keeps its landmark
        sharp.units[-1].set_firings(times, unit.gains)
    sharp.update()
    for number in range(1, PASSES + 1):
        refit(sharp)
        evidence = Evidence(sharp, final=True, wary=number == PASSES)
        judge = _Judge(sharp, evidence)
        sweep(evidence, centres(evidence, every=True), judge.choose)
    for unit, found, apart in zip(units, sharp.units, judge.apart, strict=True):
        unit.set_firings(found.times * model.rate / rate, found.gains)
        unit.separations = np.column_stack([unit.times, sharp.at(apart, found.times)])
    model.update()
    refit(model)


class _Judge:
    """Chooses for each window the combination under which its samples are likeliest."""

    def __init__(self, model: Model, evidence: Evidence) -> None:
        self.model, self.evidence = model, evidence
        means, covariances = zip(*(_moments(model, unit) for unit in model.units), strict=True)
        self.means = np.array(means)
        self.variances = np.diagonal(covariances, axis1=1, axis2=2)
        margin = (evidence.width - 1, evidence.width - 1)
        self.covariances = np.pad(covariances, ((0, 0), margin, margin))
        self.apart = np.zeros((len(means), len(model.signal)))

    def choose(self, starts: Indices, stretches: Signal, known: Combinations) -> Combinations:
        """The likeliest entry for each window. Notes how far ahead it is, in ``apart``."""
        evidence = self.evidence
        window, entries = shortlist(
            evidence.tables, evidence.windows(starts, stretches), known, BEAM
        )
        present = (entries.units[..., np.newaxis] == np.arange(len(self.means))).sum(axis=1)
        cost = self._misfit(starts, stretches, window, entries) / CAUTION
        cost += DOUBLET * np.sum(present * (present - 1) / 2, axis=1)
        shape = cost + PRICE * present.sum(axis=1)
        cost += np.sum(present * evidence.prices(starts)[window], axis=1)
        order = np.lexsort((cost, window))
        firsts = np.searchsorted(window[order], np.arange(len(starts)))
        best = order[firsts]
        # Trust weighs rhythm on its own, so a separation is of shapes alone.
        rival = np.minimum.reduceat(np.where(present, np.inf, shape[:, None])[order], firsts)
        places = np.add.outer(starts, range(-1, evidence.width + 1)).clip(0, len(self.apart.T) - 1)
        self.apart[:, places] = np.sqrt(np.maximum(rival.T - shape[best], 0))[..., np.newaxis]
        return entries[best]

    def _misfit(
        self, starts: Indices, stretches: Signal, window: Indices, entries: Combinations
    ) -> Signal:
        """-2 ln of the likelihood of each entry."""
        model, evidence, width = self.model, self.evidence, stretches.shape[1]
        errors, places = stretches[window], np.clip(entries.places, 0, evidence.width - 1)
        row, _ = used = np.nonzero(entries.units >= 0)
        at = row * width + model.length // 2 + places[used]
        add(errors.ravel(), self.means[entries.units[used]], at, -1)
        # A firing just outside a window has been subtracted, but not exactly.
        noise = model.noise.copy()
        for unit, variance in zip(model.units, self.variances, strict=True):
            last = np.searchsorted(starts - 1, unit.times, "right") - 1
            outside = (last < 0) | (unit.times >= starts[last] + evidence.width)
            add(noise, variance, unit.times[outside])
        noise = model.at(np.maximum(noise, model.noise), evidence.samples(starts))[:, ::STEP]

        misfit = np.empty(len(window))
        firsts = (evidence.width - 1 - np.rint(places).astype(np.intp)).tolist()
        for i, units in enumerate(entries.units.tolist()):
            covariance = np.diag(noise[window[i]])
            for number, first in zip(units, firsts[i], strict=True):
                if number >= 0:
                    part = slice(first, first + width, STEP)
                    covariance += self.covariances[number, part, part]
            root = lapack.dpotrf(covariance.T, lower=True, clean=False, overwrite_a=True)[0]
            white = lapack.dtrtrs(root, errors[i, ::STEP], lower=True)[0]
            misfit[i] = (len(white) + TAILS) * np.log1p(white @ white / TAILS)
            misfit[i] += 2 * np.log(root.diagonal()).sum()
        return misfit


def _moments(model: Model, unit: Unit) -> tuple[Signal, Signal]:
    """The mean and covariance of a unit's firings, mostly from those that stand alone."""
    if len(unit.times) < model.fewest_firings:
        return unit.template, np.zeros((model.length, model.length))
    others = np.zeros(len(model.signal))
    for other in model.units:
        if other is not unit:
            add(others, np.sqrt(local_power(other.template)), other.times)
    overlap = np.sum(cut(others, unit.times, model.length) ** 2, axis=1)
    weights = 1 / (OVERLAPPED * unit.energy + overlap)
    members = model.members(unit, model.length)
    mean = np.average(members, axis=0, weights=weights)
    covariance = np.cov(members.T, aweights=weights, bias=True)
    # Fibres vary each on their own, so what distant samples seem to share is chance.
    covariance *= toeplitz(np.exp(-0.5 * (np.arange(model.length) / CYCLE) ** 2))
    covariance += np.diag(UNSEEN * local_power(np.sqrt(covariance.diagonal())))
    size_and_lag = np.array([unit.spread * mean, np.gradient(mean)])
    covariance += size_and_lag.T @ size_and_lag / 2
    ends = taper(model.length)
    return mean * ends, covariance * np.outer(ends, ends)
