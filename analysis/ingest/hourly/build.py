"""Folders of raw files to one hourly table."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import polars as pl

from analysis.errors import InputError
from analysis.ingest.discover.batch import Scanned, raw_files, scan
from analysis.ingest.discover.find import list_files
from analysis.ingest.formats.observations import UTC_TIME, Context
from analysis.ingest.frames import varying, where
from analysis.ingest.hourly.charging import attach_kind, kind_warnings
from analysis.ingest.hourly.conflicts import conflict_table, resolve
from analysis.ingest.hourly.ghg import EDAM_START, attach_ghg, ghg_column, ghg_periods
from analysis.ingest.hourly.means import (
    fitted_limits,
    hourly_values,
    level_intervals,
    mark_impossible,
)
from analysis.ingest.hourly.merge import merge_sources, source_order
from analysis.ingest.hourly.nodes import WEIGHTS_FILE, combine_nodes, read_weights
from analysis.ingest.screen.alerts import file_warnings, table_warnings, value_warnings
from analysis.ingest.screen.flags import flag_warnings, screen, unused_decisions
from analysis.ingest.screen.offsets import clock_offsets
from analysis.ingest.screen.quality import data_quality, rejected_values
from analysis.metrics.charging import INCLUDES_CHARGING
from analysis.params.ingest import IngestParams
from analysis.periods import KEY, MARKETS, OPTIONAL_SERIES, PACIFIC, SERIES, price_column


@dataclass(frozen=True)
class Ingested:
    """The hourly table, the tables that account for it, and what its users should be told."""

    hourly: pl.DataFrame
    tables: dict[str, pl.DataFrame]
    warnings: list[str]
    synthetic: bool


def read_raw(
    folders: Sequence[Path | str],
    params: IngestParams | None = None,
    *,
    timezone: str = PACIFIC,
    node_weights: Path | str | None = None,
    cache: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
    capacity: pl.DataFrame | None = None,
) -> Ingested:
    """Read every file below ``folders`` into one table with a row for each hour.

    Years follow the calendar of ``timezone``. A weighted price takes its weights from the table
    ``node_weights``. Parsed files are kept in the folder ``cache``. ``progress`` is told the files
    done and due. Wind and solar are checked against ``capacity``: year, resource and year_end_mw.
    """
    folders = [folders] if isinstance(folders, str | Path) else folders
    params = params or IngestParams()
    weights = read_weights(params, Path(node_weights) if node_weights else None)
    context = Context(params, timezone, weights)
    files = list_files(folders)
    scanned = []
    with closing(scan(files, context, cache)) as outcomes:
        for file in outcomes:
            if file.error:
                raise InputError(
                    f"{file.error} To go on without it, add '{file.name}' to ingest.skip in "
                    "params.yaml."
                )
            scanned.append(file)
            if progress:
                progress(len(scanned), len(files))
    return assemble(scanned, context, ", ".join(map(str, folders)), capacity)


def context_for(params: IngestParams, timezone: str, study: Path) -> Context:
    """The readers' settings in a study, with its node weights if they are needed."""
    return Context(params, timezone, read_weights(params, study / "data" / "inputs" / WEIGHTS_FILE))


def assemble(
    files: Sequence[Scanned], context: Context, place: str, capacity: pl.DataFrame | None = None
) -> Ingested:
    """Merge files that have been read. ``place`` says where they are, for messages."""
    params, timezone = context.params, context.timezone
    synthetic = _is_synthetic(files)
    rows = _observations(files, context, place)
    limits = fitted_limits(rows, params.limits)
    rows = mark_impossible(rows, limits)
    usable = where(rows.drop("reason"), rows["reason"].is_null())
    kept, overruled = resolve(level_intervals(usable), params.agreement_pct)
    kept, cautions = combine_nodes(kept.drop("rank", "downloaded"), context)
    totals = mark_impossible(
        hourly_values(kept, rows).with_columns(reason=pl.lit(None, pl.String)), limits
    )
    rejected = rejected_values(rows, totals)
    possible = where(totals, totals["reason"].is_null())
    values, unpriced = attach_ghg(possible, add=params.price_basis == "energy+ghg")
    cautions += unpriced
    values = attach_kind(values, params.load_without_charging)
    if values.is_empty():
        example = ("{value} in {file} is {reason}.".format(**r) for r in rejected[:1].to_dicts())
        causes = [*cautions, *example]
        raise InputError(
            f"{place}: no hour is complete. An hour needs three quarters of its intervals, wind "
            f"and solar need every hub, and values must be within ingest.limits. {' '.join(causes)}"
        )
    merged = merge_sources(values, params, timezone)
    main = values.filter(pl.col("series").is_in(list(SERIES)))
    incomplete = _incomplete(rows, [main, rejected], params.price_basis)
    offsets = clock_offsets(
        main if main.height else values, source_order(params), timezone, params.solar_longitude_deg
    )
    screened = screen(_wide(merged.values), params, timezone, capacity, offsets)
    merged, rejected = screened.without_gaps(merged, rejected)
    tables = {
        "data_quality": data_quality(merged, overruled, rejected, incomplete, offsets, timezone),
        "source_agreement": merged.agreement,
        "conflicts": conflict_table(overruled),
        "rejected_values": rejected,
        "data_flags": screened.flags,
        "clock_offsets": offsets,
        "ghg_periods": ghg_periods(merged.values, timezone, params.price_basis),
        "raw_files": raw_files(files),
    }
    hourly = screened.hourly
    warnings = [
        *file_warnings(files, params),
        *cautions,
        *table_warnings(tables, params.agreement_pct),
        *kind_warnings(merged.values),
        *value_warnings(hourly, rows, params.price_basis),
        *flag_warnings(screened.flags, timezone),
        *unused_decisions(screened.flags["flag"], params.flags),
    ]
    return Ingested(hourly, tables, warnings, synthetic)


