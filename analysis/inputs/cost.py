"""RA prices, their range, and reserve margins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from analysis.errors import InputError
from analysis.inputs.rows import (
    assemble,
    is_total,
    months_of,
    percentages,
    remembered,
    without_totals,
    years_of,
)
from analysis.inputs.units import conversion, header_for, read_input, split_unit
from analysis.io.tables import HeaderNotFoundError, RawTable, column_key, read_table
from analysis.periods import FIRST_YEAR, LAST_YEAR

_PRICE = "price_usd_per_kw_month"
_ENDS = ("low_usd_per_kw_month", "high_usd_per_kw_month")
_MAX_PRICE_USD_PER_KW_MONTH = 200
_YEAR = r"(?:^|\D)((?:19|20)\d\d)(?:\D|$)"
#: Statistics of a price table that are not what load pays.
_NOT_A_MEAN = re.compile("percentile|pctl|median|m(?:in|ax)(?:imum)?price|^m(?:in|ax)|high|low")


@dataclass(frozen=True)
class RaPrices:
    """The prices, and how the file was read where it is not in our own layout."""

    table: pl.DataFrame
    notes: list[str]
    #: False if nothing says which year the prices are for, so that they stand for every year.
    dated: bool


def read_ra_prices(path: Path) -> pl.DataFrame:
    """year, month (1-12) and price_usd_per_kw_month. An empty month gives all twelve."""
    return ra_prices_as_typed(path).table.clone()


@remembered
def ra_prices_as_typed(path: Path) -> RaPrices:
    """Read our own layout, or a table as a report prints it, in the unit that its header names."""
    table, notes = _price_table(path)
    dated = True
    if not table.has("year"):
        table, dated = _with_year(table.filter(~is_total(table.text("month"))), path, notes)
    if not table.has("month"):
        table = _with(table, month=pl.lit(None, pl.String))
    table = without_totals(table)
    price = table.numbers(_PRICE, required=True)
    table.refuse(
        _PRICE,
        ~price.is_between(0, _MAX_PRICE_USD_PER_KW_MONTH),
        f"outside 0 to {_MAX_PRICE_USD_PER_KW_MONTH} $/kW-month. If it is in another unit, name "
        "that in the header, as in price_usd_per_kw_year.",
    )
    prices = assemble(table, path, [years_of(table), months_of(table)], [price])
    if not dated:
        years = pl.DataFrame({"year": range(FIRST_YEAR, LAST_YEAR + 1)})
        prices = years.join(prices.drop("year"), how="cross").sort("year", "month")
    return RaPrices(prices, notes, dated)


def _price_table(path: Path) -> tuple[RawTable, list[str]]:
    """The table, with the chosen column of prices under a name that ``numbers`` finds."""
    try:
        table = read_input(path, ["year", "month", _PRICE])
        return table, list(filter(None, [conversion(table.header(_PRICE), _PRICE)]))
    except HeaderNotFoundError as error:
        keys = [key for key in ("year", "month") if key not in error.missing]
        prices = [name for name in error.found if _is_price(name)]
        # A column that may be a misspelt key must not be passed over.
        spare = [name for name in error.found if column_key(name) not in keys]
        if not keys or not prices or any(re.match(r"(?i)(mo?n|ye?a?r)\w*$", n) for n in spare):
            raise
    header = header_for(_PRICE, prices, str(path)) or _mean_price(path, prices)
    table = read_input(path, [*keys, header])
    unit = split_unit(header)[1]
    assert unit
    notes = [f"Of {len(prices)} price columns, '{header}' is used." if prices[1:] else None]
    cells = table.cells.rename({header: f"price ({unit.name})"})
    return replace(table, cells=cells), list(filter(None, [*notes, conversion(header, _PRICE)]))


def _is_price(header: str) -> bool:
    unit = split_unit(header)[1]
    priced = re.search("usd|dollar|price", column_key(header))
    return bool(priced and unit and unit.quantity == "capacity price")


def _mean_price(path: Path, prices: Sequence[str]) -> str:
    """The mean weighted by capacity, which is what load pays; or else the only mean."""
    means = [name for name in prices if not _NOT_A_MEAN.search(column_key(name))]
    weighted = [name for name in means if re.search("(?<!un)weighted|wtd", column_key(name))]
    if len(chosen := weighted or means) != 1:
        raise InputError(
            f"{path}: which of its price columns ({', '.join(map(repr, prices))}) is the mean "
            "price is unclear. Rename the one to use 'price', followed by its unit as it stands."
        )
    return chosen[0]


def _with_year(table: RawTable, path: Path, notes: list[str]) -> tuple[RawTable, bool]:
    """Take the year from the months (January 2023), or else from the file's name."""
    month = table.text("month")
    if (years := month.str.extract(_YEAR)).count():
        rest = month.str.replace(r"(?:19|20)\d\d", "").str.strip_chars(" -/,.")
        # A spreadsheet saves January 2023 as its first day.
        rest = rest.str.replace(r"^(\d\d)-01(?:[ T]00:00.*)?$", "${1}")
        return _with(table, year=years, month=rest), True
    named = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", path.stem))
    if dated := len(named) == 1:
        notes.append(f"The year, {min(named)}, is from the file's name.")
    return _with(table, year=pl.lit(min(named) if dated else str(FIRST_YEAR))), dated


def _with(table: RawTable, **columns: pl.Expr | pl.Series) -> RawTable:
    return replace(table, cells=table.cells.with_columns(**columns))


@remembered
def read_ra_price_range(path: Path) -> pl.DataFrame:
    """year, low_usd_per_kw_month and high_usd_per_kw_month."""
    table = read_input(path, ["year", *_ENDS])
    low, high = (table.numbers(end, required=True) for end in _ENDS)
    for end, values in zip(_ENDS, (low, high), strict=True):
        problem = f"outside 0 to {_MAX_PRICE_USD_PER_KW_MONTH}. Give it in $/kW-month."
        table.refuse(end, ~values.is_between(0, _MAX_PRICE_USD_PER_KW_MONTH), problem)
    table.refuse(_ENDS[1], high < low, "below the low price. Swap the two.")
    return assemble(table, path, [years_of(table)], [low, high])


@remembered
def read_reserve_margins(path: Path) -> pl.DataFrame:
    """year and reserve_margin_pct (0-100)."""
    table = read_table(path, ["year", "reserve_margin_pct"])
    return assemble(table, path, [years_of(table)], [percentages(table, "reserve_margin_pct")])
