"""Generating units, and the capacity that each can be counted on for."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.periods import Floats

#: Kinds of unit whose output is part of net load, so that they stay out of the outage table.
INTERMITTENT = ("wind", "solar")
REPAIR_HOURS = 48.0
#: Whether a row of a fleet table burns gas, going by its technology.
IS_GAS = (
    (pl.col("kind") == "thermal")
    & pl.col("technology").str.contains(
        r"(?i)\bgas\b|combined.?cycle|\bccgt\b|combustion turbine|peaker|cogeneration"
    )
    & ~pl.col("technology").str.contains(r"(?i)landfill|\bbio|other gas|coal")
)


@dataclass(frozen=True)
class Unit:
    """``count`` identical units that fail independently. Rates and derates are fractions."""

    capacity_mw: float
    #: The probability of being wholly out.
    forced_outage_rate: float = 0.0
    count: int = 1
    #: The probability of running with ``partial_outage_mw`` lost.
    partial_outage_rate: float = 0.0
    partial_outage_mw: float = 0.0
    #: The share of capacity lost to heat, water or maintenance in each month from January.
    derates: tuple[float, ...] = (0.0,) * 12
    #: The mean length of an outage. It matters only to storage.
    repair_hours: float = REPAIR_HOURS
    name: str = ""

    def __post_init__(self) -> None:
        rates = (self.forced_outage_rate, self.partial_outage_rate)
        rules = {
            "capacity_mw must be above 0": 0 < self.capacity_mw < np.inf,
            "count must be a whole number from 0": self.count >= 0 and self.count % 1 == 0,
            "outage rates must be fractions that sum to at most 1": (
                min(rates) >= 0 and sum(rates) <= 1
            ),
            "partial_outage_mw must be from 0 to capacity_mw": (
                0 <= self.partial_outage_mw <= self.capacity_mw
            ),
            "derates must be twelve fractions from 0 to 1": (
                len(self.derates) == 12 and all(0 <= derate <= 1 for derate in self.derates)
            ),
            "repair_hours must be at least 1": 1 <= self.repair_hours < np.inf,
        }
        for rule, holds in rules.items():
            if not holds:
                raise InputError(f"Unit {self.name or self.capacity_mw!r}: {rule}.")

    @property
    def ratings(self) -> Floats:
        """The share of nameplate that is left in each month."""
        return np.asarray(1 - np.array(self.derates), float)

    @property
    def firm_capacity_mw(self) -> Floats:
        """Nameplate times availability, for one unit in each month (Wolak 2021, appendix B)."""
        lost_mw = (
            self.forced_outage_rate * self.capacity_mw
            + self.partial_outage_rate * self.partial_outage_mw
        )
        return (self.capacity_mw - lost_mw) * self.ratings


def unit_of(row: dict[str, Any]) -> Unit:
    """The unit on one row of a fleet table. What the row lacks takes its default."""
    given = {f.name: row[f.name] for f in fields(Unit) if row.get(f.name) is not None}
    given["derates"] = tuple(given.get("derates", Unit.derates))
    return Unit(**given)


def in_service(fleet: pl.DataFrame, year: int, month: int = 12) -> pl.DataFrame:
    """The rows of a fleet table that operate in that month, its first and last months included."""
    return fleet.filter(operating(fleet, year, [month])[0])


def operating(fleet: pl.DataFrame, year: int, months: Sequence[int]) -> NDArray[np.bool_]:
    """The same as flags, months by rows."""

    def column(name: str, usual: float) -> Floats:
        given = fleet[name].cast(float).to_numpy() if name in fleet else np.full(len(fleet), np.nan)
        return np.where(np.isnan(given), usual, given)

    first = 12 * column("first_year", -np.inf) + column("first_month", 1)
    last = 12 * column("last_year", np.inf) + column("last_month", 12)
    now = 12 * year + np.array(months)[:, None]
    return np.asarray((first <= now) & (now <= last))


def dispatchable_units(fleet: pl.DataFrame) -> list[Unit]:
    """A fleet table's units, other than wind and solar. Its columns are named as in ``Unit``."""
    return [unit_of(row) for row in fleet.to_dicts() if row.get("kind") not in INTERMITTENT]
