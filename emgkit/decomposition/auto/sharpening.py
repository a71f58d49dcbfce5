"""Step 1: design, from the record itself, the filter under which its MUAPs are easiest to tell.

Three things hide a MUAP: the background, the changes of every MUAP from one firing to the next,
and the tails of its neighbours. The filter divides each frequency by the size of these, so that
what is left of them is about white and least squares is the right way to fit. In a quiet record
that makes a steep high-pass filter, which turns MUAPs into short spikes. For slow MUAPs in white
noise it makes a low-pass filter.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy

from emgkit._checks import Signal

FRAME_S = 0.016  # short enough for some frames to fall between MUAPs
MAX_FRAMES = 4000  # spread over the record; more would not change the spectra
QUIET = 0.06  # the share of frames taken to hold background only; a busy record has few
CHANGE = 0.03  # the share of a MUAP's power that differs from one firing to the next
# How far in time the details of a MUAP stray from one firing to the next, which makes high
# frequencies the least repeatable: in a healthy unit, in a very unstable one, and in between.
BLURS_S = (15e-6, 190e-6, 90e-6)
MARGIN = 2.0  # times that: the odd firings, not the usual ones, are those that go wrong
LOWEST_HZ = 80.0  # below this lie drift, movement and mains hum
HIGHEST_HZ = 5000.0  # above this a MUAP holds next to nothing
ALIASED = 0.42  # of fs: nearer to the Nyquist frequency, shape depends on where samples fall
FOLDED_MARGIN = 4.0  # MUAPs this many times above what is folded count half
DYNAMIC_RANGE = 1e-4  # the least background assumed, as a share of the strongest frequency
CYCLE = 10  # samples, at the working rate, in one cycle of a typical sharpened spike


@dataclass(frozen=True, eq=False)
class Sharpener:
    """A zero-phase filter for one record, and the working rate as a multiple of the record's."""

    taps: Signal
    fs: float
    ratio: Fraction
    scale: float
    blur_s: float

    @property
    def rate(self) -> float:
        """The working rate in hertz."""
        return self.fs * float(self.ratio)

    def filter(self, x: Signal) -> Signal:
        """The filtered signal, at the record's rate and in its unit."""
        padded = np.pad(x - x[0], len(self.taps) // 2, mode="reflect", reflect_type="odd")
        return scipy.signal.oaconvolve(padded, self.taps, mode="valid")

    def __call__(self, x: Signal) -> Signal:
        """The filtered signal at the working rate, with the record's range as its unit."""
        return scipy.signal.resample_poly(
            self.filter(x) / self.scale, *self.ratio.as_integer_ratio()
        )


def design(x: Signal, fs: float, blur_s: float = BLURS_S[0]) -> Sharpener:
    """The filter for this record, if its MUAPs' details stray by ``blur_s``."""
    scale = float(np.ptp(x))
    length = 2 * round(FRAME_S * fs / 2)
    freqs = scipy.fft.rfftfreq(length, 1 / fs)
    background, muaps = _spectra(x, length, scale)
    # What is still there at the Nyquist frequency was not filtered out before sampling. It is
    # folded over the whole spectrum, and depends on where the samples happen to fall.
    folded = np.mean(muaps[freqs > ALIASED * fs])
    hiding = background + folded + (CHANGE + (2 * np.pi * freqs * MARGIN * blur_s) ** 2) * muaps
    # Where there is no MUAP to see, whitening would only let noise in.
    gain = np.sqrt(muaps / (muaps + background + FOLDED_MARGIN * folded) / hiding)
    gain = np.exp(_smooth(np.log(gain)))

    fine = np.linspace(0, fs / 2, 4 * len(freqs) + 1)
    shaped = np.interp(fine, freqs, gain) * fine**4 / (fine**4 + LOWEST_HZ**4)
    shaped *= np.exp(-((fine / min(HIGHEST_HZ, ALIASED * fs)) ** 8))
    shaped *= np.exp(-0.5 * (2 * np.pi * fine * blur_s) ** 2)  # what is left of them on average
    window = scipy.signal.windows.hann(2 * length + 1)
    taps = np.roll(scipy.fft.irfft(shaped), length)[: len(window)] * window
    taps -= window * taps.sum() / window.sum()  # no offset gets through, however large

    passed = np.interp(freqs, fine, shaped) ** 2 * muaps
    typical_hz = np.sqrt(np.sum(freqs**2 * passed) / np.sum(passed))
    ratio = Fraction(CYCLE * typical_hz / fs)
    ratio = ratio.limit_denominator(4) if ratio > 1 else 1 / (1 / ratio).limit_denominator(4)
    return Sharpener(taps / shaped.max(), fs, ratio, scale, blur_s)


def _spectra(x: Signal, length: int, scale: float) -> tuple[Signal, Signal]:
    """The power spectra of the background and of the MUAPs that stand above it."""
    frames = np.lib.stride_tricks.sliding_window_view(x, length)
    frames = frames[:: max(length // 4, len(frames) // MAX_FRAMES)] / scale
    live = np.ptp(frames, axis=1) > 0  # a gap in the record says nothing about the background
    frames = frames[live] if live.any() else frames
    trends = np.linalg.qr(np.vander(np.arange(length), 2))[0]
    frames -= frames @ trends @ trends.T
    power = np.abs(scipy.fft.rfft(frames * scipy.signal.windows.hann(length, sym=False))) ** 2
    # The power of noise at one frequency is exponentially distributed: a quantile gives its mean.
    background = np.quantile(power, QUIET, axis=0) / -np.log(1 - QUIET)
    background[-1] = background[-2]  # except at the Nyquist frequency
    # A few huge artefacts must not pass for the MUAPs.
    total = np.minimum(power, np.quantile(power, 0.99, axis=0)).mean(axis=0)
    background = np.maximum(background, DYNAMIC_RANGE * total.max() + 1e-30)
    return background, np.maximum(_smooth(total - background), 0.01 * background)


def _smooth(spectrum: Signal) -> Signal:
    """Average over about a third of an octave: a smooth gain has a short impulse response."""
    bins = np.arange(len(spectrum))
    weights = np.exp(-0.5 * ((bins - bins[:, np.newaxis]) / (0.5 + 0.15 * bins[:, None])) ** 2)
    return weights @ spectrum / weights.sum(axis=1)
