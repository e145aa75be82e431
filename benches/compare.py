#!/usr/bin/env python3
"""Makes the benchmark models, runs ifc-serde and the peers on them, and prints the tables of docs/performance.md."""

import argparse
import importlib.util
import os
import random
import statistics
import subprocess
import sys
import time
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REVIT = "corpus/spf/ibpsa+project1-wp-2-2-bim/FM_ARC_DigitalHub.ifczip"
MIB = 1 << 20

# Seconds, and peak resident bytes.
Cost = tuple[float, int]


def measure(command: list[str | Path], output: Path) -> Cost:
    """The cost of one whole process."""
    output.unlink(missing_ok=True)
    os.sync()
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024


def summary(costs: Sequence[Cost]) -> Cost:
    """The median time and the highest peak."""
    return statistics.median(seconds for seconds, _ in costs), max(peak for _, peak in costs)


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


class Bench:
    def __init__(self, work: Path, binary: Path, peer: Path, runs: int) -> None:
        self.work, self.binary, self.peer, self.runs = work, binary, peer, runs

    def ours(self, source: Path, name: str) -> Cost:
        return measure([self.binary, "convert", "-q", source, self.work / name], self.work / name)

    def theirs(self, job: str, source: Path, name: str) -> Cost:
        return measure([self.peer, job, source, self.work / name], self.work / name)

    def directions(self, model: Path) -> list[tuple[str, Path, str, str, Path]]:
        """Each direction's name, our input and output, and the peer's job and input."""
        return [
            ("SPF to SPF", model, "out.ifc", "spf-spf", model),
            ("SPF to ifcXML", model, "out.ifcxml", "spf-xml", model),
            ("SPF to JSON", model, "out.json", "spf-xml", model),
            ("ifcXML to SPF", self.work / "out.ifcxml", "out.ifc", "xml-spf", self.work / "spf-xml"),
            ("JSON to SPF", self.work / "out.json", "out.ifc", "xml-spf", self.work / "spf-xml"),
        ]

    def compare(self, model: Path) -> None:
        costs: defaultdict[str, list[Cost]] = defaultdict(list)
        # Taking turns lets a busy spell of the machine slow both sides.
        for run in range(self.runs):
            for name, source, target, job, peer_source in self.directions(model):
                if len(costs[job]) == run:
                    costs[job].append(self.theirs(job, peer_source, job))
                costs[name].append(self.ours(source, target))
            costs["lite"].append(self.theirs("lite-decode", model, "none"))
        size = model.stat().st_size
        print(f"\n{model.stem}, {size / 1e6:.0f} MB\n")
        print("| Direction | Time | Peer | Lead | Range | Peak memory | Times the SPF | Peer |\n" + "|---" * 8 + "|")
        for name, _, _, job, _ in self.directions(model):
            (seconds, peak), (peer_seconds, peer_peak) = summary(costs[name]), summary(costs[job])
            leads = [theirs[0] / ours[0] for ours, theirs in zip(costs[name], costs[job], strict=True)]
            times = f"{seconds:.2f} s | {peer_seconds:.1f} s | {peer_seconds / seconds:.1f}x"
            memory = f"{peak // MIB} MiB | {peak / size:.2f} | {peer_peak // MIB} MiB"
            print(f"| {name} | {times} | {min(leads):.1f} to {max(leads):.1f} | {memory} |")
        print(f"\nifc-lite, reading only: {summary(costs['lite'])[0]:.2f} s", flush=True)
        if importlib.util.find_spec("ifcopenshell"):
            script = "import sys, ifcopenshell as i; i.open(sys.argv[1]).write(sys.argv[2])"
            output = self.work / "ios.ifc"
            seconds, peak = measure([sys.executable, "-c", script, model, output], output)
            print(f"IfcOpenShell, SPF to SPF: {seconds:.1f} s, {peak // MIB} MiB")

    def scale(self, model: Path, larger: Path) -> None:
        costs: defaultdict[tuple[Path, str], list[Cost]] = defaultdict(list)
        for path in [model, larger] * self.runs:
            for name, source, target, _, _ in self.directions(path):
                costs[path, name].append(self.ours(source, target))
        print(f"\nAt {larger.stat().st_size / model.stat().st_size:.1f} times the size\n")
        print("| Direction | Time | Growth | Peak memory | Growth |\n" + "|---" * 5 + "|")
        for name, *_ in self.directions(model):
            (seconds, peak), (more, higher) = summary(costs[model, name]), summary(costs[larger, name])
            print(f"| {name} | {more:.1f} s | {more / seconds:.1f}x | {higher // MIB} MiB | {higher / peak:.1f}x |")


def main() -> None:
    parts = ["revit", "ifc2x3", "meshes", "scale", "small", "typed"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="holds corpus, tools and peers")
    parser.add_argument("--work", type=Path, default=ROOT / "target" / "benches", help="needs 10 GB")
    parser.add_argument("--binary", type=Path, help="an ifc-serde that is already built")
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    shared, work = args.shared.resolve(), args.work.resolve()
    work.mkdir(parents=True, exist_ok=True)
    build = ["cargo", "build", "--quiet", "--release"]
    if not args.binary:
        subprocess.run([*build, "--bin=ifc-serde", "--no-default-features", "--features=cli"], cwd=ROOT, check=True)
    subprocess.run([*build, "--target-dir", work / "peers"], cwd=shared / "peers", check=True)
    binary = args.binary or ROOT / "target" / "release" / "ifc-serde"
    bench = Bench(work, binary, work / "peers" / "release" / "peer", args.runs)

    def model(name: str) -> Path:
        path = Path(work, f"{name}.ifc")
        if not path.exists() and name == "meshes":
            write_meshes(path)
        elif not path.exists():
            source = next(shared.glob("corpus/spf/*/ROOT-houten-kozijnen*")) if name == "ifc2x3" else shared / REVIT
            enlarge(shared, source, 1000 if name == "scale" else 100, path)
        return path

    for part in args.only:
        if part == "scale":
            bench.scale(model("revit"), model("scale"))
        elif part == "small":
            seconds, _ = summary([bench.ours(ROOT / "tests/fixtures/wall.ifc", "small.ifcxml") for _ in range(21)])
            print(f"\nA small file, SPF to ifcXML: {seconds * 1000:.1f} ms")
        elif part == "typed":
            print(flush=True)
            subprocess.run(["cargo", "bench", "--quiet", "--bench=typed", "--", model("revit")], cwd=ROOT, check=True)
        else:
            bench.compare(model(part))


if __name__ == "__main__":
    main()
