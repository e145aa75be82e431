"""Migrates the valid corpus files in each direction, and has IfcOpenShell judge the results and build their shapes.

It takes the files of up to 300 kB; `--all` takes every one.
"""

import functools
import json
import math
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import ifcopenshell
from common import WITHOUT_SETS, Check, each_file, finish, run, valid_files
from outside import Mesh, as_spf, meshes, schema_faults

DIRECTIONS = [
    ("IFC2X3", "IFC4"),
    ("IFC4", "IFC4X3_ADD2"),
    ("IFC4X3_ADD2", "IFC4"),
    ("IFC4", "IFC2X3"),
    ("IFC2X3", "IFC4X3_ADD2"),
    ("IFC4X3_ADD2", "IFC2X3"),
]


def broken_rules(path: Path) -> set[str]:
    counts = json.loads(run("validate", "--json", *WITHOUT_SETS, path, codes=(0, 1)))["files"][0]["counts"]
    return set(counts) - {"integer-for-real", "header"}


def measures(mesh: Mesh) -> list[float]:
    """The corners of the bounding box, and the volume."""
    points = [mesh[0][at : at + 3] for at in range(0, len(mesh[0]), 3)]
    box = [pick((point[axis] for point in points), default=0.0) for pick in (min, max) for axis in range(3)]
    volume = 0.0
    for at in range(0, len(mesh[1]), 3):
        a, b, c = (
            [part - low for part, low in zip(points[index], box, strict=False)] for index in mesh[1][at : at + 3]
        )
        volume += sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3)) / 6
    return [*box, abs(volume)]


def is_same_shape(before: Mesh, after: Mesh | None) -> bool:
    """Curves are meshed anew, so there is a tolerance."""
    if after is None:
        return False
    (*box, volume), (*new_box, new_volume) = measures(before), measures(after)
    size = math.dist(box[:3], box[3:])
    return math.dist(box, new_box) <= 0.01 * size + 1e-6 and math.isclose(
        volume, new_volume, rel_tol=0.02, abs_tol=1e-9
    )


def is_of_shapes(release: str, name: str) -> bool:
    entity: Any = ifcopenshell.schema_by_name(release).declaration_by_name(name)
    while entity.supertype():
        entity = entity.supertype()
    return entity.name() in ("IfcRepresentationItem", "IfcProfileDef")


def check(source: str, target: str, path: Path) -> tuple[Counter[str], list[str]]:
    direction = f"{source} to {target}"
    with as_spf(path) as original, tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "migrated.ifc")
        report = json.loads(run("migrate", path, output, "--release", target, "--json"))
        before, after = ifcopenshell.open(str(original)), ifcopenshell.open(str(output))
        faults = [str(fault) for fault in sorted(schema_faults(output))[:2]]
        faults += sorted(broken_rules(output)) if not broken_rules(path) else []
        tally = Counter({f"{direction}: files": 1, f"{direction}: valid": not faults})
        elements = before.by_type("IfcElement")
        kept = {own.GlobalId for own in after.by_type("IfcElement")}
        faults += [f"{own.GlobalId} is lost" for own in elements if own.GlobalId not in kept]
        formless = [
            own["description"].split()[0] for own in report["changes"] if "has no form in" in own["description"]
        ]
        if any(is_of_shapes(source, entity) for entity in formless) or "CartesianPosition" in json.dumps(report):
            tally["files with a shape that the target cannot hold"] += 1
        elif source != "IFC2X3" and len(before.by_type("IfcContext")) > 1:
            tally["files whose units IfcOpenShell misses, since they have a library too"] += 1
        else:
            sample = [own.GlobalId for own in elements[:: max(1, len(elements) // 6)] if own.Representation]
            old, new = meshes(before, sample), meshes(after, sample)
            faults += [f"{key} has another shape" for key in old if not is_same_shape(old[key], new.get(key))][:2]
            tally["shapes compared"] += len(old)
    return tally, [f"{direction}: {path}: {fault:.200}" for fault in faults]


def main() -> None:
    limit = sys.maxsize if "--all" in sys.argv else 300_000
    jobs: list[tuple[Check, list[Path]]] = []
    for source, target in DIRECTIONS:
        files = [
            path
            for path in valid_files(source, limit)
            if "spf" in path.parts and (path.suffix == ".ifc" or "--all" in sys.argv)
        ]
        jobs.append((functools.partial(check, source, target), files))
    tally, faults = each_file(jobs)
    finish("migration", sum(count for name, count in tally.items() if name.endswith("files")), faults)


if __name__ == "__main__":
    main()
