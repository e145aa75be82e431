"""Checks our JSON against our JSON Schemas, and our ifcJSON against the ifcJSON project's, with Python's jsonschema."""

import copy
import json
from collections.abc import Iterator
from typing import Any

from common import RELEASES, ROOT, SHARED, finish, run, valid_files
from jsonschema import Draft7Validator, Draft202012Validator

Json = Any

PROFILE = {
    **{"stepId": 1, "type": "IfcEllipseProfileDef", "profileType": "AREA"},
    **{"position": {"ref": 2}, "semiAxis1": 2.0, "semiAxis2": 1.0},
}
POINT = {"stepId": 2, "type": "IfcCartesianPoint", "coordinates": [0.0]}
PROPERTY = {"stepId": 3, "type": "IfcPropertySingleValue", "name": "a", "nominalValue": {"type": "IfcReal", "value": 1}}


def spoilt() -> Iterator[Json]:
    for key, value in [
        ("colour", "red"),
        ("semiAxis1", "wide"),
        ("semiAxis1", 0),
        ("profileType", "VOLUME"),
        ("position", 2),
        ("type", "IfcParameterizedProfileDef"),
    ]:
        yield PROFILE | {key: value}
    for key in ("semiAxis2", "stepId", "type"):
        yield {own: value for own, value in PROFILE.items() if own != key}
    yield POINT | {"coordinates": []}
    yield POINT | {"coordinates": [1, 2, 3, 4]}
    yield PROPERTY | {"nominalValue": {"type": "IfcPositiveLengthMeasure", "value": 0}}
    yield PROPERTY | {"nominalValue": 1}


def check_ours(release: str, faults: list[str]) -> int:
    schema = json.loads((ROOT / "schema" / f"{release}.schema.json").read_bytes())
    Draft202012Validator.check_schema(json.loads(run("schema", "json", release, "--entity", "IfcPropertySingleValue")))
    validator = Draft202012Validator(schema)
    files = valid_files(release, 30_000)
    for file in files:
        # The manifest's `valid` leaves out the ranges of defined types, which the schema has.
        findings = json.loads(run("validate", "--json", "--schema", release, file, codes=(0, 1)))["files"][0][
            "findings"
        ]
        excused = {own["instance"] for own in findings if own["rule"].startswith(("Ifc", "string-width", "global-id"))}
        document = json.loads(run("convert", file, "-", "--to", "json", "--schema", release))
        document["data"] = [own for own in document["data"] if own["stepId"] not in excused]
        faults.extend(f"{file}: {error.json_path}: {error.message:.200}" for error in validator.iter_errors(document))
    envelope = {"format": "ifc-serde/1", "schema": release, "header": {}}
    if not validator.is_valid(envelope | {"data": [PROFILE, POINT, PROPERTY]}) or validator.is_valid(envelope):
        faults.append(f"{release}: the sound document is refused, or one without data is accepted")
    faults.extend(f"{release}: accepts {own}" for own in spoilt() if validator.is_valid(envelope | {"data": [own]}))
    print(f"{release}: {len(files)} files, {len(list(spoilt()))} spoilt copies")
    return len(files)


def is_unsound(node: Json) -> bool:
    """Whether a part of the ifcJSON schema demands what no value can be: a string that is also `true`."""
    return isinstance(node, dict) and node.get("type") == "string" and True in node.get("enum", [])


def sound(node: Json) -> Json:
    if is_unsound(node):
        return {"enum": node["enum"]}
    if isinstance(node, dict):
        return {key: sound(value) for key, value in node.items()}
    return [sound(item) for item in node] if isinstance(node, list) else node


def holds_lists(value: Json) -> bool:
    """Whether the value is a list of lists or of typed lists, which the ifcJSON schema wrongly declares as flat."""
    items = value if isinstance(value, list) else [value] if isinstance(value, dict) else []
    return any(isinstance(item.get("value") if isinstance(item, dict) else item, list) for item in items)


def check_community(faults: list[str]) -> int:
    schema = sound(json.loads((SHARED / "standards" / "ifcjson-IFC4.schema.json").read_bytes()))
    envelope = copy.deepcopy(schema["properties"]) | {"data": {"type": "array"}}
    files, seen = valid_files("IFC4", 100_000), set()
    for file in files:
        document = json.loads(run("convert", file, "-", "--to", "ifcjson"))
        Draft7Validator({"properties": envelope, "required": schema["required"]}).validate(document)
        for instance in document["data"]:
            # The schema tries every entity in turn, so each combination of keys is checked once, against its own.
            if (shape := (instance["type"], *instance)) not in seen:
                seen.add(shape)
                body = schema["definitions"][instance["type"]]
                own = {"definitions": schema["definitions"], **body.get("anyOf", [body])[-1]}
                errors = Draft7Validator(own).iter_errors({k: v for k, v in instance.items() if not holds_lists(v)})
                faults.extend(f"{file}: {instance['type']} {error.json_path}: {error.message:.120}" for error in errors)
    print(f"ifcJSON: {len(files)} files, {len(seen)} kinds of instance")
    return len(files)


def main() -> None:
    faults: list[str] = []
    checked = sum(check_ours(release, faults) for release in RELEASES) + check_community(faults)
    finish("json schema", checked, faults)


if __name__ == "__main__":
    main()
