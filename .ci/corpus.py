"""Runs the shared corpus check, with the expectations corrected where they contradict the product's contract.

A zip with several models must be refused, so that is what is expected of it, and each of its models is checked as
a file of its own. A mislabelled file is checked as `readable`. All arguments go to the shared check.
"""

import csv
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from common import BINARY, CORPUS, MISLABELLED, SHARED, Row, manifest


def corrected(row: Row, folder: Path) -> Iterator[Row]:
    source, link = CORPUS / row["path"], folder / row["path"]
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(source)
    if row["path"] in MISLABELLED:
        row = row | {"expect": "readable"}
    if zipfile.is_zipfile(source):
        with zipfile.ZipFile(source) as archive:
            models = [name for name in archive.namelist() if name.lower().endswith((".ifc", ".ifcxml"))]
            for name in models if len(models) > 1 else []:
                path = Path("spf" if name.lower().endswith(".ifc") else "xml", source.name, Path(name).name)
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(archive.read(name))
                yield row | {"path": path.as_posix(), "expect": "readable"}
                row = row | {"expect": "refused"}
    yield row


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [own for row in manifest() for own in corrected(row, folder)]
        with (folder / "manifest.tsv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0], delimiter="\t", quoting=csv.QUOTE_NONE, quotechar=None)
            writer.writeheader()
            writer.writerows(rows)
        check = [sys.executable, "-B", str(SHARED / "tools" / "check_corpus.py")]
        return subprocess.call([*check, BINARY, "--corpus", name, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
