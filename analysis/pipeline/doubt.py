"""Giving every stage's tables their ``doubt`` column."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import polars as pl

from analysis.ingest.screen.flags import decide
from analysis.ingest.screen.inputs import CHECKED, InputFlag, input_flags
from analysis.metrics.doubt.hours import Doubts
from analysis.metrics.doubt.rows import DOUBT, DOUBT_PCT, SIZED, Doubter, InputDoubt, series_of
from analysis.params import Params
from analysis.params.slips import unit_slips
from analysis.periods import FIRST_YEAR, LAST_YEAR
from analysis.pipeline.store import hourly_of

_Tables = Mapping[str, pl.DataFrame]


@lru_cache(maxsize=1)
def _doubts(parquet: bytes, timezone: str, min_coverage: float) -> Doubts:
    """Worked out once for all of a run's stages."""
    return Doubts(hourly_of(parquet), timezone, min_coverage)


@lru_cache(maxsize=len(CHECKED))
def _input_flags(name: str, path: Path, _: bytes, doubts: Doubts, timezone: str) -> list[InputFlag]:
    """Worked out once too. The file's content is an argument so that an edit is seen."""
    return input_flags({name: path}, doubts.hourly, timezone)


def with_doubt(
    tables: _Tables,
    again: Callable[[pl.DataFrame], _Tables],
    hourly_file: Path,
    inputs: Mapping[str, Path],
    params: Params,
    sections: Sequence[str],
) -> _Tables:
    """The tables with their doubt. ``again`` computes them from another hourly table.

    ``inputs`` and ``sections`` are the files and the parts of params.yaml that their stage reads.
    """
    market = params.cost.market if "cost" in sections else "dam"
    doubts = _doubts(hourly_file.read_bytes(), params.timezone, params.min_coverage)
    checked = [(name, path, path.read_bytes()) for name, path in inputs.items() if name in CHECKED]
    typed = [
        InputDoubt(f"{flag.file} {flag.problem} (flag {flag.flag})", flag.years)
        for file in checked
        for flag in _input_flags(*file, doubts, params.timezone)
        if decide(flag.flag, params.ingest.flags)[0] != "accepted"
    ]
    every_year = frozenset(range(FIRST_YEAR, LAST_YEAR + 1))
    typed += [
        InputDoubt(slip.removesuffix("."), every_year) for slip in unit_slips(params, sections)
    ]
    doubter = Doubter(doubts, market, params.ingest.flags.material_pct)
    series = {
        one
        for name in tables.keys() & SIZED.keys()
        if doubter.could_move(name, tables[name])
        for one in series_of(name, tables[name].columns, market)
    }
    scenarios = [again(hours) for hours in doubts.scenarios(sorted(series))]
    return {
        name: doubter.mark(
            name, table, [other[name] for other in scenarios if name in SIZED], typed
        )
        for name, table in tables.items()
    }


def doubt_warnings(tables: _Tables) -> Iterator[str]:
    """The largest doubts of a stage's headline tables, and a count of the rest."""
    counts = {name: table[DOUBT].count() for name, table in tables.items() if DOUBT in table}
    for name in (name for name in counts if name in SIZED and counts[name]):
        rows = tables[name].drop_nulls(DOUBT).sort(DOUBT_PCT, descending=True, maintain_order=True)
        label = pl.concat_str(SIZED[name][0], separator=" ")
        for key, doubt in rows.head(1).select(label, DOUBT).iter_rows():
            yield f"In doubt, {name} {key}: {doubt}"
    if marked := [name for name, count in counts.items() if count]:
        named = ", ".join(marked[:3]) + f" and {len(marked) - 3} more" * (len(marked) > 3)
        yield f"Rows in doubt: {sum(counts.values()):,}, in {named}. See their doubt column."
