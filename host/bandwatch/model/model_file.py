"""The model file: JSON with a version, checked field by field."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from bandwatch.core import Input, Stage
from bandwatch.core.stages import stage_class, stage_names
from bandwatch.errors import InputError
from bandwatch.files import PathLike

FORMAT, VERSION = "bandwatch-model", 1
MAX_BYTES = 16 * 2**20
_PROTECTED = ("task", "classes", "input", "stages")


@dataclass(frozen=True)
class _Document:
    task: str
    classes: tuple[str, ...]
    input: Input
    stages: list[dict[str, Any]]
    reading: dict[str, Any] = field(default_factory=dict)
    training: dict[str, Any] = field(default_factory=dict)


def encode(fields: dict[str, Any]) -> bytes:
    """The fields of a `Model` -> its file."""
    stages = [{"stage": stage.name, **asdict(stage)} for stage in fields["stages"]]
    document = msgspec.to_builtins(
        _Document(**{**fields, "stages": stages}), enc_hook=lambda each: each.tolist()
    )
    document = {"format": FORMAT, "version": VERSION, "checksum": _checksum(document), **document}
    return msgspec.json.format(msgspec.json.encode(document), indent=1) + b"\n"


def decode(path: PathLike) -> dict[str, Any]:
    """A file -> the fields of a `Model`."""
    document = _read_json(path)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: not a bandwatch model; give a file that `bandwatch train` wrote")
    if isinstance(document.get("version"), int) and document["version"] > VERSION:
        raise InputError(
            f"{path}: model format {document['version']} is from a later release; upgrade bandwatch"
        )
    try:
        if document.get("version") != VERSION:
            raise ValueError("it has no valid version")
        checked = msgspec.convert(document, _Document)
        if "checksum" in document and document["checksum"] != _checksum(document):
            raise ValueError("its checksum differs; after an edit on purpose, delete the checksum line")
        return {**vars(checked), "stages": tuple(map(_stage, checked.stages))}
    except ValueError as error:
        raise damaged(path, error) from None


def damaged(path: PathLike, cause: object) -> InputError:
    return InputError(f"{path}: damaged model file ({cause}); restore it or train again")


def _read_json(path: PathLike) -> Any:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a model that `bandwatch train` wrote") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: over {MAX_BYTES >> 20} MiB, too large for a model; check the file name")
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise damaged(path, "not valid JSON") from None


def _stage(fields: dict[str, Any]) -> Stage:
    if fields.get("stage") not in stage_names():
        raise ValueError(f"unknown stage {fields.get('stage')!r}, unless a later release wrote it")
    return msgspec.convert(fields, stage_class(fields["stage"]))


def _checksum(document: dict[str, Any]) -> str:
    """Of what decides the results. Whole numbers count as floats, since JSON tools write 1.0 as 1."""
    protected = json.loads(json.dumps([document[key] for key in _PROTECTED]), parse_int=float)
    return hashlib.sha256(json.dumps(protected, sort_keys=True).encode()).hexdigest()[:16]
