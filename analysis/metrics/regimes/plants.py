"""A fleet table as the price model sees it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from analysis.adequacy.units import IS_GAS, dispatchable_units, operating, unit_of
from analysis.periods import Floats
from analysis.system.fit import PEAKER_HEAT_RATE, PEAKER_VOM_USD_PER_MWH
from analysis.system.stack import GasFleet

TURBINE, BATTERY = "new turbines", "new batteries"
#: NERC's EFORd for gas turbines, 2020-2024.
_TURBINE_OUTAGE_RATE = 0.0985
#: Each class is an unknown of the solver, so a fleet of more rows is grouped.
MOST_CLASSES = 24
HEAT_RATE, VOM = "heat_rate_mmbtu_per_mwh", "variable_om_usd_per_mwh"
FIXED = "going_forward_usd_per_kw_month"
_TECHNOLOGY = pl.col("technology").str.to_lowercase()
_THERMAL = (pl.col("kind") == "thermal") & ~IS_GAS
GROUPS = {
    "hydro": pl.col("kind") == "hydro",
    "import": pl.col("kind") == "import",
    "demand_response": pl.col("kind") == "demand_response",
    "nuclear": _THERMAL & _TECHNOLOGY.str.contains("nuclear"),
    "baseload": _THERMAL & ~_TECHNOLOGY.str.contains("nuclear"),
}


@dataclass(frozen=True)
class Plants:
    """The rows in service in one year. Each is counted in the months in which it operates."""

    fleet: pl.DataFrame
    year: int

    @cached_property
    def _months(self) -> list[set[str]]:
        names = self.fleet["name"].to_numpy()
        return [set(names[rows]) for rows in operating(self.fleet, self.year, range(1, 13))]

    def _rows(self, which: pl.Expr) -> pl.DataFrame:
        operates = pl.col("name").is_in(sorted(set().union(*self._months)))
        return self.fleet.filter(which & operates & (pl.col("count") > 0))

    def _operates(self, name: str) -> Floats:
        return np.array([name in names for names in self._months], float)

    def firm_mw(self, group: str) -> Floats:
        """Mean available MW in each month."""
        units = dispatchable_units(self._rows(GROUPS[group]))
        return sum(
            (u.count * u.firm_capacity_mw * self._operates(u.name) for u in units), np.zeros(12)
        )

    def lack(self, *columns: str) -> str | None:
        gas = self._rows(IS_GAS)
        if gas.is_empty():
            return f"fleet.csv has no gas plants in {self.year}"
        for column in columns:
            names = gas.filter(pl.col(column).is_null()) if column in gas else gas
            if names.height:
                return f"fleet.csv gives no {column} for {names['name'][0]}"
        return None

    @cached_property
    def gas(self) -> tuple[GasFleet, Floats]:
        """The classes of gas, and their ratings by month before forced outages."""
        rows = self._rows(IS_GAS).with_columns(must_run=_TECHNOLOGY.str.contains("cogen|\\bchp\\b"))
        units = [unit_of(row) for row in rows.to_dicts()]
        mw = np.array([unit.count * unit.capacity_mw for unit in units])
        operates = np.array([self._operates(unit.name) for unit in units])

        def column(name: str) -> Floats:
            return rows[name].cast(float).fill_null(0).to_numpy() if name in rows else 0 * mw

        names, members = _classes(rows, mw)
        weights = members * mw / (members @ mw)[:, None]
        available = np.array([unit.firm_capacity_mw / unit.capacity_mw for unit in units])
        gas = GasFleet(
            names,
            members @ mw,
            (weights @ (available * operates)).T,
            weights @ column(HEAT_RATE),
            weights @ column(VOM),
            12 * weights @ column(FIXED),
            (weights @ column("must_run")).round(),
        )
        return gas, (weights @ (np.array([unit.ratings for unit in units]) * operates)).T


def _classes(rows: pl.DataFrame, mw: Floats) -> tuple[tuple[str, ...], Floats]:
    """Names, and classes by rows. Rows are cut into blocks of equal MW by heat rate if too many."""
    if rows.height <= MOST_CLASSES:
        return tuple(rows["name"]), np.eye(rows.height)
    flexible = ~rows["must_run"].to_numpy()
    order = np.argsort(rows[HEAT_RATE].to_numpy(), kind="stable")
    before_mw = np.empty_like(mw)
    before_mw[order] = np.cumsum((mw * flexible)[order]) - (mw * flexible)[order]
    blocks = np.where(flexible, 1 + 16 * before_mw // max(mw @ flexible, 1e-9), 0).astype(int)
    found = np.unique(blocks)
    names = tuple(f"gas block {block}" if block else "cogeneration" for block in found)
    return names, (blocks == found[:, None]).astype(float)


def with_turbines(gas: GasFleet, ratings: Floats) -> tuple[GasFleet, Floats]:
    """With a last class of new turbines, of no MW, that is maintained as the others are."""
    rating = ratings @ gas.mw / gas.mw.sum()
    more = replace(
        gas,
        names=(*gas.names, TURBINE),
        mw=np.r_[gas.mw, 0],
        availability=np.c_[gas.availability, rating * (1 - _TURBINE_OUTAGE_RATE)],
        heat_rate=np.r_[gas.heat_rate, PEAKER_HEAT_RATE],
        vom_usd_per_mwh=np.r_[gas.vom_usd_per_mwh, PEAKER_VOM_USD_PER_MWH],
        fixed_usd_per_kw_year=np.r_[gas.fixed_usd_per_kw_year, 0],
        must_run=np.r_[gas.must_run, 0],
    )
    return more, np.c_[ratings, rating]
