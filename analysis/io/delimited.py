"""Text tables: commas, semicolons, tabs or pipes."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import polars as pl

from analysis.errors import InputError
from analysis.io.grid import (
    Dialect,
    Grid,
    check_nothing_above,
    check_size,
    data_rows,
    is_numeric,
    trimmed,
)
from analysis.io.headers import HEADER_ROWS, Row, column_key, find_header, header_not_found

HEAD_BYTES = 262_144
_QUOTED = r'"(?:[^"]|"")*"'


def has_header(text: str, columns: Sequence[str]) -> bool:
    """Whether one of the first rows holds all of ``columns``."""
    lines = _head(text)
    # Most files can be ruled out without splitting a single row.
    squeezed = column_key("".join(lines))
    return all(column_key(column) in squeezed for column in columns) and any(
        find_header(_first_rows(lines, mark), columns) for mark in _separators(lines[0])
    )


def _head(text: str) -> list[str]:
    # The extra lines let a header with wrapped cells start on the last one searched.
    count = HEADER_ROWS + 20
    return [line + "\n" for line in text[:HEAD_BYTES].split("\n", count)[:count]]


def _separators(first_line: str) -> str:
    stated = re.match(r'"?sep=([,;\t|:~^])', first_line, re.IGNORECASE)
    return stated[1] if stated else ",;\t|"


def _locate_header(text: str, name: str, columns: Sequence[str]) -> tuple[str, Row, list[Row]]:
    """The separator, the header and the first rows. The header shows which separator is used."""
    lines = _head(text)
    marks, head = _separators(lines[0]), "".join(lines)
    # Separators that are absent all give the same rows, so the first stands for them all.
    absent = [mark for mark in marks if mark not in head]
    rows = {mark: list(_first_rows(lines, mark)) for mark in marks if mark not in absent[1:]}
    headers = {mark: row for mark in rows if (row := find_header(rows[mark], columns))}
    if not headers:
        raise header_not_found(name, [row for each in rows.values() for row in each], columns)
    separator = max(headers, key=lambda mark: headers[mark].header_rank)
    return separator, headers[separator], rows[separator]


def _first_rows(lines: list[str], separator: str) -> Iterator[Row]:
    start = 0
    while start < min(len(lines), HEADER_ROWS):
        cells, length = _record(lines, start, separator) or ([], 1)
        yield Row(start + 1, cells)
        start += length


def _record(lines: Sequence[str], start: int, separator: str) -> tuple[list[str], int] | None:
    """The cells of the row that begins at a line and its length in lines; None if left open."""
    following = (lines[i] for i in range(start, len(lines)))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        return next(reader), reader.line_num
    with suppress(csv.Error):
        if lines[start].count('"') % 2 == 0:  # Text after a closing quote, as Excel allows.
            return next(csv.reader([lines[start]], delimiter=separator, skipinitialspace=True)), 1
    return None


def read_delimited(text: str, name: str, columns: Sequence[str]) -> tuple[Grid, dict[int, str]]:
    """The data rows under the header that holds ``columns``, and the lines passed over."""
    separator, header, rows = _locate_header(text, name, columns)
    check_nothing_above(name, rows, header, columns)
    width = len(header.cells)
    check_size(name, text.count("\n"), width)
    start = header.line + sum(cell.count("\n") for cell in header.cells)
    records = (
        pl.Series("text", [text]).str.split("\n").explode(empty_as_null=False).to_frame()
    ).with_row_index("line", 1)[start:]
    if '"' in text:
        records = _requoted(records, name, separator, width)
    records = records.filter(pl.col("text").str.contains(r"\S"))
    records = records.with_columns(count=_count(records["text"], separator))
    cells = _split(records["text"], separator, width)
    dialect = Dialect("line", separator, "." if separator == "," else None)
    grid = Grid(name, header, trimmed(cells), records["line"].cast(pl.Int64), dialect)
    keep, skipped = data_rows(grid)
    unskipped = records.filter(~pl.col("line").is_in(list(skipped))) if skipped else records
    _check_long_rows(grid, unskipped, separator)
    grid = replace(grid, cells=grid.cells.filter(keep), lines=grid.lines.filter(keep))
    _check_short_rows(grid, records["count"].filter(keep), columns)
    return grid, skipped


def _requoted(records: pl.DataFrame, name: str, separator: str, width: int) -> pl.DataFrame:
    """One strictly quoted record a row. Only the lines that need it go through Python."""
    mark = _escaped(separator)
    cell = f'(?:{_QUOTED}|[^"{mark}]*)'
    loose = (~records["text"].str.contains(f"^{cell}(?:{mark}{cell})*$")).arg_true()
    if loose.is_empty():
        return records
    lines: list[str] = (records["text"] + "\n").to_list()
    rewritten: dict[int, str] = {}
    for row in loose:
        if row in rewritten:
            continue
        record = _record(lines, row, separator)
        # Two stray quotes, such as ditto marks, would swallow the rows between them.
        if record is None or (
            record[1] > 1 and _whole_rows(lines[row : row + 2], separator, width)
        ):
            raise InputError(
                f'{name}, line {records["line"][row]}: a quotation mark (") opens and does not '
                "close on this line. Close it or remove it."
            )
        cells, length = record
        rewritten[row] = separator.join('"' + cell.replace('"', '""') + '"' for cell in cells)
        rewritten.update(dict.fromkeys(range(row + 1, row + length), ""))
    return records.with_columns(
        records["text"].clone().scatter(list(rewritten), list(rewritten.values()))
    )


def _whole_rows(lines: list[str], separator: str, width: int) -> bool:
    return width > 1 and all(line.count(separator) >= width - 1 for line in lines)


def _split(records: pl.Series, separator: str, width: int) -> pl.DataFrame:
    names = [f"c{i}" for i in range(width)]
    lines = pl.concat([pl.Series([separator.join(names)]), records])
    return pl.read_csv(
        (lines.str.join("\n").item() + "\n").encode(),
        separator=separator,
        infer_schema=False,
        truncate_ragged_lines=True,
    )


def _escaped(separator: str) -> str:
    return f"\\x{ord(separator):02x}"


def _count(records: pl.Series, separator: str) -> pl.Series:
    """The number of cells in each record."""
    mark = _escaped(separator)
    if records.str.contains(f'^(?:[^"]*"[^"]*")*[^"]*"[^"]*{mark}').any():
        records = records.str.replace_all(_QUOTED, "x")
    return records.str.count_matches(separator, literal=True) + 1


def _check_long_rows(grid: Grid, records: pl.DataFrame, separator: str) -> None:
    """Refuse cells past the header's last: an unquoted 1,234 shifts every cell after it."""
    named = max(i for i, label in enumerate(grid.header.cells, 1) if label.strip())
    if not (records["count"] > named).any():
        return
    bare = pl.col("text").str.replace(f'(?:{_escaped(separator)}(?:""|\\s)*)+$', "")
    records = records.with_columns(bare).filter(pl.col("text").str.contains(r'[^\s"]'))
    filled = _count(records["text"], separator)
    long = filled > grid.cells.width
    # Rows of one length may end in empty cells or notes. Among uneven rows, a comma has strayed.
    if separator == "," and records["count"].n_unique() > 1:
        long = (records["count"] > grid.cells.width) | (filled > named)
    if long.any():
        line, _, count = records.filter(long).row(0)
        raise InputError(
            f"{grid.name}, line {line}: {count} cells, but the header has {named}. Remove the "
            f"extra {separator!r}, or put quotes round a number or text that holds one."
        )


def _check_short_rows(grid: Grid, counts: pl.Series, wanted: Sequence[str]) -> None:
    """A row may leave off optional text at its end, but not numbers or required cells."""
    if not (counts < grid.cells.width).any():
        return
    keys = set(map(column_key, wanted))
    for index, label in reversed(list(enumerate(grid.header.cells))):
        needed = column_key(label) in keys or is_numeric(grid.cells.to_series(index))
        if label.strip() and needed:
            if (counts <= index).any():
                row = (counts <= index).arg_true()[0]
                raise InputError(
                    f"{grid.name}, line {grid.lines[row]}: the row ends after {counts[row]} of "
                    f"{grid.cells.width} cells, with no '{label.strip()}'. Complete or delete it; "
                    "if the file was cut short, get it again."
                )
            return
