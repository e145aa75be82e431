"""Sets our results beside IfcOpenShell's: instance counts and, with `--validation`, the instances found at fault."""

import json
import re
import sys
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

import ifcopenshell
import ifcopenshell.validate
from common import CORPUS, finish, manifest, run

LARGE = ("FM_ARC_DigitalHub", "ROOT-houten-kozijnen", "07---ACCA")


def count(path: Path) -> int:
    return sum(1 for _ in ifcopenshell.open(str(path)))


def counts() -> None:
    files = [CORPUS / row["path"] for row in manifest() if any(name in row["path"] for name in LARGE)]
    faults = []
    for file in files:
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(file) as archive:
            original = archive.extract(next(name for name in archive.namelist() if name.endswith(".ifc")), folder)
            run("convert", file, Path(folder, "ours.ifc"))
            theirs, ours = count(Path(original)), count(Path(folder, "ours.ifc"))
        print(f"{file.name}: {theirs} instances, {ours} in our output")
        faults += [f"{file.name}: the counts differ"] * (theirs != ours)
    finish("ifcopenshell", len(files), faults)


def their_findings(path: Path) -> dict[int, str]:
    logger = ifcopenshell.validate.json_logger()  # type: ignore[no-untyped-call]
    ifcopenshell.validate.validate(str(path), logger)
    found = {}
    if any("Unsupported schema" in statement["message"] for statement in logger.statements):
        raise ValueError(path)
    for statement in logger.statements:
        if number := re.match(r"#(\d+)", str(statement.get("instance", ""))):
            found[int(number[1])] = f"{statement.get('attribute')}: {' '.join(statement['message'].split()):.90}"
    return found


def validation() -> None:
    tally: Counter[str] = Counter()
    for row in manifest():
        path = CORPUS / row["path"]
        if not row["path"].startswith("spf/") or zipfile.is_zipfile(path) or path.stat().st_size > 500_000:
            continue
        try:
            theirs = their_findings(path)
        except Exception as error:  # It has no one type for the files that it cannot read.
            tally[f"files that IfcOpenShell cannot check ({type(error).__name__})"] += 1
            continue
        findings = json.loads(run("validate", "--json", path, codes=(0, 1)))["files"][0]["findings"]
        ours = {own["instance"]: own for own in findings}
        tally["files"] += 1
        tally["instances that both find at fault"] += len(ours.keys() & theirs.keys())
        for number in sorted(ours.keys() - theirs.keys()):
            tally[f"only ours: {ours[number]['rule']}"] += 1
            print(f"ours\t{ours[number]['rule']}\t{row['schema']}\t{row['path']}\t#{number}\t{ours[number]['message']}")
        for number in sorted(theirs.keys() - ours.keys()):
            tally["only IfcOpenShell"] += 1
            print(f"theirs\t{theirs[number]}\t{row['schema']}\t{row['path']}\t#{number}")
    print(*(f"{number:8} {name}" for name, number in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    validation() if "--validation" in sys.argv else counts()
