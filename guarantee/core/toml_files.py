"""TOML files that users write, checked against a pydantic model."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from guarantee.core.errors import InputError, suggestion
from guarantee.core.provenance import record_file


class Strict(BaseModel):
    """A section of such a file: a misspelt key is an error, not a silent default."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, populate_by_name=True
    )


Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(toml_bytes(path), path)


def toml_bytes(path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    record_file(path, content)
    return content


def parse_toml(content: bytes, path: Path) -> dict[str, Any]:
    """Numbers with a decimal point come back as Decimal."""
    try:
        return tomllib.loads(_decode(content), parse_float=Decimal)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from error


def validated(model: type[Model], content: Mapping[str, Any], source: object) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        faults = [_describe(model, fault) for fault in error.errors()]
        separator = "\n  " if len(faults) > 1 else " "
        raise InputError(separator.join([f"{source}:", *dict.fromkeys(faults)])) from error


def _decode(content: bytes) -> str:
    # Notepad writes these marks, which tomllib refuses.
    utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    return content.decode("utf-16" if utf16 else "utf-8-sig")


def _describe(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    location = fault["loc"]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in location)
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, location[:-1])
        return f"{key} is not a known key. {suggestion(str(location[-1]), known)}"
    if fault["type"] == "missing":
        return f"{key} is missing."
    cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if isinstance(fault["input"], Mapping | list):
        return f"{key}: {cause}." if key else f"{cause}."
    return f"{key} = {fault['input']}: {cause}."


def _keys_at(model: type[BaseModel], location: tuple[str | int, ...]) -> list[str]:
    def fields(section: type[BaseModel]) -> dict[str, Any]:
        return {info.alias or name: info.annotation for name, info in section.model_fields.items()}

    for part in location:
        model = _model_within(fields(model).get(str(part))) or model
    return list(fields(model))


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if arguments := get_args(annotation):
        return next(filter(None, map(_model_within, arguments)), None)
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_model else None
