"""Sets our findings beside those of `ifcopenshell.validate` with its WHERE rules, by instance and rule.

It takes a fixed sample of the corpus and of seeded mutations; `--all` takes every file and more mutations.
"""

import json
import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import ifcopenshell
from common import WITHOUT_SETS, each_file, finish, run, spf_files, valid_files
from outside import as_spf, instance_of, statements

EVERYTHING = "--all" in sys.argv
Finding = tuple[int, str]

# The published rules that docs/validation.md lists as wrong.
DECIDED = {
    "IfcTransformer.CorrectTypeAssigned",
    "IfcAdvancedBrepWithVoids.VoidsHaveAdvancedFaces",
    "IfcRepresentationContextSameWCS",
}
STRUCTURE = "structure"
# The standard asks for the same vertex instance here; IfcOpenShell accepts another with equal coordinates.
SAME_INSTANCE = {"IfcEdgeLoop.IsClosed", "IfcEdgeLoop.IsContinuous"}
# An inverse is a set, so a referrer counts once; IfcOpenShell counts each mention in its list.
COUNT_INVERSES = {STRUCTURE, "IfcShapeModel.WR11"}


def repeated(global_id: str) -> Finding:
    """Either side may blame any of the instances that share a GlobalId, so the finding is the GlobalId's."""
    return 0, f"IfcRoot.UR1 for {global_id}"


def their_findings(path: Path) -> set[Finding]:
    found = set()
    for statement in statements(path, rules=True):
        rule = str(statement.get("attribute"))
        if statement["message"].startswith("maximum recursion depth"):
            continue  # It has met a cycle, and names neither rule nor instance.
        if "unsupported operand type(s) for -: 'list'" in statement["message"]:
            continue  # Its code for the weights of a surface raises a TypeError, whatever they are.
        if "Rule IfcRoot.UR1" in statement["message"]:
            found.add(repeated(str(statement["instance"]).split("'")[1]))
        elif statement.get("type") == "global_rule":
            found.add((0, rule.partition(".")[0]))
        else:
            found.add((instance_of(statement), rule if str(statement.get("type")).endswith("_rule") else STRUCTURE))
    return found


def our_findings(path: Path) -> dict[Finding, str]:
    report = json.loads(run("validate", "--json", *WITHOUT_SETS, path, codes=(0, 1)))["files"][0]
    found = {}
    for own in report["findings"]:
        rule = own["rule"] if own["rule"].startswith("Ifc") and ".UR" not in own["rule"] else STRUCTURE
        if own["rule"] == "global-id-unique":
            found[repeated(own["globalId"])] = own["rule"]
        else:
            found[0 if rule != STRUCTURE and "." not in rule else own.get("instance", 0), rule] = own["rule"]
    return found


def near(text: str, faulty: set[int]) -> set[int]:
    """The faulty instances, and those that reach one by references or that one refers to."""
    records = {
        int(own[1]): set(map(int, re.findall(r"#(\d+)", own[2]))) for own in re.finditer(r"#(\d+)\s*=([^;]*)", text)
    }
    reached = set(faulty)
    while more := {key for key, targets in records.items() if key not in reached and targets & reached}:
        reached |= more
    return reached | {target for key in faulty for target in records.get(key, ())}


def has_a_gap(path: Path, loop: int) -> bool:
    """Whether an edge of the loop starts at another vertex instance than the one before it ends at."""
    model: Any = ifcopenshell.open(path)
    ends = [
        (edge.EdgeElement.EdgeStart.id(), edge.EdgeElement.EdgeEnd.id())[:: 1 if edge.Orientation else -1]
        for edge in model.by_id(loop).EdgeList
    ]
    return any(ends[at - 1][1] != start for at, (start, _) in enumerate(ends))


def is_listed_twice(text: str, instance: int) -> bool:
    return re.search(rf"[(,]#{instance},(#\d+,)*#{instance}[,)]", text) is not None


