"""Choosing between files of one source that hold the same interval."""

import polars as pl

from analysis.ingest.formats.observations import UTC_TIME
from analysis.ingest.frames import varying
from analysis.ingest.hourly.means import HOUR, ROUNDING, ordered_sums, part_means
from analysis.periods import KEY
from analysis.tables import schema_of

CONFLICTS = schema_of("conflicts")
_OVERRULED = pl.Schema(
    {
        **dict.fromkeys(("series", "source"), pl.String()),
        KEY: UTC_TIME,
        **dict.fromkeys(("file", "file_kept"), pl.String()),
        "difference": pl.Float64(),
        "reason": pl.String(),
    }
)
_INTERVAL = ["series", "source", "part", "start"]
_CONFIRMED = "confirmed by another source"


def resolve(rows: pl.DataFrame, agreement_pct: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One row for each source's interval, and the rows overruled, with the reason.

    The value that another source confirms wins, else the later download, which has the higher
    ``rank``. A file found wrong also loses the hours that it alone holds in its source, where
    another source contradicts it.
    """
    if not _overlapping(rows):
        return rows, _OVERRULED.to_frame()
    shared = rows.select("start", *varying(rows, _INTERVAL[:-1])).is_duplicated()
    contested, lone = rows.filter(shared), rows.filter(~shared)
    by_file = [*HOUR, "rank"]
    checks = _checks(rows.join(contested, on=["series", KEY], how="semi"), agreement_pct)
    ranked = (
        contested.join(checks.select(*by_file, "confirmed"), on=by_file, how="left")
        .with_columns(pl.col("confirmed").fill_null(False))
        .sort("confirmed", "rank", descending=True)
    )
    kept = ranked.unique(_INTERVAL, keep="first", maintain_order=True)
    overruled = (
        ranked.join(kept, on=_INTERVAL, suffix="_kept")
        .with_columns(difference=(pl.col("value") - pl.col("value_kept")).abs())
        .filter(pl.col("difference") > ROUNDING)
        .with_columns(
            reason=pl.when(pl.col("confirmed_kept") & ~pl.col("confirmed"))
            .then(pl.lit(_CONFIRMED))
            .when(pl.col("downloaded_kept") > pl.col("downloaded"))
            .then(pl.lit("later download"))
            .when(pl.col("downloaded_kept").is_not_null() & pl.col("downloaded").is_null())
            .then(pl.lit("the only one with a download time"))
            .otherwise(pl.lit("last by name; which is the later download is unknown"))
        )
    )
    report = overruled.select(_OVERRULED.names())
    wrong = overruled.filter(reason=_CONFIRMED)
    if wrong.height:
        doubtful = lone.join(wrong, on=["series", "rank"], how="semi")
        refuted = (
            _checks(rows.join(doubtful, on=["series", KEY], how="semi"), agreement_pct)
            .join(doubtful, on=by_file, how="semi")
            .filter(~pl.col("confirmed"))
            .with_columns(reason=pl.lit("wrong in other hours, and contradicted by another source"))
        )
        lone = lone.join(refuted, on=by_file, how="anti")
        report = pl.concat([report, refuted.select(_OVERRULED.names())])
    return pl.concat([lone, kept.select(rows.columns)]), report


def _overlapping(rows: pl.DataFrame) -> bool:
    """Whether any two files of a source span the same time, which is quick to see."""
    series = varying(rows, ["series"])
    spans = rows.group_by("rank", *series).agg(
        pl.col("source").first(), first=pl.col("start").min(), last=pl.col("start").max()
    )
    reach = pl.col("last").cum_max().shift().over("source", *series)
    return spans.sort("first").filter(pl.col("first") <= reach).height > 0


def _checks(rows: pl.DataFrame, agreement_pct: float) -> pl.DataFrame:
    """Each file's hours beside the nearest value from another source, and if that confirms it."""
    keys = [*HOUR, "rank"]
    hours = ordered_sums(part_means(rows, keys), keys, "part").select(*keys, "file", "value")
    other = pl.col("value_kept")
    # Sources copy a price exactly, but meter power in their own ways.
    metered = pl.col("series").str.ends_with("_mw")
    slack = pl.when(metered).then(other.abs() * agreement_pct / 100).otherwise(0) + ROUNDING
    return (
        hours.join(hours, on=["series", KEY], suffix="_kept")
        .filter(pl.col("source") != pl.col("source_kept"))
        .with_columns(difference=(pl.col("value") - other).abs())
        .sort("difference", "rank_kept")
        .unique(keys, keep="first")
        .with_columns(confirmed=pl.col("difference") <= slack)
    )


def conflict_table(overruled: pl.DataFrame) -> pl.DataFrame:
    """One row for each pair of files and reason."""
    keys = ["series", "source", "file_kept", "file_overruled", "reason"]
    return (
        overruled.rename({"file": "file_overruled"})
        .group_by(keys)
        .agg(
            hours=pl.col(KEY).n_unique(),
            first_hour=pl.col(KEY).min(),
            last_hour=pl.col(KEY).max(),
            max_difference=pl.col("difference").max(),
        )
        .select(CONFLICTS.names())
        .cast(CONFLICTS)
        .sort(keys)
    )
