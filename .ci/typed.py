"""Turns every valid corpus file of the typed releases wholly into typed values and back."""

import subprocess

from common import ROOT, finish, valid_files


def main() -> None:
    files = [file for release in ("IFC2X3", "IFC4", "IFC4X3_ADD2") for file in valid_files(release)]
    command = ["cargo", "run", "--quiet", "--all-features", "--example", "rebuild", "--"]
    done = subprocess.run([*command, *files], cwd=ROOT, check=False)
    finish("typed", len(files), ["some files did not come back the same"] if done.returncode else [])


if __name__ == "__main__":
    main()
