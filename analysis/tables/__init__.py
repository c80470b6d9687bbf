"""Each result table, declared once in its topic's TOML file, and frames made to match.

A column reads ``name = "type: meaning"``. With no meaning, it has the one in ``shared.toml``. Its
unit is the end of its name.
"""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import polars as pl

Tables = Mapping[str, pl.DataFrame]
TYPES: dict[str, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int64(),
    "number": pl.Float64(),
    "boolean": pl.Boolean(),
    "time": pl.Datetime("us", "UTC"),
}
#: The first of these that ends a column's name gives its unit.
UNITS = {
    **{"usd_per_mwh_per_gw": "$/MWh per GW", "mw_per_gw": "MW per GW", "usd_per_mwh": "$/MWh"},
    **{"usd_per_kw_month": "$/kW-month", "usd_per_kw_year": "$/kW-year"},
    **{"usd_per_mw_hour": "$/MW-hour", "pct_per_year": "points a year", "usd": "$", "pct": "%"},
    **{"mw": "MW", "mwh": "MWh", "gwh": "GWh", "hours": "hours", "days": "days", "tonnes": "t"},
}


@dataclass(frozen=True)
class Declared:
    topic: str
    about: str
    keys: list[str]
    #: Each column's type and meaning.
    columns: dict[str, tuple[str, str]]


@cache
def declarations() -> dict[str, Declared]:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    topics = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
    shared, found = topics.pop("shared"), {}
    for topic, tables in topics.items():
        for name, table in tables.items():
            parts = {column: text.partition(": ") for column, text in table["columns"].items()}
            columns = {c: (kind, meaning or shared[c]) for c, (kind, _, meaning) in parts.items()}
            found[name] = Declared(topic, table["about"], table["keys"], columns)
    return found


@cache
def schema_of(name: str) -> pl.Schema:
    return pl.Schema({c: TYPES[kind] for c, (kind, _) in declarations()[name].columns.items()})


def table_of(rows: Iterable[Mapping[str, object]], name: str) -> pl.DataFrame:
    """The rows under the table's declared columns. What a row lacks is null."""
    return pl.DataFrame(list(rows), schema=schema_of(name))


def check_table(name: str, table: pl.DataFrame) -> None:
    """Refuse to write a table that is not as declared. That is a fault in the code."""
    wanted = [*schema_of(name).items(), ("basis", pl.String())]
    if (found := list(table.schema.items())) != wanted:
        odd = set(found) ^ set(wanted) or "the order of its columns"
        raise TypeError(f"{name} differs from tables/{declarations()[name].topic}.toml in {odd}")


def dictionary() -> pl.DataFrame:
    """A row for each column of each table."""
    rows = [
        (name, column, column in table.keys, kind, _unit(column), meaning)
        for name, table in declarations().items()
        for column, (kind, meaning) in table.columns.items()
    ]
    return pl.DataFrame(rows, ["table", "column", "key", "type", "unit", "meaning"], orient="row")


def _unit(column: str) -> str:
    return next((unit for end, unit in UNITS.items() if f"_{column}".endswith(f"_{end}")), "")


def marked(table: pl.DataFrame, basis: str, *inputs: pl.DataFrame) -> pl.DataFrame:
    """The table with a ``basis`` column: observed, published or modelled.

    The statuses of the input tables that it rests on follow, as in "modelled; inputs second-hand".
    """
    statuses = sorted({status for frame in inputs for status in frame["status"]})
    text = f"{basis}; inputs {', '.join(statuses)}" if statuses else basis
    return table.with_columns(basis=pl.lit(text))
