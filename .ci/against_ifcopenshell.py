"""Sets our instance counts, properties, types, containers and extracts beside IfcOpenShell's.

`--all` cuts more extracts.
"""

import json
import math
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.util.element as util
from common import CORPUS, each_file, finish, manifest, run, spf_files
from outside import as_spf, meshes, schema_faults

LARGE = ("FM_ARC_DigitalHub", "ROOT-houten-kozijnen", "07---ACCA")
Result = tuple[Counter[str], list[str]]


def counts(path: Path) -> Result:
    with as_spf(path) as original, tempfile.TemporaryDirectory() as folder:
        run("convert", path, Path(folder, "ours.ifc"))
        theirs, ours = (sum(1 for _ in ifcopenshell.open(str(own))) for own in (original, Path(folder, "ours.ifc")))
    return Counter(counted=1), [f"{path.name}: {theirs} instances, {ours} in our output"] * (theirs != ours)


def flat(name: str, value: Any) -> dict[str, list[Any]]:
    """Their value for a property, as our long table has it."""
    if not isinstance(value, dict):
        values = list(value) if isinstance(value, list | tuple) else [value]
        return {name: values or [None]}
    if "properties" in value:
        return {
            key: own
            for inner, member in value["properties"].items()
            for key, own in flat(f"{name}.{inner}", member).items()
        }
    parts = {
        key.removesuffix("s"): own
        for key, own in value.items()
        if key.endswith(("Value", "Values")) and own is not None
    }
    return {key: own for part, member in parts.items() for key, own in flat(f"{name}.{part}", member).items()} or {
        name: [None]
    }


def is_same(ours: Any, theirs: Any) -> bool:
    theirs = getattr(theirs, "wrappedValue", theirs)
    if isinstance(theirs, ifcopenshell.entity_instance):
        return ours in (getattr(theirs, "Name", None), f"#{theirs.id()}")
    if isinstance(theirs, float) and isinstance(ours, float | int):
        return math.isclose(ours, theirs, rel_tol=1e-15)
    return bool(ours == theirs)


def rows(path: Path, *flags: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in run("table", path, "-", "--to", "jsonl", *flags, codes=(0, 2)).splitlines()]


def meaning(path: Path) -> Result:
    tally: Counter[str] = Counter()
    faults = []
    with as_spf(path) as original:
        try:
            model: Any = ifcopenshell.open(str(original))
        except Exception:  # It has no one type for the files that it cannot read.
            return Counter({"files that IfcOpenShell cannot open": 1}), []
    wide = rows(path)
    repeated = {key for key, count in Counter(row["GlobalId"] for row in wide).items() if count > 1}
    ours = {row["GlobalId"]: row for row in wide}
    values: defaultdict[str, defaultdict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    references = set()
    for row in rows(path, "--long"):
        if row["ValueType"] is None:
            references.add(f"{row['PropertySet']}.{row['Property']}")
        values[row["GlobalId"]][f"{row['PropertySet']}.{row['Property']}"].append(row["Value"])
    is_irregular = bool(json.loads(run("info", "--json", path))["warnings"])
    for element in model.by_type("IfcElement"):
        try:
            key, kind, container, sets = (
                element.GlobalId,
                util.get_type(element),
                util.get_container(element),
                util.get_psets(element),
            )
            names = [own.Name if own else None for own in (kind, container)]
        except Exception:
            tally["elements that IfcOpenShell fails on"] += 1
            continue
        if key in repeated or key not in ours:
            tally["elements without a GlobalId of their own"] += 1
            continue
        tally["elements"] += 1
        if container is None and ours[key]["Container"] is not None and util.get_aggregate(element):
            tally["parts of a spatial element, which only we give a container"] += 1
            names[1] = ours[key]["Container"]
        if len(element.ContainedInStructure) > 1:
            tally["elements in two containers, of which we name the first"] += 1
            names[1] = ours[key]["Container"]
        theirs = {
            column: own
            for set_name, members in sets.items()
            for name, value in members.items()
            if name != "id"
            for column, own in flat(f"{set_name}.{name}", value).items()
        }
        # We name an unnamed set after its entity.
        own = {
            ("None." + name.partition(".")[2] if name.startswith("Ifc") and name not in theirs else name): found
            for name, found in values[key].items()
        }
        for name in [name for name in own if name in theirs and len(own[name]) > 1 == len(theirs[name])]:
            tally["repeated members of a complex property, of which they keep the last"] += 1
            own[name] = own[name][-1:]
        for name in references & (own.keys() - theirs.keys()):
            tally["reference values, which they leave out"] += 1
            del own[name]
        differing = [
            f"{name}: ours {own.get(name)}, theirs {theirs.get(name)}"
            for name in sorted(own.keys() | theirs.keys())
            if len(own.get(name, [None])) != len(theirs.get(name, [None]))
            or not all(map(is_same, own.get(name, [None]), theirs.get(name, [None])))
        ]
        differing += [f"type and container: theirs {names}"] * ([ours[key]["Type"], ours[key]["Container"]] != names)
        tally["values"] += len(theirs)
        if differing and is_irregular:
            tally["elements that differ in files which we read with warnings"] += 1
        elif differing:
            faults.append(f"{path} #{element.id()}: {differing[0]:.200}")
    return tally, faults[:3]


def extract(path: Path) -> Result:
    """Extracts some elements from all over a model, and compares their meshes and the faults."""
    with as_spf(path) as original, tempfile.TemporaryDirectory() as folder:
        model = ifcopenshell.open(str(original))
        elements = [own for own in model.by_type("IfcElement") if own.Representation]
        ids = [f"--id=#{own.id()}" for own in elements[:: max(1, len(elements) // 8)]]
        output = Path(folder, "part.ifc")
        run("extract", path, output, *ids)
        part = ifcopenshell.open(str(output))
        kept = [own.GlobalId for own in part.by_type("IfcElement")]
        before, after = meshes(model, kept), meshes(part, kept)
        faults = [f"{path}: another mesh for {key}" for key in before if before[key] != after.get(key)]
        if found := schema_faults(output):
            faults += [f"{path}: {fault}" for fault in found - schema_faults(original)]
        rules = [
            json.loads(run("validate", "--json", own, codes=(0, 1)))["files"][0]["counts"] for own in (path, output)
        ]
        faults += [f"{path}: {rule} is new" for rule in rules[1].keys() - rules[0].keys()]
    return Counter(extracts=1, meshes=len(before)), faults[:3]


def main() -> None:
    rows = manifest()
    real = [CORPUS / row["path"] for row in rows if row["path"].startswith("spf/") and row["expect"] == "valid"]
    real = sorted(real, key=lambda path: -min(len(run("table", path, "-", "--to", "csv", codes=(0, 2))), 10**6))
    jobs = [
        (counts, [CORPUS / row["path"] for row in rows if any(name in row["path"] for name in LARGE)]),
        (meaning, spf_files()),
        (extract, real[: 60 if "--all" in sys.argv else 14]),
    ]
    tally, faults = each_file(jobs)
    finish("ifcopenshell", tally["elements"], faults)


if __name__ == "__main__":
    main()
