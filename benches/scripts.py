"""The jobs that run in Python, each in a process of its own: `scripts.py JOB INPUT OUTPUT`."""

import csv
import importlib
import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

load = importlib.import_module


def ifcopenshell_convert(source: str, target: str) -> None:
    load("ifcopenshell").open(source).write(target)


def ifcopenshell_table(source: str, target: str) -> None:
    model, util = load("ifcopenshell").open(source), load("ifcopenshell.util.element")
    rows = []
    for element in model.by_type("IfcElement"):
        row = {"GlobalId": element.GlobalId, "Entity": element.is_a(), "Name": element.Name}
        for column, related in (("Type", util.get_type(element)), ("Container", util.get_container(element))):
            row[column] = related and related.Name
        row["Material"] = "; ".join(own.Name for own in util.get_materials(element))
        for name, members in util.get_psets(element).items():
            row.update({f"{name}.{key}": value for key, value in members.items() if key != "id"})
        rows.append(row)
    with open(target, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


def ifcopenshell_extract(source: str, target: str) -> None:
    model = load("ifcopenshell").open(source)
    load("ifcpatch").execute({"file": model, "recipe": "ExtractElements", "arguments": ["IfcWall"]}).write(target)


def ifcopenshell_validate(source: str, _target: str) -> None:
    validate = load("ifcopenshell.validate")
    validate.validate(source, validate.json_logger(), express_rules=True)


def timed_steps(library: Any, properties: Callable[[Any], object], source: str, target: str) -> None:
    """Adds the seconds of each step as a line beside the target."""
    marks = [time.perf_counter()]
    model = library.open(source)
    marks.append(time.perf_counter())
    for element in model.by_type("IfcElement"):
        properties(element)
    marks.append(time.perf_counter())
    for instance in model:
        instance[0]
    marks.append(time.perf_counter())
    for instance in model.by_type("IfcCartesianPoint"):
        _ = instance.Coordinates
    marks.append(time.perf_counter())
    with open(f"{target}.jsonl", "a") as file:
        print(json.dumps([end - start for start, end in zip(marks, marks[1:], strict=False)]), file=file)


def ifcopenshell_steps(source: str, target: str) -> None:
    timed_steps(load("ifcopenshell"), load("ifcopenshell.util.element").get_psets, source, target)


def our_steps(source: str, target: str) -> None:
    warnings.simplefilter("ignore")
    library = load("ifc_serde")
    timed_steps(library, library.Instance.property_sets, source, target)


def openbim_spf_spf(source: str, target: str) -> None:
    Path(target).write_bytes(load("openbim_ifc").open(source).write())


def openbim_spf_xml(source: str, target: str) -> None:
    Path(target).write_bytes(load("openbim_ifc").open(source).write_ifcxml())


def openbim_xml_spf(source: str, target: str) -> None:
    Path(target).write_bytes(load("openbim_ifc").IfcModel.parse_ifcxml(Path(source).read_bytes()).write())


def openbim_validate(source: str, _target: str) -> None:
    load("openbim_ifc").open(source).validate(sys.maxsize)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
