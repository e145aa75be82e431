"""The typed models against the corpus, and their serde XML against buildingSMART's XSDs. `cargo test` runs first."""

import subprocess
import sys
from collections.abc import Iterator

import ifcopenshell
from cases import schema_faults
from common import ROOT, SHARED, TEST_OUTPUT, TYPED_RELEASES, finish, readable_files, run
from lxml import etree
from outside import meshes, statements

sys.path.append(str(SHARED / "tools"))
from check_corpus import official_xsd


def extra_links(release: str) -> set[tuple[str, str]]:
    """Each entity with each attribute that the XSD leaves out."""
    links: dict[str, set[str]] = {}
    supertypes: dict[str, str] = {}
    entity = ""
    for words in map(str.split, (ROOT / "schema" / f"{release}.table").read_text().splitlines()):
        if words[:1] == ["entity"]:
            entity = words[1]
            supertypes[entity] = next((word[10:] for word in words if word.startswith("supertype=")), "")
        elif words[:1] == ["attribute"] and "xml=none" in words:
            links.setdefault(entity, set()).add(words[1])

    def inherited(name: str) -> set[str]:
        return links.get(name, set()) | inherited(supertypes[name]) if name else set()

    return {(name, link) for name in supertypes for link in inherited(name)}


def xsd_faults(release: str) -> list[str]:
    document = etree.parse(str(TEST_OUTPUT / f"elements-{release}.ifcxml"))
    links = extra_links(release)
    for element in list(document.iter(etree.Element)):
        parent = element.getparent()
        if parent is not None and (etree.QName(parent).localname, etree.QName(element).localname) in links:
            parent.remove(element)
    # The published XSD of IFC4X3 does not compile; docs/schemas.md lists what ours repairs.
    if release == "IFC4X3_ADD2":
        schema = etree.XMLSchema(etree.parse(str(ROOT / "xsd" / f"{release}.xsd")))
    else:
        schema = official_xsd(f"{release}.xsd", etree.QName(document.getroot()).namespace or "")
    schema.validate(document)
    return [f"{release}:{error.line}: {error.message:.300}" for error in schema.error_log]


def frame_faults() -> Iterator[str]:
    path = TEST_OUTPUT / "frame.ifc"
    yield from (f"frame: {statement['message']}" for statement in statements(path, rules=True))
    document = etree.fromstring(run("convert", "--strict", path, "-", "--to", "xml"))
    schema = official_xsd("IFC4.xsd", etree.QName(document).namespace or "")
    schema.validate(document)
    yield from (f"frame: {error.message}" for error in schema.error_log)
    model = ifcopenshell.open(str(path))
    built = meshes(model, [beam.GlobalId for beam in model.by_type("IfcBeam")])
    # Each beam runs 6 m along x. Across that, in millimetres, is the T, the U or two Us back to back.
    sizes = [[round(1000 * (max(xyz[at::3]) - min(xyz[at::3]))) for at in range(3)] for xyz, _ in built.values()]
    if sizes != [[6000, 100, 200], [6000, 75, 200], [6000, 160, 200]]:
        yield f"frame: the beams measure {sizes}"


def main() -> None:
    faults = [fault for release in TYPED_RELEASES for fault in xsd_faults(release)]
    faults += [*schema_faults("schemas-of-a-user"), *frame_faults()]
    files = [file for file in readable_files() if "--all" in sys.argv or file.stat().st_size < 1_000_000]
    if subprocess.run([ROOT / "target" / "debug" / "examples" / "rebuild", *files], cwd=ROOT, check=False).returncode:
        faults.append("some files did not come back the same")
    finish("typed", len(files), faults)


if __name__ == "__main__":
    main()
