"""The capacity outage table, and loss of load against hourly net load."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.adequacy.units import Unit
from analysis.errors import InputError
from analysis.periods import Floats

Ints = NDArray[np.int64]

MAX_UNITS = 5_000
_MAX_CELLS = 200_000
_PER_MW = 1_000_000
# Far below what a double can add to any risk that is reported.
_NEGLIGIBLE = 1e-30
# In steps. Keeps a load that equals capacity but for rounding error from counting as a loss.
_TIE = 1e-9


@dataclass(frozen=True)
class LossOfLoad:
    """Expectations over the hours given. A loss is capacity strictly below net load."""

    #: Hours with a loss.
    lolh_hours: float
    #: Days with a loss in their riskiest hour, which is that of peak net load.
    lole_days: float
    #: Energy not served.
    eue_mwh: float


class OutageTable:
    """The probability of every amount of capacity on outage, in each month, by convolution.

    Outages lie on a grid of ``step_mw``: the largest step that divides them all. Only if that
    takes over 200,000 cells are they rounded, to 1 MW for a fleet of 20 to 200 GW, and ``exact``
    is then false. Loads are never rounded.

    ``months`` (1 to 12, one for each hour or one for all) is needed if derates differ by month.
    """

    def __init__(self, units: Sequence[Unit]) -> None:
        self.units = units = tuple(unit for unit in units if unit.count)
        if sum(unit.count for unit in units) > MAX_UNITS:
            raise InputError(f"A fleet can have at most {MAX_UNITS:,} units. Merge the smallest.")
        by_month = np.array([unit.ratings for unit in units]).reshape(-1, 12).T
        seasons: dict[bytes, int] = {}
        self._season = np.array([seasons.setdefault(r.tobytes(), len(seasons)) for r in by_month])
        ratings = by_month[np.unique(self._season, return_index=True)[1]]
        sizes_mw = np.array([(unit.capacity_mw, unit.partial_outage_mw) for unit in units])
        outages_mw = ratings[:, :, None] * sizes_mw.reshape(-1, 2)
        self._total_mw = (outages_mw[:, :, 0] * [unit.count for unit in units]).sum(axis=1)
        self.step_mw, self.exact = _grid(outages_mw, self._total_mw.max())
        self._steps = np.rint(outages_mw / self.step_mw).astype(np.int64)

    @cached_property
    def _at_least(self) -> Floats:
        """P(outage >= k steps), ending in 0. Summing from the tail keeps small risks accurate."""
        masses = [_convolve(self.units, season) for season in self._steps]
        at_least = np.zeros((len(masses), max(map(len, masses)) + 1))
        for row, mass in zip(at_least, masses, strict=True):
            row[: mass.size] = np.cumsum(mass[::-1])[::-1]
        at_least[:, 0] = 1
        return at_least

    @cached_property
    def _last(self) -> int:
        return int(self._at_least.shape[1]) - 1

    def lolp(self, net_load_mw: ArrayLike, months: ArrayLike | None = None) -> Floats:
        """Each hour's probability that available capacity is strictly below net load."""
        season, margin = self._margins(net_load_mw, months)
        return self._at_least[season, self._first_loss(margin)]

    def unserved_mw(self, net_load_mw: ArrayLike, months: ArrayLike | None = None) -> Floats:
        """Each hour's expected excess of net load over available capacity."""
        season, margin = self._margins(net_load_mw, months)
        first = self._first_loss(margin)
        beyond = np.zeros_like(self._at_least)
        beyond[:, :-1] = np.cumsum(self._at_least[:, :0:-1], axis=1)[:, ::-1]
        steps = beyond[season, first] + (first - margin) * self._at_least[season, first]
        return np.asarray(steps * self.step_mw)

    def loss_of_load(
        self, net_load_mw: ArrayLike, months: ArrayLike | None = None, days: ArrayLike | None = None
    ) -> LossOfLoad:
        """LOLH, daily-peak LOLE and EUE. ``days`` labels each hour's day (default: runs of 24)."""
        lolp = self.lolp(net_load_mw, months)
        day = np.arange(lolp.size) // 24 if days is None else np.asarray(days)
        if day.shape != lolp.shape:
            raise InputError("Give one day for each hour of net load.")
        labels, index = np.unique(day, return_inverse=True)
        daily = np.zeros(labels.size)
        np.maximum.at(daily, index, lolp)
        unserved_mwh = self.unserved_mw(net_load_mw, months).sum()
        return LossOfLoad(float(lolp.sum()), float(daily.sum()), float(unserved_mwh))

    def perfect_capacity_mw(
        self,
        net_load_mw: ArrayLike,
        target_hours: float,
        months: ArrayLike | None = None,
        days: ArrayLike | None = None,
    ) -> float:
        """The least never-failing capacity that brings LOLH to ``target_hours`` or below.

        It is negative if the fleet could carry more load. LOLH falls in jumps as capacity is
        added, and the answer is the jump that crosses the target: no tolerance is involved.
        If ``days`` labels each hour's day, in runs, the target is in days of daily-peak LOLE.
        """
        season, margin = self._margins(net_load_mw, months)
        unit = "hours" if days is None else "days"
        if days is not None:
            if np.shape(days) != margin.shape:
                raise InputError("Give one day for each hour of net load.")
            starts = np.append(0, np.flatnonzero(np.diff(days)) + 1)
            season, margin = season[starts], np.minimum.reduceat(margin, starts)
        if not 0 < target_hours < margin.size:
            raise InputError(
                f"The target of {target_hours:g} {unit} of lost load must be above 0 and below "
                f"the {margin.size:,} {unit} given."
            )
        target = target_hours * (1 + 1e-12)
        whole = np.floor(margin).astype(np.int64)
        start, flat = season * (self._last + 1), self._at_least.ravel()
        unimportant = target * 1e-16 / margin.size

        def risk(added: int) -> Floats:
            return flat.take(start + np.minimum(np.maximum(whole + (added + 1), 0), self._last))

        low, high = -int(whole.max()) - 1, self._last - int(whole.min())
        while high - low > 1:
            middle = (low + high) // 2
            lolp = risk(middle)
            if lolp.sum() <= target:
                high = middle
                continue
            low, matters = middle, lolp > unimportant
            if np.count_nonzero(matters) < matters.size / 2:
                start, whole, margin = start[matters], whole[matters], margin[matters]
        # Within the last step each hour jumps once, the one with the largest remainder first.
        before, remainder = risk(low), margin - whole
        order = np.argsort(-remainder, kind="stable")
        left = before.sum() - np.cumsum((before - risk(high))[order])
        crossing = min(int(np.count_nonzero(left > target)), left.size - 1)
        return float((high - remainder[order[crossing]]) * self.step_mw)

    def _margins(self, net_load_mw: ArrayLike, months: ArrayLike | None) -> tuple[Ints, Floats]:
        """Each hour's row of the table, and the outage (in steps) that it can just bear."""
        load_mw = hourly_values(net_load_mw, "net load")
        if months is None and self._total_mw.size > 1:
            raise InputError("The fleet's derates differ by month. Give each hour's month.")
        season = self._season[month_index(months, load_mw.size)]
        return season, (self._total_mw[season] - load_mw) / self.step_mw

    def _first_loss(self, margin: Floats) -> Ints:
        return np.asarray(np.clip(np.floor(margin + _TIE) + 1, 0, self._last), np.int64)


