"""YAML files checked against a pydantic model, with errors that name the line and the key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, SequenceNode

from analysis.errors import InputError, suggest
from analysis.io import typed
from analysis.io.docstrings import attribute_docstrings
from analysis.io.text import decode

MAX_BYTES = 5_000_000
MAX_VALUES = 1_000_000
_MOST_DOUBTS = 20
# What pydantic adds to a place to say which member of a union it tried.
_KIND = re.compile(r"(constrained-)?(float|int|str|bool)|(dict|list|tuple)\[.*\]|\[key\]")
Location = Sequence[str | int]
_EXPECTED = {
    "model_type": "keys and values",
    "date_from_datetime_parsing": "a date written like 2024-01-31",
    "float_parsing": "a plain number like 1200.5, with no unit, % or thousands separator",
    "int_parsing": "a whole number like 1200, with no unit or thousands separator",
}


class Section(BaseModel):
    """A mapping in a YAML file. Unknown keys are errors; a field's docstring is its comment."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        texts = attribute_docstrings(cls)
        for name, field in cls.model_fields.items():
            field.description = texts.get(name, field.description)
        # Deferred only until now: a model that is built on first use is not safe among threads.
        cls.model_rebuild(raise_errors=False)


def _readable_version(version: int) -> int:
    if version != 1:
        raise ValueError(f"this release reads format 1, not {version}. Upgrade sfpfc-analysis.")
    return version


FormatVersion = Annotated[int, AfterValidator(_readable_version)]
Model = TypeVar("Model", bound=BaseModel)


def load_document(path: Path, model: type[Model]) -> Model:
    """Read a YAML file and check it against ``model``."""
    text = read_document(path)
    return validate(parse_settings(text, str(path)), model, str(path), text)


def read_document(path: Path) -> str:
    """The text of a YAML file of at most ``MAX_BYTES``."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(
                f"{path}: larger than the {MAX_BYTES // 10**6} MB limit for a YAML file. "
                "Move its long tables to CSV files."
            )
        return decode(path.read_bytes(), str(path))
    except OSError as error:
        example = "examples" in path.parts and not Path("examples").exists()
        remedy = "'sfpfc init . --examples' writes the examples." if example else "Check the path."
        raise InputError(f"{path}: {error.strerror}. {remedy}") from error


def parse_yaml(text: str, name: str) -> Any:
    """Parse YAML 1.2, as DVC does. A repeated key is an error."""
    return _parse(YAML(typ="safe", pure=True), text, name)


def parse_value(text: str, name: str) -> Any:
    """Parse one value of a command line as it was typed. It holds no comment."""
    return _parse(typed.parser(), typed.keep_hashes(text, comments=False), name)


def parse_settings(text: str, name: str) -> dict[str, Any]:
    """Parse keys and values for ``validate``, keeping names such as 0123, 19.10 and Unit #1."""
    text = typed.keep_hashes(text)
    if cut := typed.cut_names(text):
        raise InputError(
            f"{name}, line {cut[0]}: '{cut[1]}' and '{cut[2]}' would be one name, as '#' starts a "
            "comment. Put quotes round each name, or a space after the '#' of a comment."
        )
    return _mapping(_parse(typed.parser(), text, name), name)


def _parse(parser: YAML, text: str, name: str) -> Any:
    try:
        data = parser.load(text)
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name}, line {mark.line + 1}" if mark else name
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if isinstance(error, typed.DoubtError):
            raise InputError(f"{place}: {problem}") from error
        raise InputError(
            f"{place}: not valid YAML ({problem}). Indent with spaces, give each key once, "
            "and put quotes round text that holds ':' or '#'."
        ) from error
    _check_size(data, name)
    return data


def parse_mapping(text: str, name: str) -> dict[str, Any]:
    """Parse YAML whose top level is keys and values."""
    return _mapping(parse_yaml(text, name), name)


def _mapping(data: object, name: str) -> dict[str, Any]:
    if data is None:
        return {}
    if not isinstance(data, dict):
        raise InputError(f"{name}: not a list of settings. Write it as 'key: value' lines.")
    return data


def _check_size(data: object, name: str) -> None:
    # Aliases let a short file stand for an endless one.
    pending, count = [data], 0
    while pending:
        item = pending.pop()
        if isinstance(item, dict | list):
            pending.extend(item.values() if isinstance(item, dict) else item)
            count += len(item)
        if count > MAX_VALUES:
            raise InputError(f"{name}: holds over {MAX_VALUES:,} values. Remove its aliases.")


