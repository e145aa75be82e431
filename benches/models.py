"""The models that are measured."""

import random
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

REVIT = "corpus/spf/ibpsa+project1-wp-2-2-bim/FM_ARC_DigitalHub.ifczip"
NESTED = "exchange/xbim-nested-digital-hub.ifczip"


def enlarge(shared: Path, source: Path, megabytes: int, target: Path) -> None:
    size = source.stat().st_size
    if zipfile.is_zipfile(source):
        with zipfile.ZipFile(source) as archive:
            size = max(member.file_size for member in archive.infolist())
    copies = str(round(megabytes * 1e6 / size))
    subprocess.run([sys.executable, "-B", shared / "tools" / "enlarge.py", source, copies, target], check=True)


def write_meshes(target: Path) -> None:
    """Sixty triangulated terrains of 22,500 points each."""
    rng, side = random.Random(1), 150
    corners = [row * side + column + 1 for row in range(side - 1) for column in range(side - 1)]
    faces = ",".join(f"({n},{n + 1},{n + side}),({n + 1},{n + side + 1},{n + side})" for n in corners)
    with target.open("w") as out:
        out.write("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n")
        out.write("FILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n")
        for n in range(1, 120, 2):
            points = (",".join(f"{rng.uniform(0, 1000):.6f}" for _ in range(3)) for _ in range(side * side))
            out.write(f"#{n}=IFCCARTESIANPOINTLIST3D((({'),('.join(points)})));\n")
            out.write(f"#{n + 1}=IFCTRIANGULATEDFACESET(#{n},$,.F.,({faces}),$);\n")
        out.write("ENDSEC;\nEND-ISO-10303-21;\n")


def unzip(source: Path, target: Path) -> None:
    with zipfile.ZipFile(source) as archive, target.open("wb") as out:
        shutil.copyfileobj(archive.open(max(archive.infolist(), key=lambda member: member.file_size)), out)


def make(name: str, shared: Path, target: Path) -> None:
    if name == "meshes":
        write_meshes(target)
    elif name in ("hub", "nested"):
        unzip(shared / (REVIT if name == "hub" else NESTED), target)
    else:
        source = next(shared.glob("corpus/spf/*/ROOT-houten-kozijnen*")) if name == "ifc2x3" else shared / REVIT
        enlarge(shared, source, 1000 if name == "scale" else 100, target)
