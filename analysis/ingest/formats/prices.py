"""From prices by node and component to the one price that a study asks for."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from analysis.ingest.formats.observations import Context, Reading, stack
from analysis.ingest.frames import distinct, where
from analysis.ingest.hourly.ghg import EDAM_START, ghg_column
from analysis.ingest.hourly.means import HUBS
from analysis.ingest.hourly.nodes import gather_nodes, node_name
from analysis.periods import MARKETS, price_column

#: The components, by OASIS's names.
LMP, ENERGY, GHG = "LMP", "MCE", "MGHG"
CAISO_NODES = (
    *map(node_name, HUBS),
    *(f"DLAP_{area}-APND" for area in ("PGAE", "SCE", "SDGE", "VEA")),
)
_EDAM_TEXT = f"{EDAM_START:%Y-%m-%dT%H}"
_INTERVAL = ["market", "component", "start", "minutes"]
_PRICE = pl.col("market").replace({market: price_column(market) for market in MARKETS})
_GHG = pl.col("market").replace({market: ghg_column(market) for market in MARKETS})
_SERIES = pl.when(pl.col("component") == ENERGY).then(_PRICE).otherwise(_GHG)


def _wanted(context: Context) -> pl.Expr:
    params, component = context.params, pl.col("component")
    if params.price_basis.startswith("energy"):
        return (component == ENERGY) | (component == GHG)
    nodes = list(context.weights) or [node_name(params.price_node)]
    return (component == LMP) & pl.col("node").str.to_uppercase().is_in(nodes)


def narrowed(cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    """A block of text without rows that ``read_prices`` would drop, to save parsing them.

    GHG components of zero from before May 2026 go too, so read again if others are then found.
    """
    if not context.params.price_basis.startswith("energy"):
        return cells.filter(_wanted(context))
    component, start = cells["component"], cells["start"]
    energy, ghg = component == ENERGY, component == GHG
    if ghg.any():
        ghg &= (cells["value"] != "0") | (start >= _EDAM_TEXT)
    first = energy & cells["node"].eq_missing(CAISO_NODES[0])
    if energy.sum() > first.sum():
        markets, others = cells["market"].filter(energy), start.filter(energy & ~first)
        values = cells["value"].filter(first).cast(pl.Float64).to_numpy()
        priced = start.filter(first).filter(~np.isnan(values)).implode()
        if markets.eq_missing(markets[0]).all() and others.is_in(priced).all(ignore_nulls=False):
            energy = first
    return where(cells, energy | ghg)


def has_early_ghg(rows: pl.DataFrame) -> bool:
    """Whether observations have a GHG component from when it should have been zero."""
    return any(
        rows["start"].filter(rows["series"] == ghg_column(m)).lt(EDAM_START).any() for m in MARKETS
    )


def other_markets(names: Iterable[str]) -> list[str]:
    """A note on the markets whose prices were not read, such as the hour-ahead one."""
    listed = ", ".join(sorted(names))[:200]
    return [f"Passed over the market {listed}."] if listed else []


def read_prices(blocks: Iterable[pl.DataFrame], context: Context, name: str) -> Reading:
    """Prices from blocks of ``market``, ``node``, ``component``, ``start``, ``minutes``, ``value``.

    Memory grows with the number of intervals, and not with the number of nodes.
    """
    blocks = (block.filter(_wanted(context), pl.col("value").is_not_nan()) for block in blocks)
    if context.params.price_basis.startswith("energy"):
        return _energy(blocks, context)
    part = pl.col("node").str.to_uppercase() if context.weights else pl.lit("")
    nodal = (stack([block.with_columns(series=_PRICE, part=part)]) for block in blocks)
    rows, cautions = gather_nodes(nodal, context, name)
    if rows.is_empty() and not cautions:
        node = "any node of the weights" if context.weights else context.params.price_node
        cautions = [f"It has no day-ahead, 15-minute or 5-minute LMP for {node}."]
    return Reading(rows, cautions=cautions)


def _energy(blocks: Iterable[pl.DataFrame], context: Context) -> Reading:
    """The energy and GHG components, from the first of CAISO's own nodes that has them."""
    own = list(dict.fromkeys([*CAISO_NODES, *map(node_name, context.params.caiso_nodes)]))
    rank = pl.col("node").replace_strict(own, range(len(own)), default=len(own))
    best = None
    for block in blocks:
        rows = block.select(*_INTERVAL, rank=rank, low="value", high="value")
        best = _best(rows if best is None else pl.concat([best, rows]))
    if best is None or best.is_empty():
        return Reading(cautions=["It has no day-ahead, 15-minute or 5-minute energy component."])
    energy, inside = (best["component"] == ENERGY).to_numpy(), best["rank"].to_numpy() < len(own)
    recent, low, high = (best["start"] >= EDAM_START).to_numpy(), best["low"], best["high"]
    cautions = []
    if (energy & recent & ~inside).any():
        cautions.append(
            "From May 2026 the energy component is taken only from nodes known to be in CAISO, "
            "which it lacks. If one of its nodes is, add it to ingest.caiso_nodes."
        )
    # Until then every node had the same energy component, and no GHG component means one of zero.
    early_ghg = inside & ~energy & ~recent
    nonzero = (early_ghg & ((low != 0) | (high != 0)).to_numpy()).any()
    keep = pl.Series((inside & recent) | (energy & ~recent) | (early_ghg & nonzero))
    # Both ends of a disagreement go on, to be judged like any other repeated interval.
    lows = where(best, keep).rename({"low": "value"})
    highs = where(best, keep & (low != high)).rename({"high": "value"})
    ends = (
        end.with_columns(series=_SERIES, part=pl.lit("")) for end in (lows, highs) if end.height
    )
    return Reading(stack(ends), cautions=cautions)


def _best(rows: pl.DataFrame) -> pl.DataFrame:
    if distinct(rows["start"]):
        return rows
    first = rows.filter(pl.col("rank") == pl.col("rank").min().over(_INTERVAL))
    return first.group_by(_INTERVAL).agg(pl.col("rank", "low").min(), pl.col("high").max())