def _incomplete(rows: pl.DataFrame, accounted: Sequence[pl.DataFrame], basis: str) -> pl.DataFrame:
    """The hours that have observations, but neither a value nor a rejected one."""
    in_pieces = (pl.col("minutes") < 60) | (pl.col("part") != "")
    if basis == "energy+ghg":
        in_pieces |= pl.col(KEY) >= EDAM_START
    hours = rows.filter(in_pieces, pl.col("series").is_in(list(SERIES))).select("series", KEY)
    # One series at a time, since matching text is slow.
    found = [hours.clear()]
    for (series,), part in hours.partition_by("series", as_dict=True).items():
        known = pl.concat(frame.filter(series=series)[KEY] for frame in accounted)
        found.append(part.filter(~pl.col(KEY).is_in(known.implode())).unique())
    return pl.concat(found)


def _is_synthetic(files: Sequence[Scanned]) -> bool:
    kinds = {
        document.source == "synthetic": file.name
        for file in reversed(files)
        for document in file.documents
        if document.rows.height
    }
    if len(kinds) > 1:
        raise InputError(
            f"{kinds[True]} is from the SYNTHETIC sample and {kinds[False]} is not, and the two "
            "never mix. Remove the sample's files."
        )
    return True in kinds


def _observations(files: Sequence[Scanned], context: Context, place: str) -> pl.DataFrame:
    """All observations, with each document's ``rank`` from the earliest download to the latest."""
    documents = [
        (file.retrieved or document.written, file, document)
        for file in files
        for document in file.documents
        if document.rows.height
    ]
    if not documents:
        causes = list(file_warnings(files, context.params))[:3]
        raise InputError(
            f"{place}: no load, wind, solar or price data. {' '.join(causes)}".strip()
            + " Put raw files there; 'sfpfc inspect' says what each file is."
        )
    unknown = datetime.min.replace(tzinfo=UTC)
    documents.sort(key=lambda d: (d[0] or unknown, d[2].written or unknown, d[2].name, d[1].sha256))
    origins = pl.DataFrame(
        [
            (document.source, document.name if len(file.documents) > 1 else file.name, when, rank)
            for rank, (when, file, document) in enumerate(documents)
        ],
        {"source": pl.String, "file": pl.String, "downloaded": UTC_TIME, "rank": pl.Int32},
        orient="row",
    )
    parts = [document.rows for *_, document in documents]
    ranks = np.repeat(np.arange(len(parts), dtype=np.uint32), [part.height for part in parts])
    # A column of one value takes no memory.
    varied = varying(origins, origins.columns)
    columns = (
        c.gather(ranks) if c.name in varied else pl.lit(c[0], c.dtype).alias(c.name)
        for c in origins
    )
    hour = pl.col("start").dt.truncate("1h").alias(KEY)
    return pl.concat(parts).rechunk().with_columns(*columns, hour)


def _wide(values: pl.DataFrame) -> pl.DataFrame:
    span = pl.datetime_range(pl.col(KEY).min(), pl.col(KEY).max(), "1h", time_unit="us")
    hourly = values.select(span.alias(KEY))
    components = {price_column(market): ghg_column(market) for market in MARKETS}
    parts = values.partition_by("series", as_dict=True)
    extra: list[str] = []
    for name in (*SERIES, *(name for name in OPTIONAL_SERIES if (name,) in parts)):
        part = parts.get((name,), values.clear())
        columns = {name: "value", f"{name}_source": "source"}
        if name in OPTIONAL_SERIES:
            extra += columns
        if name == "load_mw":
            columns[INCLUDES_CHARGING] = INCLUDES_CHARGING
            extra.append(INCLUDES_CHARGING)
        if (part["ghg"] != 0).any():
            columns[components[name]] = "ghg"
            extra.append(components[name])
        hourly = hourly.join(part.select(KEY, **columns), on=KEY, how="left", maintain_order="left")
    return hourly.select(KEY, *SERIES, *(f"{name}_source" for name in SERIES), *extra).rechunk()
