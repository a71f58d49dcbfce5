"""Find the combination of templates that explains a window best, by beam search.

Taking the best template, subtracting it and going on fails on a superimposition, where the best
single template is often none of those present. So the search keeps several combinations (the
beam), extends each by one firing, aligns all their firings again, and keeps the best few.
All windows are searched at once, as rows of the same arrays.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emgkit._checks import Indices, Signal
from emgkit.decomposition.auto.fitting import SLOPE, TEMPLATE, Tables, Windows, fit
from emgkit.decomposition.auto.model import SHAPES

PATIENT_BEAM = 5  # a search this wide goes on after one firing that does not help
# A further firing that raises the cost by this share of its energy is not worth aligning: under
# one in a hundred such win. For a narrow search, and for a patient one.
HOPELESS = (0.5, 0.7)
LEAST_GAIN = 0.15  # for a shortlist: even blocking leaves more of a MUAP than this
MOST_FIRINGS = 6  # in one window; a longer pile-up is solved through overlapping windows


@dataclass(frozen=True, eq=False)
class Combinations:
    """One combination for each window, with room for MOST_FIRINGS. Unit -1 is no firing."""

    units: Indices
    places: Signal
    weights: Signal
    cost: Signal

    @classmethod
    def empty(cls, n_windows: int) -> "Combinations":
        """No firing in any window."""
        shape = (n_windows, MOST_FIRINGS)
        return cls(
            np.full(shape, -1), np.zeros(shape), np.zeros((*shape, SHAPES)), np.zeros(n_windows)
        )

    def __getitem__(self, rows: Indices) -> "Combinations":
        return Combinations(*(values[rows] for values in vars(self).values()))

    def put(self, rows: Indices, units: Indices, places: Indices, fitted: Signal) -> None:
        """Write fitted combinations, all of one size, into some rows."""
        size, gains = units.shape[1], fitted[..., TEMPLATE]
        self.units[rows, :size] = units
        self.places[rows, :size] = places + np.clip(fitted[..., SLOPE] / gains, -1, 1)
        self.weights[rows, :size, : fitted.shape[2] - 1] = fitted[..., TEMPLATE:]


def search(tables: Tables, windows: Windows, known: Combinations, beam: int) -> Combinations:
    """The cheapest combination found for each window. The ``known`` one always competes."""
    best = Combinations.empty(len(windows.match))
    for _ in _beams(tables, windows, known, beam, best):
        pass
    return best


def shortlist(
    tables: Tables, windows: Windows, known: Combinations, beam: int
) -> tuple[Indices, Combinations]:
    """The known combination, the empty one and all that were in the beam, with their windows."""
    count = len(windows.match)
    owners, parts = [np.arange(count)] * 2, [known, Combinations.empty(count)]
    for active, units, places, weights, cost in _beams(
        tables, windows, known, beam, Combinations.empty(count)
    ):
        kept = np.nonzero((weights[..., TEMPLATE] > LEAST_GAIN).all(axis=2) & (cost < 1e29))
        owners.append(active[kept[0]])
        parts.append(Combinations.empty(len(kept[0])))
        parts[-1].put(np.arange(len(kept[0])), units[kept], places[kept], weights[kept])
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return np.concatenate(owners), Combinations(*map(np.concatenate, columns))


def _beams(
    tables: Tables, windows: Windows, known: Combinations, beam: int, best: Combinations
) -> Iterator[tuple[Indices, Indices, Indices, Signal, Signal]]:
    """Search, keeping ``best`` up to date. Yields the windows and their beams at each size."""
    count = len(windows.match)
    patience = int(beam >= PATIENT_BEAM)
    failures = np.zeros(count, dtype=int)
    active = np.arange(count)
    # The beam: for each active window, several combinations of the same number of firings.
    units = places = np.zeros((count, 1, 0), dtype=np.intp)
    weights: Signal = np.zeros((count, 1, 0, 2))
    cost: Signal = np.zeros((count, 1))
    for size in range(1, MOST_FIRINGS + 1):
        units, places, hope = _extend(
            tables, windows, active, units, places, weights, cost, 2 * beam
        )
        allowed = best.cost[active, np.newaxis] + HOPELESS[patience] * tables.energy[units[..., -1]]
        allowed += windows.handicap[active[:, np.newaxis, np.newaxis], units[..., :-1]].sum(axis=2)
        hope[hope > allowed] = np.inf
        has_known = known.units[active, size - 1] >= 0
        units[has_known, -1] = known.units[active[has_known], :size]
        nearest = known.places[active[has_known], :size] + 0.5
        places[has_known, -1] = np.clip(nearest, 0, tables.width - 1)
        hope[has_known, -1] = -1e30

        tried = np.nonzero(_without_repeats(hope, units, places) < np.inf)
        if not len(tried[0]):
            break
        cost, sound = np.full(hope.shape, np.inf), np.zeros(hope.shape, dtype=bool)
        weights = np.zeros((*units.shape, tables.n_rows))
        cost[tried], sound[tried], places[tried], weights[tried] = fit(
            tables, windows, active[tried[0]], units[tried], places[tried]
        )
        cost = _without_repeats(cost, units, places)

        rows = np.arange(len(active))
        eligible = np.where(sound, cost, np.inf)
        leader = eligible.argmin(axis=1)
        better = eligible[rows, leader] < best.cost[active]
        won, winner = active[better], (rows[better], leader[better])
        best.cost[won] = cost[winner]
        best.put(won, units[winner], places[winner], weights[winner])

        fittest = cost.min(axis=1)
        cost += windows.handicap[active[:, np.newaxis, np.newaxis], units].sum(axis=2)
        keep = rows[:, np.newaxis], np.argsort(cost, kind="stable")[:, :beam]
        units, places, weights, cost = units[keep], places[keep], weights[keep], cost[keep]
        yield active, units, places, weights, cost
        # Two MUAPs can cancel, so that neither helps alone: a wide search survives one failure.
        failures[active] = np.where(fittest <= best.cost[active], 0, failures[active] + 1)
        hopeful = (failures[active] <= patience) & (cost[:, 0] < np.inf)
        going = hopeful | (known.units[active, size:] >= 0).any(axis=1)
        active, cost = active[going], cost[going]
        units, places, weights = units[going], places[going], weights[going]
        if not len(active):
            break


def _extend(
    tables: Tables,
    windows: Windows,
    active: Indices,
    units: Indices,
    places: Indices,
    weights: Signal,
    cost: Signal,
    count: int,
) -> tuple[Indices, Indices, Signal]:
    """The ``count`` most promising ways to add one firing to a combination in each beam.

    Returns their units and places, and what each would cost if no firing were adjusted.
    """
    n_windows, n_beam, size = units.shape
    lead = windows.lead[active, np.newaxis]
    if size:
        shadow = tables.shadow(units, places, weights)
        lead = np.subtract(lead, shadow, out=shadow)
    lead = lead.reshape(-1, tables.width)
    used = units + tables.n_units * np.arange(cost.size).reshape(*cost.shape, 1)
    lead[used] -= windows.too_soon[places]
    shape = (n_windows, n_beam, tables.n_units)
    place = lead.argmax(axis=1)
    worth = np.repeat(2 * windows.gain[active], n_beam, axis=0).ravel()
    before = np.repeat(cost, tables.n_units)
    before[used] += tables.energy[units] / 2  # a doublet is tried late
    hope = (before - worth * lead[np.arange(len(lead)), place]).reshape(n_windows, -1)
    window = np.arange(n_windows)[:, np.newaxis]
    first = np.argsort(hope, kind="stable")[:, :count]
    first += window * hope.shape[1]

    # A spike has several lobes, so offer each of these at its next best place too.
    near = np.clip(place[first][..., np.newaxis] + np.arange(-3, 4), 0, tables.width - 1)
    lead[first[..., np.newaxis], near] = -1e30
    second = lead[first].argmax(axis=2)
    hopes = np.hstack([hope.take(first), before[first] - worth[first] * lead[first, second]])
    chosen = window, np.argsort(hopes, kind="stable")[:, :count]
    _, parent, unit = np.unravel_index(np.tile(first, 2)[chosen], shape)
    place = np.hstack([place[first], second])[chosen]
    units, places = units[window, parent], places[window, parent]
    return np.dstack([units, unit]), np.dstack([places, place]), hopes[chosen]


def _without_repeats(cost: Signal, units: Indices, places: Indices) -> Signal:
    """The same firings can be reached in any order. Rule out all copies but one."""
    key = np.einsum("wck->wc", (units * 1009 + places + 100_003) ** 3)  # a hash, in any order
    order = np.lexsort((cost, key))
    ordered = key[np.arange(len(key))[:, np.newaxis], order]
    window, rank = np.nonzero(ordered[:, 1:] == ordered[:, :-1])
    cost[window, order[window, rank + 1]] = np.inf
    return cost
