"""What IfcOpenShell makes of a file."""

import contextlib
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.validate

Mesh = tuple[tuple[float, ...], tuple[int, ...]]


@contextlib.contextmanager
def as_spf(path: Path) -> Iterator[Path]:
    """The file, or the model in it if it is a zip."""
    if not zipfile.is_zipfile(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path) as archive:
        yield Path(archive.extract(max(archive.infolist(), key=lambda member: member.file_size), folder))


def statements(path: Path, rules: bool) -> list[dict[str, Any]]:
    logger: Any = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(str(path), logger, express_rules=rules)
    if any("Unsupported schema" in statement["message"] for statement in logger.statements):
        raise ValueError(path)
    return list(logger.statements)


def instance_of(statement: dict[str, Any]) -> int:
    """The id of the instance that a statement is about, or 0."""
    number = re.match(r"#(\d+)", str(statement.get("instance", "")))
    return int(number[1]) if number else 0


def schema_faults(path: Path) -> set[tuple[int, str]]:
    return {
        (instance_of(own), str(own.get("attribute") or own["message"][:200])) for own in statements(path, rules=False)
    }


@contextlib.contextmanager
def silence() -> Iterator[None]:
    """Its geometry kernel prints to the process's streams."""
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    with open(os.devnull, "w") as nowhere:
        for stream in saved:
            os.dup2(nowhere.fileno(), stream)
    try:
        yield
    finally:
        for stream, copy in saved.items():
            os.dup2(copy, stream)
            os.close(copy)


def meshes(model: Any, global_ids: list[str]) -> dict[str, Mesh]:
    """The mesh, in world coordinates, of each of these elements that it can build."""
    settings: Any = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    built = {}
    for key in global_ids:
        with contextlib.suppress(RuntimeError), silence():
            shape: Any = ifcopenshell.geom.create_shape(settings, model.by_guid(key))
            built[key] = (tuple(shape.geometry.verts), tuple(shape.geometry.faces))
    return built
