"""The XSD's serde models on whole documents, and their JSON against their JSON Schema. `cargo test` runs first."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import BINARY, ROOT, SHARED, TEST_OUTPUT, TYPED_RELEASES, finish
from jsonschema import Draft202012Validator

# Of the 54 files that break their XSD, these are refused: 12 of IFC4X3 under a namespace of IFC4, with entities,
# elements or attributes that IFC4 lacks, and 1 with decimal commas.
REFUSED = 13


def mirror_faults() -> list[str]:
    """Runs the shared checker, with its driver built as a user's crate."""
    with tempfile.TemporaryDirectory() as folder:
        crate = Path(folder, "mirror")
        shutil.copytree(SHARED / "tools" / "mirror", crate, copy_function=shutil.copyfile)
        crate.chmod(0o755)
        Path(folder, "product").symlink_to(ROOT)
        shutil.copyfile(ROOT / "Cargo.lock", crate / "Cargo.lock")
        subprocess.run(["cargo", "build", "--quiet", "--target-dir", Path(folder, "target")], cwd=crate, check=True)
        command: list[str | Path] = [SHARED / "tools" / "check_mirror.py", BINARY, Path(folder, "target/debug/mirror")]
        done = subprocess.run([sys.executable, *command], stdout=subprocess.PIPE, text=True, check=False)
    print(done.stdout, end="")
    refused = re.search(r"invalid, refused (\d+)", done.stdout)
    if done.returncode:
        return ["the shared checker fails"]
    return [] if refused and int(refused[1]) == REFUSED else [f"expected {REFUSED} invalid files to be refused"]


def spoilt(release: str) -> Iterator[Any]:
    """Instances that the types refuse."""
    depth = "Depth" if release == "IFC2X3" else "@Depth"
    yield {"IfcTShapeProfileDef": {"@Colour": "red"}}
    yield {"IfcTShapeProfileDef": {depth: "deep"}}
    yield {"IfcTShapeProfileDef": {depth.replace("Depth", "ProfileType"): "volume"}}
    yield {"IfcTShapeProfileDef": {"@xsi:type": "IfcWall"}}
    yield {"IfcTShapeProfileDef": {"Position": {"@xsi:type": "IfcWall"}}}
    yield {"IfcPolyline": {"Points": {"$value": [{"IfcWall": {}}]}}}
    yield {"IfcPropertySingleValue": {"NominalValue": {}}}
    yield {"IfcProduct": {}}
    yield {"IfcWall": {}, "IfcDoor": {}}


def schema_faults(release: str) -> Iterator[str]:
    schema, sample = (
        json.loads((TEST_OUTPUT / f"tree-{release}-{name}.json").read_bytes()) for name in ("schema", "sample")
    )
    validator = Draft202012Validator(schema)
    yield from (f"{release}: {error.json_path}: {error.message:.200}" for error in validator.iter_errors(sample))
    for instance in spoilt(release):
        content = {"$value": [instance]}
        if validator.is_valid({"uos": content} if release == "IFC2X3" else content):
            yield f"{release}: the schema accepts {instance}"


def main() -> None:
    faults = [fault for release in TYPED_RELEASES for fault in schema_faults(release)]
    finish("tree", len(TYPED_RELEASES), faults + mirror_faults())


if __name__ == "__main__":
    main()
