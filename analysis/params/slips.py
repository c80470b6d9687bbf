"""Parameters that are allowed, and yet probably not what was meant.

The rules go by the unit that ends a key and by its default, so they cover every section.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache

from analysis.params import Params
from analysis.params.file import result_values

_UNIT = re.compile(r"_(pct|usd_per_mwh|usd_per_kw_month|mw|scale)(?:_|$)")
_PERIOD = re.compile(r"(19|20)\d\d(Q[1-4]|-\d\d)?")
#: Sections whose years and months name no period of delivery.
_UNDATED = ("filing", "ingest", "reports")
_CONTRACT_USD_PER_MWH = (10, 1000)


def _leaves(value: object, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, (*keys, str(key)))
    elif isinstance(value, list):
        for item in value:
            yield from _leaves(item, keys)
    else:
        yield keys, value


def _numbers(
    params: Params, sections: Collection[str] | None = None
) -> Iterator[tuple[str, str, float]]:
    """Each number's dotted key, the nearest part of that key with a unit, and its value."""
    values = {k: v for k, v in result_values(params).items() if sections is None or k in sections}
    for keys, value in _leaves(values):
        named = [key for key in keys if _UNIT.search(key)]
        if named and isinstance(value, int | float) and not isinstance(value, bool):
            yield ".".join(keys), named[-1], value


@cache
def _defaults() -> dict[str, list[float]]:
    defaults = defaultdict(list)
    for _, name, value in _numbers(Params()):
        defaults[name].append(value)
    return defaults


def unit_slips(params: Params, sections: Collection[str] | None = None) -> list[str]:
    """A sentence for each number that looks to be in another unit than its key's."""
    defaults = _defaults()
    found = (
        f"{key} is {value:g}, {doubt}"
        for key, name, value in _numbers(params, sections)
        if value not in defaults[name] and (doubt := _doubt(name, value, defaults[name]))
    )
    return list(dict.fromkeys(found))


def _doubt(name: str, value: float, defaults: list[float]) -> str | None:
    unit, size = _UNIT.findall(name)[-1], abs(value)
    usual = max(map(abs, defaults), default=0)
    if unit == "pct":
        return percent_doubt(value, usual)
    if unit == "usd_per_mwh":
        return _price_doubt(name, value, usual)
    if unit == "usd_per_kw_month" and usual and size >= 6 * usual:
        return f"in $/kW-month. If it is in $/kW-year, write {value / 12:.4g}."
    if unit == "mw" and 0 < value <= min(defaults, default=0) / 100 and usual >= 1000:
        return f"in MW. If it is in GW, write {1000 * value:g}."
    if unit == "scale" and size > 10:
        return f"a multiplier. For {value:g}%, write {value / 100:g}."
    return None


def percent_doubt(value: float, usual: float) -> str | None:
    """Why a percentage looks like a fraction or a multiplier, beside the ``usual`` one."""
    size, read = abs(value), f"which is read as {value:g}%."
    fraction = 0 < size < 1 and (not 0 < usual <= 2 or size <= usual / 20)
    if fraction or (1 <= size <= 2 and usual >= 30):
        return f"{read} For {100 * value:g}%, write {100 * value:g}."
    if 1 < value < 1.5 and usual >= 5:
        return (
            f"{read} For a multiplier of {value:g}, give the {100 * value - 100:g}% that it adds."
        )
    return None


def _price_doubt(name: str, value: float, usual: float) -> str | None:
    low, high = _CONTRACT_USD_PER_MWH
    contract = "contract_price" in name
    if 0 < abs(value) < (1 if contract or usual > 20 else 0.1):
        return f"in $/MWh. If it is in $/kWh, write {1000 * value:g}."
    if contract and 1 <= value < low:
        return f"in $/MWh. If it is in cents/kWh, write {10 * value:g}."
    if contract and not low <= value <= high:
        return f"outside the {low} to {high:,} $/MWh of any likely contract. Check it."
    return None


def period_slips(params: Params, periods: Collection[str]) -> list[str]:
    """A sentence for each setting that names a period other than those with data."""
    defaults = dict(_leaves(result_values(Params())))
    found = (
        f"{'.'.join(keys)} names {part}, in which the data has no hour, so it has no effect."
        for keys, value in _leaves(result_values(params))
        if keys[0] not in _UNDATED and defaults.get(keys) != value
        for part in (*(k for k in keys if "scenarios" not in keys), value)
        if isinstance(part, str) and _PERIOD.fullmatch(part) and part not in periods
    )
    return list(dict.fromkeys(found))