def compare(path: Path, name: str) -> tuple[Counter[str], list[str]]:
    try:
        theirs = their_findings(path)
    except Exception:  # It has no one type for the files that it cannot read.
        return Counter({"files that IfcOpenShell cannot check": 1}), []
    ours = our_findings(path)
    tally = Counter({"files": 1, "findings of both": len(ours.keys() & theirs)})
    faults = []
    text = path.read_text("latin-1")
    consequences = near(text, {instance for instance, _ in ours}) if theirs - ours.keys() else set()
    ill_typed = {instance for instance, rule in theirs if rule == STRUCTURE}
    ill_typed |= {instance for (instance, _), rule in ours.items() if rule == "wrong-type"}
    unreadable = near(text, ill_typed) if ours.keys() - theirs else set()
    for instance, rule in sorted(ours.keys() ^ theirs):
        own = ours.get((instance, rule))
        if rule in DECIDED:
            tally[f"decided: {rule}"] += 1
        elif own and (rule == STRUCTURE or own == "global-id-unique"):
            tally[f"only ours: {own}"] += 1
        elif own and rule in SAME_INSTANCE and has_a_gap(path, instance):
            tally["only ours: edges that meet at equal but distinct vertices"] += 1
        elif own and instance in unreadable:
            tally["only ours: a rule beside a value that IfcOpenShell cannot read"] += 1
        elif not own and instance in consequences:
            tally["only theirs: a consequence of a fault that we report once"] += 1
        elif not own and rule in COUNT_INVERSES and is_listed_twice(text, instance):
            tally["only theirs: one referrer counted twice"] += 1
        else:
            faults.append(f"{name} #{instance}: only {'ours' if own else 'theirs'}: {rule}")
    return tally, faults[:4]


def original(path: Path) -> tuple[Counter[str], list[str]]:
    with as_spf(path) as plain:
        if plain.stat().st_size > (sys.maxsize if EVERYTHING else 100_000):
            return Counter(), []
        return compare(plain, str(path))


def mutate(records: list[str], rng: random.Random) -> None:
    """Changes one value into another of its kind, or unsets it."""
    entities = [own.partition("=")[2].partition("(")[0] for own in records]
    wanted = rng.choice(sorted(set(entities)))
    index = rng.choice([at for at, entity in enumerate(entities) if entity == wanted])
    head, _, body = records[index].partition("(")
    tokens = list(re.finditer(r"'(?:[^']|'')*'|#\d+|\.[A-Z_][A-Z_\d]*\.|-?\d+\.[\dE-]*", body))
    if not tokens:
        return
    token = rng.choice(tokens)
    if token[0][0] == "#":
        target = next((entities[at] for at, own in enumerate(records) if own.startswith(token[0] + "=")), "")
        choices = [own.partition("=")[0] for at, own in enumerate(records) if entities[at][:9] == target[:9]]
    else:
        choices = {"'": ["'Brep'", "'Curve2D'"], ".": [".USERDEFINED.", ".CURVE.", ".F.", ".T."]}.get(
            token[0][0], ["0.", "-1.", "1.E6"]
        )
    new = "$" if rng.random() < 0.25 or not choices else rng.choice(choices)
    records[index] = f"{head}({body[: token.start()]}{new}{body[token.end() :]}"


def mutated(path: Path) -> tuple[Counter[str], list[str]]:
    tally: Counter[str] = Counter()
    faults = []
    head, _, rest = run("convert", path, "-", "--to", "spf").decode().partition("DATA;\n")
    for seed in range(2 if EVERYTHING else 1):
        records, rng = (
            [line for line in rest.splitlines() if line.startswith("#")],
            random.Random(f"{path.name} {seed}"),
        )
        for _ in range(6 if records else 0):
            mutate(records, rng)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "mutant.ifc")
            file.write_text(head + "DATA;\n" + "\n".join(records) + "\nENDSEC;\nEND-ISO-10303-21;\n")
            counts, found = compare(file, f"{path} with seed {seed}")
        tally.update({f"mutants: {name}": count for name, count in counts.items()})
        faults += found
    return tally, faults


def main() -> None:
    valid = [
        path
        for release in ("IFC2X3", "IFC4", "IFC4X3_ADD2")
        for path in valid_files(release, 30_000)
        if path.suffix == ".ifc"
    ]
    step = 1 if EVERYTHING else 4
    tally, faults = each_file([(original, spf_files()[::step]), (mutated, valid[::step])])
    finish("rules", tally["files"] + tally["mutants: files"], faults)


if __name__ == "__main__":
    main()
