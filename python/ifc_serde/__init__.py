"""Read, convert, validate, query and migrate IFC building models in SPF, ifcXML and JSON.

>>> model = ifc_serde.open("examples/house.ifc")
>>> for wall in model.by_type("IfcWall"):
...     print(wall.Name, wall.property_sets()["Pset_WallCommon"]["FireRating"])
South wall REI 60
North wall REI 90
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from importlib.metadata import version as _version
from typing import IO, Any

from . import _native, _reports
from ._native import Instance, Model
from ._reports import Change, Difference, Error, Finding, IfcWarning, Migration, Report, TypedValue
from ._table import Table

__version__: str = _version("ifc-serde")
__all__ = [
    "Change",
    "Difference",
    "Error",
    "Finding",
    "IfcWarning",
    "Instance",
    "Migration",
    "Model",
    "Report",
    "Table",
    "TypedValue",
    "convert",
    "diff",
    "extract",
    "json_schema",
    "migrate",
    "open",
    "table",
    "validate",
    "xsd",
]

_Path = str | os.PathLike[str]
_Source = _Path | bytes | bytearray | memoryview | IO[bytes] | IO[str]
_Target = _Path | IO[bytes] | IO[str]
_Names = str | Iterable[str]
_Ids = str | int | Instance | Iterable[str | int | Instance]


def open(
    source: _Source,
    *,
    schema: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    strict: bool = False,
    recover: bool = False,
    renumber: bool = False,
) -> Model:
    """Reads a model from a path, from bytes or from a file object, in any format, zipped or not.

    `schema` reads it as that release, `member` picks one model of a zip, `strict` makes warnings errors, `recover`
    skips what is damaged, and `renumber` numbers the instances from 1.

    >>> ifc_serde.open("examples/house.ifc").schema
    'IFC4'
    """
    content: Any = source
    if hasattr(content, "read"):
        content = content.read()
        if isinstance(content, str):
            content, encoding = content.encode(), "utf-8"
    if isinstance(content, bytearray | memoryview):
        content = bytes(content)
    model = _native.read(
        content, schema=schema, encoding=encoding, member=member, strict=strict, recover=recover, renumber=renumber
    )
    _reports.warn(model.warnings)
    return model


def _model(source: Model | _Source, **options: Any) -> Model:
    """The model itself, or the one that `open` reads with these options."""
    if not isinstance(source, Model):
        return open(source, **options)
    if unused := [name for name in options if name != "strict"]:
        raise TypeError(f"{unused[0]!r} is no option for a model that is open already")
    return source


def _save(model: Model, source: Model | _Source, target: _Target | None, **options: Any) -> None:
    if target is not None:
        _keep_apart(source, target)
        model.write(target, **options)


def _keep_apart(source: object, target: object) -> None:
    are_paths = isinstance(source, str | os.PathLike) and isinstance(target, str | os.PathLike)
    if are_paths and os.path.exists(str(target)) and os.path.samefile(str(source), str(target)):
        raise Error(f"{target}: the output would replace the input; give it another name")


def _list(names: Any) -> list[Any]:
    return [names] if isinstance(names, str | int | Instance) else list(names)


def _selectors(entity: _Names, ids: _Ids, within: _Ids) -> tuple[list[str], list[str], list[str]]:
    def spelt(own: str | int | Instance) -> str:
        return own if isinstance(own, str) else f"#{own.id() if isinstance(own, Instance) else own}"

    return _list(entity), list(map(spelt, _list(ids))), list(map(spelt, _list(within)))


def convert(
    source: Model | _Source,
    target: _Target,
    *,
    to: str | None = None,
    zip: bool = False,
    xsd_valid: bool = False,
    namespace: str | None = None,
    verify: bool = False,
    strict: bool = False,
    **options: Any,
) -> None:
    """Converts a model without loss. The format comes from `to`, or else from the target's name.

    Here and in the other jobs, further keywords are those of `open`.

    >>> ifc_serde.convert("examples/house.ifc", "house.ifcxml")
    """
    model = _model(source, strict=strict, **options)
    _save(model, source, target, to=to, zip=zip, xsd_valid=xsd_valid, namespace=namespace, verify=verify, strict=strict)


def validate(source: Model | _Source, *, skip: _Names = (), **options: Any) -> Report:
    """Checks a model against its release. `skip` leaves out rules, by name or by a pattern with `*`.

    >>> ifc_serde.validate("examples/house.ifc", skip="Pset_*").valid
    True
    """
    report, texts = _native.validate(_model(source, **options), _list(skip))
    findings = [_reports.record(Finding, own, text=text) for own, text in zip(report["findings"], texts, strict=True)]
    return Report(findings, report["counts"])


def diff(
    left: Model | _Source, right: Model | _Source, *, graph: bool = False, ignore_header: bool = False, **options: Any
) -> list[Difference]:
    """The differences between two models. With `graph`, ids and the order in sets do not count.

    >>> model = ifc_serde.open("examples/house.ifc")
    >>> model.by_id(73).Name = "Clay"
    >>> print(*ifc_serde.diff("examples/house.ifc", model))
    ~ #73 IfcMaterial.Name: 'Brick' -> 'Clay'
    """
    found, texts = _native.diff(_model(left, **options), _model(right, **options), graph, ignore_header)
    return [_reports.record(Difference, own, text=text) for own, text in zip(found, texts, strict=True)]


def migrate(
    source: Model | _Source,
    target: _Target | None = None,
    *,
    release: str,
    to: str | None = None,
    strict: bool = False,
    **options: Any,
) -> Migration:
    """A copy of a model in another release, which is also written if there is a target.

    Each kind of loss is a warning, and with `strict` an error.

    >>> ifc_serde.migrate("examples/house.ifc", release="IFC4X3").model.schema
    'IFC4X3_ADD2'
    """
    model, report = _native.migrate(_model(source, strict=strict, **options), release, strict)
    _save(model, source, target, to=to, strict=strict)
    return Migration(model, [_reports.record(Change, own) for own in report["changes"]])


def extract(
    source: Model | _Source,
    target: _Target | None = None,
    *,
    entity: _Names = (),
    id: _Ids = (),
    within: _Ids = (),
    geometry: bool = True,
    to: str | None = None,
    **options: Any,
) -> Model:
    """The chosen elements with all that they need, as a new model, which is also written if there is a target.

    Several values of one selector add up, and different selectors narrow each other.

    >>> ifc_serde.extract("examples/house.ifc", entity="IfcDoor").by_type("IfcWall")
    []
    """
    model = _native.extract(_model(source, **options), _selectors(entity, id, within), geometry)
    _save(model, source, target, to=to)
    return model


def table(
    source: Model | _Source,
    target: _Path | None = None,
    *,
    entity: _Names = (),
    id: _Ids = (),
    within: _Ids = (),
    long: bool = False,
    raw: bool = False,
    to: str | None = None,
    **options: Any,
) -> Table:
    """Elements and their properties, also written as CSV, XLSX or JSON Lines if there is a target.

    `long` gives a row for each value. `raw` turns off the guard against formulas in CSV.

    >>> ifc_serde.table("examples/house.ifc", entity="IfcWall").columns["Pset_WallCommon.FireRating"]
    ['REI 60', 'REI 90']
    """
    model = _model(source, **options)
    _keep_apart(source, target)
    return Table(dict(_native.table(model, _selectors(entity, id, within), long, raw, target, to)))


def json_schema(release: str, *, entity: _Names = ()) -> dict[str, Any]:
    """The JSON Schema of our JSON, for all of a release or for some entities and what they need.

    >>> "IfcTShapeProfileDef" in ifc_serde.json_schema("IFC4", entity="IfcTShapeProfileDef")["$defs"]
    True
    """
    return _native.json_schema(release, _list(entity))


def xsd(release: str, *, entity: _Names = ()) -> str:
    """The XSD of ifcXML, for all of a release or for some entities and what they need.

    >>> ifc_serde.xsd("IFC4", entity="IfcMaterial").startswith("<?xml")
    True
    """
    return _native.xsd(release, _list(entity))
