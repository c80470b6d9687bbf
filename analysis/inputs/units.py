"""Input tables whose headers name another unit than ours, such as GW or $/kW-year."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import polars as pl

from analysis.errors import InputError
from analysis.io.tables import HeaderNotFoundError, RawTable, column_key, read_table
from analysis.reference import DEFAULT_INPUTS


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    #: In the first unit of its quantity.
    size: float
    #: How it ends a header's ``column_key``.
    spelling: str


_USD = r"(?:us)?(?:usd|dollars?)(?:per)?"
_SPANS = {
    "month": (1, "month|mon|mth|mo"),
    "year": (12, "year|yr|y|annum|a"),
    "day": (12 / 365, "day|d"),
}
_PREFIXES = {"M": 1.0, "k": 1e-3, "G": 1e3, "T": 1e6}
#: Prices come first, since their names end in those of the others.
UNITS = (
    *(
        Unit(
            f"$/{p}W-{span}",
            "capacity price",
            1e-3 / _PREFIXES[p] / months,
            f"(?:{_USD}|per)?{p.lower()}w(?:per)?(?:{spelling})",
        )
        for p in "kM"
        for span, (months, spelling) in _SPANS.items()
    ),
    Unit("$/MWh", "energy price", 1, f"{_USD}mwh"),
    Unit("$/kWh", "energy price", 1e3, f"{_USD}kwh"),
    Unit("cents/kWh", "energy price", 10, "cents?(?:per)?kwh"),
    Unit("$/MMBtu", "gas price", 1, f"{_USD}(?:mmbtu|millionbtu|dth)"),
    Unit("$/Mcf", "gas price", 1 / 1.037, f"{_USD}(?:mcf|thousandcubicfeet)"),
    Unit("$/therm", "gas price", 10, f"{_USD}therm"),
    Unit("$/kW", "capital cost", 1, f"{_USD}kw"),
    Unit("$/MW", "capital cost", 1e-3, f"{_USD}mw"),
    *(Unit(f"{p}Wh", "energy", size, f"{p.lower()}wh") for p, size in _PREFIXES.items()),
    *(Unit(f"{p}W", "power", _PREFIXES[p], f"{p.lower()}w") for p in "MkG"),
)


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, Unit | None]:
    """A header's key less its unit, and that unit."""
    key = column_key(header)
    for unit in UNITS:
        if found := re.search(f"{unit.spelling}$", key):
            return key[: found.start()], unit
    return key, None


def header_for(column: str, headers: Iterable[str], place: str) -> str | None:
    """The header that is ``column``, or else is ``column`` in another unit."""
    stem, unit = split_unit(column)
    others = []
    for header in headers:
        if column_key(header) == column_key(column):
            return header
        its_stem, its_unit = split_unit(header)
        alike = unit and its_unit and its_unit.quantity == unit.quantity
        if alike and its_stem in (stem, f"{stem}in"):
            others.append(header)
    if len(others) > 1:
        raise InputError(
            f"{place}: '{others[0]}' and '{others[1]}' could both be '{column}'. Delete one."
        )
    return next(iter(others), None)


def factor(header: str, column: str) -> float:
    """What takes a value under ``header`` to the unit of ``column``."""
    (_, given), (_, wanted) = split_unit(header), split_unit(column)
    return given.size / wanted.size if given and wanted else 1.0


def conversion(header: str, column: str) -> str | None:
    """The conversion in words, if there is one."""
    (_, given), (_, wanted) = split_unit(header), split_unit(column)
    if not given or not wanted or given == wanted:
        return None
    return f"'{header}' was converted from {given.name} to {wanted.name}."


@dataclass(frozen=True)
class InputTable(RawTable):
    """A table that gives each column in the unit that ends the name by which it is asked for."""

    def header(self, column: str) -> str:
        return header_for(column, self.columns, self.name) or column

    def has(self, column: str) -> bool:
        return super().has(self.header(column))

    def text(self, column: str, *, required: bool = False) -> pl.Series:
        return super().text(self.header(column), required=required).alias(column)

    def numbers(self, column: str, **options: Any) -> pl.Series:
        # A broken formula must not pass for an empty cell, which may take a default. #N/A may.
        text = self.text(column)
        if text.cast(pl.Float64, strict=False).count() < text.count():
            broken = text.str.contains(r"^#[A-Z/0]+[!?]$")
            self.refuse(column, broken, "a spreadsheet's error. Correct its formula.")
        values, times = super().numbers(column, **options), factor(self.header(column), column)
        # Rounded, so that 6.028 GW is 6,028 MW to the last bit.
        return values if times == 1 else (values * times).round_sig_figs(14)

    def refuse(self, column: str, wrong: pl.Series, problem: str) -> None:
        if wrong.any() and (note := conversion(self.header(column), column)):
            problem = f"{problem} {note}"
        super().refuse(column, wrong, problem)


def read_input(path: Path, columns: Sequence[str]) -> InputTable:
    """As ``read_table``, where any column may be in another unit that its header names."""
    try:
        table = read_table(path, columns)
    except HeaderNotFoundError as error:
        headers = [header_for(column, error.found, str(path)) or column for column in columns]
        if list(map(column_key, headers)) == list(map(column_key, columns)):
            raise
        table = read_table(path, headers)
    return InputTable(**vars(table))


def as_saved(path: Path, name: str) -> InputTable:
    """All of the input table ``name``, even if it is in a layout without our first column."""
    try:
        return read_input(path, default_columns(name)[:1])
    except HeaderNotFoundError as error:
        if not error.found:
            raise
        return read_input(path, error.found[:2])


def default_columns(name: str) -> list[str]:
    return (DEFAULT_INPUTS / name).read_text(encoding="utf-8").partition("\n")[0].split(",")
