"""Has openbim-ifc read our ifcXML of the valid IFC4 and IFC4X3 files, and compares the instance counts.

openbim-ifc is under the AGPL, so it runs as an outside program, in a process of its own.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from common import finish, run, valid_files

COUNT = """
import sys, openbim_ifc
for path in sys.argv[2:]:
    try:
        print(len(openbim_ifc.IfcModel.parse_ifcxml(open(path, "rb").read(), xsd_profile=sys.argv[1]).ids()))
    except openbim_ifc.IfcError as error:
        print(repr(error))
"""


def main() -> None:
    checked, faults = 0, []
    for release in ("IFC4", "IFC4X3_ADD2"):
        with tempfile.TemporaryDirectory() as folder:
            files = valid_files(release)
            outputs = [Path(folder, f"{index}.ifcxml") for index in range(len(files))]
            reports = [run("convert", "--json", file, output) for file, output in zip(files, outputs, strict=True)]
            theirs = subprocess.check_output([sys.executable, "-c", COUNT, release, *outputs], text=True).splitlines()
        for file, report, count in zip(files, reports, theirs, strict=True):
            ours = json.loads(report)["files"][0]["instances"]
            faults += [f"{file.name}: we wrote {ours} instances, and it read {count}"] * (count != str(ours))
        checked += len(files)
    finish("openbim-ifc", checked, faults)


if __name__ == "__main__":
    main()
