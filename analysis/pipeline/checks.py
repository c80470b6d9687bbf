"""What is checked before the first stage runs, and the likely slips that get a warning."""

from pathlib import Path

import polars as pl

from analysis.ingest import has_data
from analysis.io.documents import parse_settings, read_document, validate
from analysis.params import Params
from analysis.params.file import parameter_rows
from analysis.params.formats import FORMAT
from analysis.params.slips import percent_doubt, period_slips, unit_slips
from analysis.periods import KEY
from analysis.pipeline.inputs import read_inputs
from analysis.pipeline.manifest import keep_real_results, manifest_in, read_manifest
from analysis.pipeline.misnamed import PARAMS, check_names
from analysis.pipeline.store import hourly_file, hourly_of
from analysis.pipeline.study import Study

_USUAL_MARGIN_PCT = 15


def check_study(study: Study, out: Path) -> list[str]:
    """Raise InputError for what would stop or spoil a run, and warn of files not read."""
    warnings = check_files(study)
    if study.earlier_results:
        read_manifest(manifest_in(study.earlier_results).parent)
    if not study.raw and not any(map(has_data, study.raw_folders)):
        keep_real_results(out)
    return warnings


def check_files(study: Study) -> list[str]:
    """The same for the parameters and inputs alone."""
    warnings = check_names(study.root)
    read_inputs(study)
    return [*warnings, *_unstated_format(study)]


def _unstated_format(study: Study) -> list[str]:
    """Someone who writes params.yaml from nothing does not expect the first release's defaults."""
    path = study.root / PARAMS
    if study.params.format_version != 1 or not path.exists():
        return []
    given = parse_settings(read_document(path), str(path))
    if "format_version" in given:
        return []
    first, latest = (validate(given | {"format_version": n}, Params, PARAMS) for n in (1, FORMAT))
    was, now = ({key: value for key, value, _ in parameter_rows(p)} for p in (first, latest))
    kept = [f"{key}: {was[key]}" for key in was if was[key] != now[key] and key != "format_version"]
    text = f"{path} has no format_version, so it keeps the first release's {', '.join(kept)}."
    return [f"{text} Add 'format_version: {FORMAT}' for today's defaults."] * bool(kept)


def likely_slips(study: Study) -> list[str]:
    return [*unit_slips(study.params), *_margin_slips(read_inputs(study))]


def _margin_slips(inputs: dict[str, object]) -> list[str]:
    return [
        f"{name}: {column} is {value:g}, {doubt}"
        for name, table in inputs.items()
        if isinstance(table, pl.DataFrame)
        for column in table.columns
        if column.endswith("margin_pct")
        for value in table[column].drop_nulls().unique().sort()
        if value >= 1 and (doubt := percent_doubt(value, _USUAL_MARGIN_PCT))
    ]


def periods_without_data(study: Study, build: Path) -> list[str]:
    """Warnings of settings for a year, quarter or month that the hourly table lacks."""
    hourly = hourly_of(hourly_file(build).read_bytes())
    hours = hourly.filter(pl.any_horizontal(pl.col(pl.Float64).is_not_null()))[KEY]
    months = hours.dt.convert_time_zone(study.params.timezone).dt.truncate("1mo").unique()
    periods = {
        label
        for day in months
        for label in (f"{day:%Y}", f"{day:%Y}Q{(day.month + 2) // 3}", f"{day:%Y-%m}")
    }
    return period_slips(study.params, periods)
