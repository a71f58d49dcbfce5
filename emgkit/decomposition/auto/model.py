"""What the steps work on: a stretch of signal, its units, and what they leave unexplained."""

from dataclasses import dataclass, field

import numpy as np

from emgkit._checks import Indices, Signal
from emgkit.decomposition._waveforms import add, cut, median, running_median
from emgkit.decomposition.auto.sharpening import CYCLE

SHAPES = 5  # for each unit: a template and up to four modes
HALF_TEMPLATE_S = 0.008  # the sharp parts of even a polyphasic MUAP lie this close to its peak
CORE = 3 * CYCLE + 1  # samples round a template's peak, on which shapes are compared
VISIBLE = 5.0  # clarity: below this, noise passes for the unit as often as the unit fires
CLEAR = 12.0  # clarity: above this, no firing that stands alone can be overlooked
UNMISTAKABLE = 20.0  # clarity: a less clear unit may be on the beat with a like unit's firing
UNFITTED = 0.3  # of a unit's change of shape: what the modes miss in its odder firings
MOST_WOBBLE = 0.02  # a template that fits worse than this must not hide what lies under it
NOISE_WINDOW_S = 0.25  # the background changes with effort, but not faster than this
NOISE_FLOOR = 0.005  # of the largest spikes: even without noise, no fit is better than this
MEDIAN_SQUARE = 0.455  # the median of the square of a standard normal variable

# One after the other, these make a Hann window of two cycles. NumPy is far quicker with short ones.
_BOX, _ARCH = np.ones(CYCLE) / CYCLE, np.diff(np.hanning(2 * CYCLE + 1)[: CYCLE + 1])


@dataclass(eq=False)
class Unit:
    """A template with its firings. Times are in samples at the working rate.

    shapes
        Row 0 is the template. The others are its modes: the main ways in which firings differ
        from it, each one standard deviation in size.
    weights
        One row for each firing, whose waveform is ``weights @ shapes``. Column 0 is its gain.
    spread
        The standard deviation of the gains round their slow trend.
    change, wobble
        The share of energy by which a firing differs from the template, noise apart, and the share
        that is left once the modes are fitted.
    clarity
        How many standard deviations of noise lie between this MUAP and no MUAP.
    separations
        Rows of a time and how well the firing there stands apart. Measured once all is learnt.
    fitted_to
        The times from which the shapes were last made.
    number
        Given once the unit is accepted, and kept from one stretch of the record to the next.
    """

    shapes: Signal
    times: Signal = field(default_factory=lambda: np.empty(0))
    weights: Signal = field(default_factory=lambda: np.empty((0, SHAPES)))
    spread: float = 0.15
    wobble: float = 0.02
    change: float = 0.02
    clarity: float = np.inf
    separations: Signal = field(default_factory=lambda: np.empty((0, 2)))
    fitted_to: Signal | None = None
    number: int | None = None

    @classmethod
    def of(cls, template: Signal) -> "Unit":
        """A unit of which only the template is known."""
        return cls(np.vstack([template, np.zeros((SHAPES - 1, len(template)))]))

    @property
    def template(self) -> Signal:
        """The typical waveform."""
        return self.shapes[0]

    @property
    def gains(self) -> Signal:
        """The size of each firing, as a multiple of the template."""
        return self.weights[:, 0]

    @property
    def energy(self) -> float:
        """The template's sum of squares."""
        return float(self.template @ self.template)

    def add_firings(self, times: Signal, weights: Signal) -> None:
        """Add firings, keeping the train in order."""
        times, weights = np.concatenate([self.times, times]), np.vstack([self.weights, weights])
        order = np.argsort(times, kind="stable")
        self.times, self.weights = times[order], weights[order]

    def set_firings(self, times: Signal, gains: Signal) -> None:
        """Replace the train by one of which only times and sizes are known."""
        self.times, self.weights = times, np.outer(gains, np.eye(SHAPES)[0])

    def take_firings(self, which: Indices | slice) -> tuple[Signal, Signal]:
        """Remove some firings, and return their times and weights."""
        taken = np.zeros(len(self.times), dtype=bool)
        taken[which] = True
        times, weights = self.times[taken], self.weights[taken]
        self.times, self.weights = self.times[~taken], self.weights[~taken]
        return times, weights

    def trend(self) -> Signal:
        """The gain to expect at each firing: a running median over some twenty of them."""
        if len(self.times) < 11:
            return np.ones(len(self.times))
        return running_median(self.gains, 21)


