"""Set out, for windows of the signal, everything that the search needs in order to judge them."""

import numpy as np
from scipy.linalg import toeplitz

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import add
from emgkit.decomposition.auto.fitting import TEMPLATE, Tables, Windows
from emgkit.decomposition.auto.model import Model, local_power
from emgkit.decomposition.auto.search import MOST_FIRINGS, Combinations
from emgkit.decomposition.auto.sharpening import CYCLE
from emgkit.decomposition.auto.timing import Rhythm
from emgkit.decomposition.trust import DOUBLET_S

# A unit fires in about one in a thousand of the moments that can be told apart. Under Gaussian
# noise, those odds are overcome by saving 2 ln(1000) noise variances of squared error.
PRICE = 2 * np.log(1000)
UNDUE = 8.0  # noise variances: a firing that surprises this much is tried only after all others
MISFIT_SHARE = 0.5  # of what the best search left unexplained, the share that counts as noise
WOBBLE_ALONG = 0.6  # of a MUAP's change of shape, the share that another template can mimic


class Evidence:
    """What is known about the model's units: their shapes, sizes and rhythms, and the noise.

    final
        Hold even irregular units to the refractory period. While learning, breaking it is how a
        mixture of two units gives itself away.
    wary
        Count what is still unexplained as noise, so that known units are not used to patch over a
        MUAP that belongs to none of them. And give no unit a handicap, so that a firing off the
        beat gets its chance.
    """

    def __init__(self, model: Model, *, final: bool = False, wary: bool = False) -> None:
        self.model, self.wary = model, wary
        self.shapes = np.array([unit.shapes for unit in model.units])
        self.tables = Tables(self.shapes)
        self.width = self.tables.width
        self.along = model.noise_along(self.shapes[:, 0])
        self.shape_noise = model.shape_noise()
        self.noise = model.noise
        if wary:
            self.noise = np.maximum(self.noise, MISFIT_SHARE * local_power(model.residual))
        lags = toeplitz(np.arange(self.width)) / model.rate
        self._too_soon = np.float32(1e30) * (lags < DOUBLET_S[0])
        self._trends = [(unit.times, unit.trend()) for unit in model.units]
        self._rhythms = [Rhythm(unit.times, model.rate, strict=final) for unit in model.units]

    def firings_in(self, starts: Indices) -> Combinations:
        """The firings that the model now has in each window, largest unit first."""
        known = Combinations.empty(len(starts))
        filled = np.zeros(len(starts), dtype=np.intp)
        for number in np.argsort(-self.tables.energy, kind="stable"):
            unit = self.model.units[number]
            first, stop = np.searchsorted(unit.times, [starts - 1, starts + self.width])
            for later in range(np.max(stop - first)):
                window = np.flatnonzero((first + later < stop) & (filled < MOST_FIRINGS))
                slot, firing = (window, filled[window]), first[window] + later
                known.units[slot], known.weights[slot] = number, unit.weights[firing]
                known.places[slot] = unit.times[firing] - starts[window]
                filled[window] += 1
        return known

    def samples(self, starts: Indices) -> Indices:
        """The samples that a firing in each window can touch, one window to a row."""
        length = self.model.length
        return starts[:, np.newaxis] + np.arange(length + self.width - 1) - length // 2

    def waveforms(self, firings: Combinations) -> Signal:
        """What the firings in each window add up to, over those samples."""
        length = self.model.length
        total = np.zeros((len(firings.units), length + self.width - 1))
        window, _ = used = np.nonzero(firings.units >= 0)
        muaps = (firings.weights[used][:, np.newaxis] @ self.shapes[firings.units[used]])[:, 0]
        add(total.ravel(), muaps, window * total.shape[1] + length // 2 + firings.places[used])
        return total

    def without(self, starts: Indices, known: Combinations) -> Signal:
        """The residual round each window, as it would be had ``known`` not been subtracted."""
        return self.model.residual.take(self.samples(starts), mode="clip") + self.waveforms(known)

    def prices(self, starts: Indices) -> Signal:
        """What a firing of each unit costs in each window, in noise variances."""
        pairs = zip(self._rhythms, self.model.units, strict=True)
        surprises = [beat.surprise(unit.times, starts - 1, self.width + 1) for beat, unit in pairs]
        return PRICE + np.transpose(surprises)

    def windows(self, starts: Indices, stretches: Signal) -> Windows:
        """The windows that begin at ``starts``, in which ``stretches`` are to be explained."""
        model = self.model
        places = starts[:, np.newaxis] + np.arange(self.width)
        noise, wobble = (model.at(v, places).astype("f") for v in (self.noise, self.shape_noise))
        variance = self.along.astype(np.float32)[:, np.newaxis] * noise[:, np.newaxis]
        variance += WOBBLE_ALONG * CYCLE * wobble[:, np.newaxis]
        gain = np.ones(variance.shape[:2])
        for number, (times, trend) in enumerate(self._trends):
            if len(times):
                gain[:, number] = np.interp(starts, times, trend)
        match = self.tables.match(stretches)
        prices = self.prices(starts)
        price = prices.astype(np.float32)[..., np.newaxis] * variance
        energy = gain**2 * self.tables.energy
        handicap = np.clip((prices - PRICE) / UNDUE, 0, 1) * energy * (not self.wary)
        even = price + (energy + handicap).astype(np.float32)[..., np.newaxis]
        even /= (2 * gain[..., np.newaxis]).astype(np.float32)
        return Windows(
            match=match,
            price=price,
            variance=variance,
            lead=match[:, TEMPLATE :: self.tables.n_rows] - even,
            handicap=handicap,
            gain=gain,
            too_soon=self._too_soon,
            spread=np.array([unit.spread for unit in model.units]),
        )
