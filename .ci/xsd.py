"""Checks that our XSDs compile in libxml2, accept our output, and say what buildingSMART's say."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from common import RELEASES, ROOT, SHARED, finish, run, valid_files
from lxml import etree

XS = "{http://www.w3.org/2001/XMLSchema}"
Node = Any

# What differs from the published IFC4X3 XSD, by the name of the element or attribute. docs/schemas.md explains.
REPAIRED = {
    *("HasOpenings", "HasProjections", "HasFillings"),
    *("Pixel", "RefLatitude", "RefLongitude"),
    *("Dimensions", "EdgeStart", "EdgeEnd", "Operator", "WorldCoordinateSystem"),
    "StyledByItem",
}


def local(name: str | None) -> str:
    return (name or "").rpartition(":")[2]


def occurs(node: Node) -> tuple[str, str]:
    return node.get("minOccurs", "1"), node.get("maxOccurs", "1")


class Schema:
    """An XSD reduced to what it allows, whichever way it spells that."""

    def __init__(self, path: Path) -> None:
        root = etree.parse(str(path)).getroot()
        if path.stem == "IFC4X3_ADD2" and SHARED in path.parents:
            # One of the repairs: the published file lacks this element.
            head = "ifc:IfcDerivedProfileDef"
            etree.SubElement(
                root, XS + "element", name="IfcMirroredProfileDef", substitutionGroup=head, nillable="true"
            )
        nodes = (node for node in root if isinstance(node.tag, str) and node.get("name"))
        self.named: dict[tuple[str, str], Node] = {
            (node.tag.removeprefix(XS), node.attrib["name"]): node for node in nodes
        }
        self.substitutes: defaultdict[str, set[str]] = defaultdict(set)
        for _, name in self.named:
            for head in self.heads(name):
                self.substitutes[head].add(name)

    def simple(self, name: str | None, node: Node = None) -> object:
        """A simple type as its built-in base or its item type, its facets and its items."""
        if node is None:
            node = self.named.get(("simpleType", local(name)))
        if node is None or local(name) == "logical":
            return local(name)
        if (items := node.find(XS + "list")) is not None:
            return "list", local(items.get("itemType"))
        restriction = node.find(XS + "restriction")
        if values := [item.get("value") for item in restriction.findall(XS + "enumeration")]:
            return sorted(values)
        facets = [(own.tag, own.get("value")) for own in restriction if own.get("value") not in (None, "0")]
        return self.simple(restriction.get("base"), restriction.find(XS + "simpleType")), sorted(facets)

    def members(self, node: Node) -> set[str]:
        """The elements that a particle allows, with groups and substitution groups spelt out."""
        if node.tag == XS + "group" and node.get("ref"):
            return self.members(self.named["group", local(node.get("ref"))])
        if node.tag != XS + "element":
            return {name for child in node for name in self.members(child)}
        name = local(node.get("ref") or node.get("name"))
        return self.substitutes[name] | {name}

    def heads(self, name: str) -> list[str]:
        node = self.named.get(("element", name)) if name.startswith("Ifc") else None
        return [] if node is None else [name, *self.heads(local(node.get("substitutionGroup")))]

    def content(self, node: Node) -> object:
        """A container's items with their bounds, and its fixed kind of aggregate."""
        particle = next(own for own in node.iter(XS + "element", XS + "group"))
        kinds = [own.get("fixed") for own in node.findall(XS + "attribute") if local(own.get("ref")) == "cType"]
        return sorted(self.members(particle)), occurs(particle), kinds

    def parts(self, name: str) -> tuple[list[Node], list[Node]]:
        """An entity's own elements and attributes, with those that its restriction repeats."""
        node = self.named["complexType", name]
        derivation = node.find(f"{XS}complexContent/*")
        elements = derivation.findall(f"{XS}sequence/{XS}element")
        if local(derivation.get("base")).endswith("-temp"):
            elements = self.parts(local(derivation.get("base")))[0] + elements
        return elements, derivation.findall(XS + "attribute") if derivation.tag == XS + "extension" else []

    def facts(self) -> dict[tuple[str, ...], object]:
        facts: dict[tuple[str, ...], object] = {}
        for (kind, name), node in self.named.items():
            if not name.startswith("Ifc") or name.endswith("-temp"):
                continue
            if kind == "simpleType":
                facts[kind, name] = self.simple(name)
            elif kind == "group":
                facts[kind, name] = sorted(self.members(node))
            elif kind == "element":
                facts[kind, name] = self.heads(name), node.get("abstract", "false"), node.get("nillable", "false")
                if node.get("substitutionGroup"):
                    facts |= self.entity_facts(name)
            elif node.find(XS + "sequence") is not None:
                facts[kind, name] = self.content(node)
        return facts

    def entity_facts(self, name: str) -> dict[tuple[str, ...], object]:
        elements, attributes = self.parts(name)
        facts: dict[tuple[str, ...], object] = {("order", name): [own.get("name") for own in elements]}
        for own in elements:
            content = local(own.get("type")) or self.content(own.find(XS + "complexType"))
            facts["member", name, own.get("name")] = occurs(own), own.get("nillable", "false"), content
        for own in attributes:
            inline = own.find(XS + "simpleType")
            content = local(own.get("type")) if inline is None else self.simple(None, inline)
            facts["member", name, own.get("name")] = own.get("use", "optional"), content
        return facts


def main() -> None:
    faults: list[str] = []
    checked = 0
    for release in RELEASES:
        path = ROOT / "xsd" / f"{release}.xsd"
        ours, theirs = Schema(path).facts(), Schema(SHARED / "standards" / "xsd" / f"{release}.xsd").facts()
        for key in sorted(ours.keys() | theirs.keys()):
            if ours.get(key) != theirs.get(key) and not (release == "IFC4X3_ADD2" and key[-1] in REPAIRED):
                faults.append(f"{release} {key}: ours {ours.get(key)!s:.200}, theirs {theirs.get(key)!s:.200}")
        compiled = etree.XMLSchema(etree.parse(str(path)))
        files = valid_files(release, 2_000_000)
        for file in files:
            output = run("convert", file, "-", "--to", "xml", "--xsd-valid", "--schema", release)
            if not compiled.validate(etree.fromstring(output, etree.XMLParser(huge_tree=True))):
                faults.append(f"{file}: {compiled.error_log!s:.300}")
        small = run("schema", "xsd", release, "--entity", "IfcTShapeProfileDef")
        etree.XMLSchema(etree.fromstring(small, base_url=str(path)))
        print(f"{release}: {len(ours)} declarations compared, {len(files)} files validated")
        checked += len(ours) + len(files)
    finish("xsd", checked, faults)


if __name__ == "__main__":
    main()