class Model:
    """The sharpened signal as a sum of units plus a residual."""

    def __init__(self, signal: Signal, rate: float, units: list[Unit]) -> None:
        self.signal = signal
        self.rate = rate
        self.units = units
        self.length = 2 * max(round(HALF_TEMPLATE_S * rate), 3 * CYCLE) + 1
        self.fewest_firings = int(np.clip(2 * len(signal) / rate, 3, 6))
        self.power = local_power(signal)
        self.floor = (NOISE_FLOOR**2) * np.quantile(self.power, 0.999) + 1e-30
        self.live = self.power > 1e-6 * self.floor  # False in the gaps of a record
        self.update()

    def update(self) -> None:
        """Work out the residual and the noise again, after the units have changed."""
        self.residual = self.signal.copy()
        for unit in self.units:
            add(self.residual, -unit.weights @ unit.shapes, unit.times)
        self.measure_noise()

    def measure_noise(self) -> None:
        """Measure the noise on the present residual."""
        self.noise = self._noise_variance()
        places = np.flatnonzero(self.live | ~self.live.any())
        places = places[:: len(places) // 600 + 1, np.newaxis]
        index = places + np.arange(self.length) - self.length // 2
        samples = self.residual.take(index, mode="clip") / np.sqrt(self.noise[places])
        self._samples = samples.astype(np.float32)

    def members(self, unit: Unit, length: int) -> Signal:
        """Each of a unit's firings with all other units taken away, one to a row."""
        return cut(self.residual, unit.times, length) + unit.weights @ middle(unit.shapes, length)

    def noise_along(self, templates: Signal) -> Signal:
        """The variance of the noise in the direction of each template, over that of one sample.

        Neighbouring samples are not independent, so this is more than 1.
        """
        sizes = np.sort(np.abs(templates.astype(np.float32) @ self._samples.T))
        squares = sizes[:, sizes.shape[1] // 2] ** 2 / (np.sum(templates**2, axis=1) + 1e-30)
        return np.maximum(squares / MEDIAN_SQUARE, CYCLE / 4)

    def shape_noise(self) -> Signal:
        """The power that even the right templates leave behind, as no two firings are alike."""
        counts = [len(unit.times) + 1 for unit in self.units]
        wobbles = np.repeat([unit.wobble for unit in self.units], counts)
        usual = median(wobbles) if self.units else 0.0
        noise = self.power * usual
        for unit in self.units:
            extra = min(unit.wobble + UNFITTED * unit.change, MOST_WOBBLE) - usual
            if extra > usual:
                index = np.rint(unit.times).astype(np.intp)[:, np.newaxis] + np.arange(self.length)
                index = np.clip(index - self.length // 2, 0, len(noise) - 1)
                noise[index] += extra * local_power(unit.template)
        return noise

    def clarity(self, unit: Unit) -> float:
        """Measure a unit's clarity against the noise where it fires."""
        noise = median(self.at(self.noise, unit.times) if len(unit.times) else self.noise[::100])
        return float(np.sqrt(unit.energy / (noise * self.noise_along(unit.shapes[:1])[0])))

    def remove(self, gone: list[Unit]) -> None:
        """Take units out of the model, which returns their firings to the residual."""
        for unit in gone:
            self.units.remove(unit)
            add(self.residual, unit.weights @ unit.shapes, unit.times)

    def at(self, values: Signal, times: Signal | Indices) -> Signal:
        """Values that go with the signal's samples, read at the nearest to each time."""
        return values.take(np.rint(times).astype(np.intp), mode="clip")

    def _noise_variance(self) -> Signal:
        """At each sample: the record's usual variance, or the local one where that is higher."""
        squares = self.residual[::3] ** 2
        live = self.live[::3]
        usual = median(squares[live][::3]) if live.any() else 0.0
        pieces = max(1, round(len(self.signal) / (NOISE_WINDOW_S * self.rate)))
        size = len(squares) // pieces
        local = np.sort(squares[: pieces * size].reshape(pieces, size))[:, size // 2]
        variance = np.maximum(np.maximum(local, usual) / MEDIAN_SQUARE, self.floor)
        return np.interp(
            np.arange(len(self.signal)), 3 * size * (np.arange(pieces) + 0.5), variance
        )


def local_power(x: Signal) -> Signal:
    """The square of x, averaged over about one cycle of a spike."""
    return np.convolve(np.convolve(x**2, _BOX), _ARCH)[CYCLE - 1 : 1 - CYCLE]


def middle(waveforms: Signal, length: int) -> Signal:
    """The central samples of one or more waveforms."""
    start = waveforms.shape[-1] // 2 - length // 2
    return waveforms[..., start : start + length]