def hourly_values(values: ArrayLike, name: str) -> Floats:
    array = np.atleast_1d(np.asarray(values, dtype=float))
    if array.ndim != 1 or not np.isfinite(array).all():
        raise InputError(f"Give {name} as one finite number for each hour. Leave out the gaps.")
    return array


def month_index(months: ArrayLike | None, hours: int) -> Ints:
    """Each hour's month, counted from 0."""
    given = np.asarray(1 if months is None else months)
    fits = given.shape in ((), (hours,)) and given.dtype.kind in "iu"
    if not fits or ((given < 1) | (given > 12)).any():
        raise InputError("Give months as whole numbers from 1 to 12, one for each hour.")
    return np.broadcast_to(given.astype(np.int64) - 1, hours)


def _grid(outages_mw: Floats, total_mw: float) -> tuple[float, bool]:
    fine = outages_mw.ravel() * _PER_MW
    step_mw = int(np.gcd.reduce(np.rint(fine).astype(np.int64))) / _PER_MW or 1.0
    if np.abs(fine - np.rint(fine)).max(initial=0) < 1e-3 and total_mw / step_mw <= _MAX_CELLS:
        return step_mw, True
    return float(10 ** np.ceil(np.log10(total_mw / _MAX_CELLS))), False


def _convolve(units: Sequence[Unit], steps: Ints) -> Floats:
    """The probability of each number of steps on outage."""
    mass = np.ones(1)
    # Small units first, while the table is short.
    for index in np.argsort(steps[:, 0], kind="stable"):
        unit, (full, partial) = units[index], steps[index].tolist()
        forced, partly = unit.forced_outage_rate, unit.partial_outage_rate
        if partly:
            for _ in range(int(unit.count)):
                mass = _add(mass, (0, partial, full), (1 - forced - partly, partly, forced))
        else:
            chances = binomial(int(unit.count), forced).tolist()
            mass = _add(mass, [out * full for out in range(len(chances))], chances)
    return mass


def _add(mass: Floats, outages: Sequence[int], chances: Sequence[float]) -> Floats:
    """With one more independent source of outages, which come in rising order."""
    grown = np.zeros(mass.size + outages[-1])
    for outage, chance in zip(outages, chances, strict=True):
        grown[outage : outage + mass.size] += mass * chance
    return _trimmed(grown)


def binomial(count: int, rate: float) -> Floats:
    """The probability of each number of units out, by repeated squaring."""
    mass = np.ones(1)
    for bit in f"{count:b}":
        mass = np.convolve(mass, mass)
        if bit == "1":
            mass = np.convolve(mass, [1 - rate, rate])
    return _trimmed(mass)


def _trimmed(mass: Floats) -> Floats:
    return mass[: mass.size - int(np.argmax(mass[::-1] > _NEGLIGIBLE))]
