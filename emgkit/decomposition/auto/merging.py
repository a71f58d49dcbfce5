"""Step 5a: merge templates that share out the firings of one unit."""

from itertools import combinations, product

import numpy as np
from scipy.special import pdtr

from emgkit._checks import Signal
from emgkit.decomposition._waveforms import peak_offset
from emgkit.decomposition.auto import timing
from emgkit.decomposition.auto.model import SHAPES, UNMISTAKABLE, Unit

USUAL_DIFFERENCE = 0.025  # of their energy: between two templates of one unit, noise apart
MOST_DIFFERENCE = 0.5  # beyond this, no timing makes two templates one unit
MOST_MOVED = 0.8  # the same, where a move of the needle may lie between them
FEW_CLASHES = 0.4  # of those that two independent units would have
FEWEST_TO_CONTINUE = 10  # firings
APART = 0.25  # clashes for each firing; two units that are active together have over 0.5
FEW_DOUBLETS = 0.6  # of a unit's firings: a second train with more is a unit or a mixture
AS_STEADY = 0.85  # of the firings on the beat: a template can look steadier than its unit is
HANDOVER = 4.0  # usual differences allowed where one train simply continues the other


def merged(units: list[Unit], rate: float, *, final: bool = False) -> list[Unit]:
    """The units that remain once those that look alike and take turns have been joined.

    A needle that moves changes a MUAP at a stroke. While learning, each shape needs its own
    template, so only the ``final`` call joins such trains.
    """
    # The one that stays is the one accepted earlier, or else the one that fires most.
    ranked = sorted(units, key=lambda unit: (unit.number is None, -len(unit.times)))
    pairs = []
    for keeper, other in combinations([unit for unit in ranked if len(unit.times)], 2):
        unlike, lag, gain = difference(keeper.template, other.template)
        moved = final and timing.hands_over(keeper.times, other.times)
        if unlike < (MOST_MOVED if moved else MOST_DIFFERENCE) and gain > 0:
            # Noise alone can deal one unit's firings into two heaps, some two deviations apart.
            usual = USUAL_DIFFERENCE + keeper.change + 4 / min(keeper.clarity, other.clarity) ** 2
            pairs.append(((unlike + np.log(gain) ** 2 / 4) / usual, lag, gain, keeper, other))

    gone: list[Unit] = []
    for distance, lag, gain, keeper, other in sorted(pairs, key=lambda pair: pair[0]):
        if keeper in gone or other in gone:
            continue
        moved = final and timing.hands_over(keeper.times, other.times)
        if moved or _one_unit(keeper.times, other.times - lag, distance, rate):
            keeper.separations = np.vstack([keeper.separations, other.separations - [lag, 0]])
            keeper.add_firings(other.times - lag, np.outer(other.gains / gain, np.eye(SHAPES)[0]))
            gone.append(other)
    return [unit for unit in units if unit not in gone]


def adopt(units: list[Unit], rate: float) -> bool:
    """Give steady units the firings of like templates that fill their gaps. Says if any moved.

    When a large fibre blocks, the rest of the MUAP gets a template of its own, often shared with
    what is left of other units. Faint units adopt none: their gaps are filled as well by noise.
    """
    moved = False
    steady = [unit for unit in units if timing.is_regular(unit.times, rate)]
    for other, keeper in product(units, steady):
        if other in steady or not len(other.times) or keeper.clarity < UNMISTAKABLE:
            continue
        unlike, lag, gain = difference(keeper.template, other.template)
        if unlike < MOST_DIFFERENCE and len(
            which := timing.in_gaps(keeper.times, other.times - lag)
        ):
            times, weights = other.take_firings(which)
            keeper.add_firings(times - lag, np.outer(weights[:, 0] / gain, np.eye(SHAPES)[0]))
            moved = True
    return moved


def _one_unit(first: Signal, second: Signal, distance: float, rate: float) -> bool:
    """The less alike two shapes are, the more surely their trains must avoid each other."""
    if distance < HANDOVER and _doublets_explain(first, second, distance, rate):
        return True
    seen, chance = timing.clashes(first, second, rate)
    evidence = -np.log(pdtr(seen, chance) + 1e-300)  # against two independent units
    if len(second) < FEWEST_TO_CONTINUE:
        return bool(seen < 1 + FEW_CLASHES * chance and distance < 1 + evidence / 2)
    # Trains that hardly meet cannot clash. One may continue the other, after its shape has drifted.
    apart = max(seen, chance) < APART * len(second)
    allowed = HANDOVER if apart or seen <= 1 + FEW_CLASHES / 2 * chance else 1
    return bool((apart or seen < 1 + FEW_CLASHES * chance) and distance < allowed + evidence / 2)


def _doublets_explain(first: Signal, second: Signal, distance: float, rate: float) -> bool:
    """A unit that fires doublets clashes with itself, but is still steadier whole than in parts."""
    both = np.sort(np.append(first, second))
    parts = timing.on_beat(first, rate) + timing.on_beat(second, rate)
    if (steadier := timing.on_beat(both, rate) - parts) > 0:
        return distance < 1 + steadier / 4
    if len(second) > FEW_DOUBLETS * len(first) or not timing.is_regular(first, rate):
        return False
    singles = both[np.diff(both, prepend=-np.inf) > timing.REFRACTORY_S * rate]
    return distance < 2 and timing.on_beat(singles, rate) > AS_STEADY * parts


def difference(first: Signal, second: Signal) -> tuple[float, float, float]:
    """The share of energy by which two shapes differ, and the lag and gain that match them best."""
    overlap = np.correlate(first, second, "full")
    best = int(np.argmax(overlap[1:-1])) + 1
    before, at, after = overlap[best - 1 : best + 2]
    offset = float(peak_offset(before, at, after))
    peak = at + 0.25 * (after - before) * offset
    share = 1 - peak**2 / ((first @ first) * (second @ second))
    return float(share), best + offset - len(second) + 1, float(peak / (second @ second))
