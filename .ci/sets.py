"""The structs of the standard sets against their schemas, IfcOpenShell and the corpus. `cargo test` runs first."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from typing import Any

import ifcopenshell
import ifcopenshell.util.element
from cases import schema_faults
from common import ROOT, TEST_OUTPUT, TYPED_RELEASES, finish, readable_files


def letters(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()


def plain(value: Any) -> Any:
    """A struct's JSON without what the model does not repeat: the spelling of keys and the types of open values."""
    if isinstance(value, dict):
        if value.keys() == {"type", "value"}:
            return value["value"]
        return {letters(key): plain(inner) for key, inner in value.items()}
    return [plain(item) for item in value] if isinstance(value, list) else value


def unwrapped(value: Any) -> Any:
    if isinstance(value, ifcopenshell.entity_instance):
        return {"ref": value.id()} if value.id() else unwrapped(value.wrappedValue)
    return [unwrapped(item) for item in value] if isinstance(value, tuple) else value


def value_of(found: Any) -> Any:
    """A property as IfcOpenShell reads it, in the form of a struct's JSON."""
    if found.is_a("IfcComplexProperty"):
        return {letters(member.Name): value_of(member) for member in found.HasProperties}
    if found.is_a("IfcPropertyBoundedValue"):
        return {"lower": unwrapped(found.LowerBoundValue), "upper": unwrapped(found.UpperBoundValue)}
    if found.is_a("IfcPropertyTableValue"):
        return [list(row) for row in zip(unwrapped(found.DefiningValues), unwrapped(found.DefinedValues), strict=True)]
    if found.is_a("IfcPropertyReferenceValue"):
        return unwrapped(found.PropertyReference)
    return unwrapped(found[3 if found.is_a("IfcPhysicalQuantity") else 2])


def meaning_faults(release: str) -> Iterator[str]:
    """A test has attached each set with a value in every field. IfcOpenShell must find those values on the owner."""
    model = ifcopenshell.open(str(TEST_OUTPUT / f"sets-{release}.ifc"))
    for case in json.loads((TEST_OUTPUT / f"sets-{release}.json").read_bytes()):
        owner: Any = model.by_id(case["owner"])
        holder = ifcopenshell.util.element.get_pset(owner, case["name"])
        if holder is None:
            yield f"{release}: IfcOpenShell does not find {case['name']}"
            continue
        own = model.by_id(holder["id"])
        names = ("HasProperties", "Quantities", "Properties", "ExtendedProperties")
        members = next(getattr(own, name) for name in names if hasattr(own, name))
        found = {letters(member.Name): value_of(member) for member in members}
        if found != plain(case["sound"][0]):
            yield f"{release}: {case['name']} is {found}, not {case['sound'][0]}"


def corpus_faults() -> Iterator[str]:
    """Attaching each set of each model again must change no byte."""
    with tempfile.NamedTemporaryFile("w") as paths:
        print(*readable_files(), sep="\n", file=paths)
        paths.flush()
        # With `--test it`, cargo would plan without `xtask` and build the library again.
        command = ["cargo", "test", "--all-features", "--tests", "--", "--ignored", "--nocapture", "sets::"]
        environment = os.environ | {"IFC_MODELS": paths.name}
        done = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True, check=False)
    print(done.stdout)
    if done.returncode or "ok. 1 passed" not in done.stdout:
        yield "attaching a set again has changed a model"


def main() -> None:
    faults = [fault for own in TYPED_RELEASES for fault in (*schema_faults(f"sets-{own}"), *meaning_faults(own))]
    finish("sets", len(TYPED_RELEASES), [*faults, *corpus_faults()])


if __name__ == "__main__":
    main()
