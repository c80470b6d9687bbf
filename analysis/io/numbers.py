"""Numbers as people write them."""

from collections.abc import Iterable
from typing import Literal

import polars as pl

from analysis.io.grid import CellError

DecimalMark = Literal[".", ","]
Percent = Literal["points", "fraction"]

EITHER_MARK = r"[1-9][0-9]{0,2}\.[0-9]{3}"
_MISSING = (
    r"(?i)^(?:n\.?/?a\.?|<na>|-?nan|nat|null|none|missing|[-–—]{1,3}|\.|"
    r"#(?:n/a|div/0!|value!|ref!|name\?|num!|null!|spill!|calc!))$"
)
_PLAIN = {"−": "-", "–": "-", "\u2011": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
_MARK_NAMES = {".": "point", ",": "comma"}


def without_missing(cells: pl.Series) -> pl.Series:
    """Null in place of NA, NaN, a dash, a spreadsheet error and the like."""
    return cells.set(cells.str.contains(_MISSING).fill_null(False), None)


def parse_numbers(
    cells: pl.Series,
    others: Iterable[pl.Series],
    *,
    decimal: DecimalMark | None,
    usual: str | None,
    percent: Percent | None,
) -> pl.Series:
    """Finite floats, null where a cell is missing.

    The decimal mark is ``decimal``, or else the one that the column shows, or that the file's
    ``others`` columns show, or that is ``usual`` in its format. With none, 1,234 is refused.
    """
    plain = cells.cast(pl.Float64, strict=False)
    if not cells.count():
        return plain
    if decimal != "," and plain.is_finite().sum() == cells.count():
        unclear = 0 if decimal else cells.str.contains(f"^[-+]?{EITHER_MARK}$").sum()
        if not unclear or unclear < cells.str.contains(".", literal=True).sum():
            return plain
    cells = without_missing(cells)
    read = _readings(cells)
    _refuse(
        cells, read["."].is_null() & read[","].is_null(), "not a number. Correct it or clear it."
    )
    mark = decimal or _decimal_mark(cells, read, others, usual)
    values = read[mark].alias(cells.name)
    _refuse(
        cells,
        values.is_null(),
        f"but the column's decimal mark is a {_MARK_NAMES[mark]}. Write all its numbers one way.",
    )
    in_percent = cells.str.contains("%", literal=True)
    if percent is None:
        _refuse(cells, in_percent, "but the column is not a percentage. Write a plain number.")
    if percent == "fraction":
        return (values / 100).zip_with(in_percent.fill_null(False), values)
    return values


def _refuse(cells: pl.Series, wrong: pl.Series, problem: str) -> None:
    rows = (wrong & cells.is_not_null()).arg_true()
    if len(rows):
        raise CellError(rows[0], problem)


def _readings(cells: pl.Series) -> pl.DataFrame:
    """Each cell's value under each decimal mark, or null where it cannot be read so."""
    text = cells.alias("text")
    if text.str.contains(r"[^-0-9.,]|.-").any():
        text = _undecorated(text)
    return text.to_frame().select(_reading(".", ","), _reading(",", "."))


def _undecorated(text: pl.Series) -> pl.Series:
    return (
        text.str.replace_many(_PLAIN)
        .str.replace(r"^\$ *-+$", "0")  # Zero, in a spreadsheet's accounting format.
        .str.replace(r"^([-+(]?) *\$ *", "$1")
        .str.replace(r" *[$%](\)?)$", "$1")
        .str.replace(r"^\( *(.*?) *\)$", "-$1")
        .str.replace(r"^(.+)-$", "-$1")
    )


def _reading(mark: str, other: str) -> pl.Expr:
    groups = "|".join(f"(?:[{each}][0-9]{{3}})+" for each in (other, " ", "'"))
    fraction = f"(?:[{mark}][0-9]*)?"
    shape = (
        f"^[-+]?(?:[0-9]*{fraction}(?:[eE][-+]?[0-9]+)?|[1-9][0-9]{{0,2}}(?:{groups}){fraction})$"
    )
    text = pl.col("text")
    value = text.str.replace_many({other: "", " ": "", "'": "", mark: "."}).cast(
        pl.Float64, strict=False
    )
    return pl.when(text.str.contains(shape) & value.is_finite()).then(value).alias(mark)


def _shown(read: pl.DataFrame) -> dict[str, int]:
    """How many cells can be read with one mark only, for each mark that has any."""
    counts = {
        mark: int((read[mark].is_not_null() & read[other].is_null()).sum())
        for mark, other in (".,", ",.")
    }
    return {mark: count for mark, count in counts.items() if count}


def _decimal_mark(
    cells: pl.Series, read: pl.DataFrame, others: Iterable[pl.Series], usual: str | None
) -> str:
    if shown := _shown(read):
        return max(shown, key=shown.__getitem__)
    unclear = (read["."] != read[","]).arg_true()
    if unclear.is_empty():
        return "."
    marks: set[str] = set()
    for other in others:
        sample = other.filter(other.str.contains("[.,]")).head(10_000)
        found = _readings(without_missing(sample).drop_nulls())
        if (found["."].is_not_null() | found[","].is_not_null()).all():
            marks.update(_shown(found))
    row = unclear[0]
    # Where points are usual, another column's commas are too little to make 1.234 a thousand.
    if usual and marks - {usual} and "." in cells[row]:
        marks.add(usual)
    if len(marks) == 1:
        return marks.pop()
    if usual and not marks:
        return usual
    small, large = sorted(read.row(row), key=abs)
    raise CellError(
        row,
        f"which could be {large:.0f} or {small:.4f}, and nothing in the file says which. "
        "Write it as one of those, or save the numbers without thousands separators.",
    )