def validate(data: Mapping[str, Any], model: type[Model], name: str, text: str = "") -> Model:
    """Check parsed YAML against ``model``. ``text``, its source, supplies line numbers."""

    def refusal(location: Location, problem: str) -> InputError:
        line = _line(text, location)
        return InputError(f"{name}, line {line}: {problem}" if line else f"{name}: {problem}")

    _refuse_doubtful_commas(data, model, name, bool(text))
    try:
        checked = model.model_validate(data)
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        first = min(error.errors(), key=lambda e: (e["type"] != "extra_forbidden", _other_kind(e)))
        first["loc"] = tuple(_as_written(first["loc"], data))
        raise refusal(first["loc"], _explain(first, model)) from error
    for location, problem in _rewritten(data, checked, ()):
        raise refusal(location, f"'{_key(location)}' {problem}")
    return checked


def _as_written(location: Location, data: object) -> Iterator[str | int]:
    """The place in the file's own terms. A year that is a key is no position in a list."""
    for part in location:
        if isinstance(data, Mapping) and part in data:
            data = data[part]
            yield str(part)
        elif not _KIND.fullmatch(str(part)):
            inside = isinstance(data, list) and isinstance(part, int) and part < len(data)
            data = data[part] if inside else None  # type: ignore[index]
            yield part


def _other_kind(error: ErrorDetails) -> bool:
    """Whether a value that may be of several kinds is faulted for one that was not meant."""
    last = "".join(map(str, error["loc"][-1:]))
    return bool(_KIND.fullmatch(last)) and (error["type"].endswith("_type") or last == "bool")


def _doubtful_lists(data: object) -> Iterator[typed.TypedList]:
    if isinstance(data, typed.TypedList):
        yield data
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _doubtful_lists(item)


def _refuse_doubtful_commas(data: object, model: type[BaseModel], name: str, lines: bool) -> None:
    """[2,500] is two numbers only if ``model`` rules out its being one."""
    for items in islice(_doubtful_lists(data), _MOST_DOUBTS):
        as_typed = list(items)
        for line, run, joined in items.doubts:
            items[:] = joined
            try:
                model.model_validate(data)
            except ValueError:
                continue
            finally:
                items[:] = as_typed
            place = f"{name}, line {line}" if lines else name
            raise InputError(f"{place}: {run} could be one number or several. {typed.ONE_NUMBER}")


def _rewritten(given: object, taken: object, above: Location) -> Iterator[tuple[Location, str]]:
    """Where pydantic made a number of a flag (``price: false`` as $0), or one key of two."""
    if type(taken) is type(given) is dict and 0 < len(taken) < len(given) and "file" not in given:
        yield above, "has two keys that mean the same. Give each once."
    if isinstance(taken, BaseModel):
        fields = type(taken).model_fields
        taken = dict(taken) | {f.alias: getattr(taken, key) for key, f in fields.items() if f.alias}
    if isinstance(given, bool) and type(taken) in (int, float):
        yield above, "is true or false. It should be a number."
    elif isinstance(given, Mapping) and isinstance(taken, Mapping):
        for key, value in given.items():
            yield from _rewritten(value, taken.get(key, taken.get(str(key))), (*above, key))
    elif isinstance(given, list) and isinstance(taken, list | tuple):
        for index, pair in enumerate(zip(given, taken, strict=False)):
            yield from _rewritten(*pair, (*above, index))


def _key(location: Location) -> str:
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    location, key = error["loc"], _key(error["loc"])
    if error["type"] in ("extra_forbidden", "invalid_key"):
        return f"unknown key '{key}'. {suggest(str(location[-1]), _keys(model, location[:-1]))}"
    if error["type"] == "missing":
        return f"'{key}' is missing. Add it."
    if error["type"] == "too_short" and not error["input"]:
        return f"'{key}' is empty. List at least one."
    if error["type"] == "value_error":
        message = error["msg"].removeprefix("Value error, ")
        return f"'{key}': {message}" if key else message
    expected = _EXPECTED.get(error["type"])
    remedy = f"It should be {expected}" if expected else error["msg"].replace("Input", "It", 1)
    return f"'{key}' is {repr(error['input'])[:80]}. {remedy}."


def _models(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _keys(model: type[BaseModel], location: Location) -> list[str]:
    """The keys allowed at a place. List positions and users' own names are passed over."""
    fields = {field.alias or key: field for key, field in model.model_fields.items()}
    for part in location:
        if isinstance(part, str) and part in fields:
            inner = list(_models(fields[part].annotation))
            fields = {f.alias or key: f for m in inner for key, f in m.model_fields.items()}
    return list(fields)


def _line(text: str, location: Location) -> int | None:
    node, line = YAML(typ="safe", pure=True).compose(typed.keep_hashes(text)), None
    for part in location:
        if isinstance(node, MappingNode):
            for key, value in node.value:
                if str(part) == typed.restored(str(key.value)):
                    node, line = value, key.start_mark.line + 1
                    break
        elif isinstance(node, SequenceNode) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            line = node.start_mark.line + 1
    return line
