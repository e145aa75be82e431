//! Emits the static tables that `src/schema` serves.

use super::commas;
use crate::table::{Line, Table, aggregate};
use heck::ToUpperCamelCase;
use std::cell::RefCell;

/// The module that defines the release's `SCHEMA`.
pub fn emit(table: &Table) -> String {
    let all = |keyword| table.entities.iter().flat_map(|entity| entity.below(keyword)).collect::<Vec<_>>();
    let constants = Constants::default();
    let (attributes, inverses) = (all("attribute"), all("inverse"));
    let release = table.release.trim_end_matches("_ADD2").to_lowercase().to_upper_camel_case();
    let mut out = format!(
        "use crate::schema::shorthand::*;\n\npub(crate) static SCHEMA: Schema = Schema {{\nrelease: Release::{release},\n"
    );
    let mut field = |name: &str, rows: Vec<String>| out += &format!("{name}: &[\n{}],\n", rows.join(",\n"));
    field(
        "entities",
        (0..table.entities.len()).map(|index| entity(table, &constants, index, &attributes, &inverses)).collect(),
    );
    field("attributes", attributes.iter().map(|line| attribute(table, &constants, line)).collect());
    field("inverses", inverses.iter().map(|line| inverse(table, &constants, line)).collect());
    field("types", table.types.iter().map(|line| named_type(table, line)).collect());
    field("property_sets", table.psets.iter().map(|line| pset(table, line)).collect());
    field("global_rules", table.global_rules.iter().map(|line| format!("{:?}", line.name)).collect());
    out += "names: &NAMES,\nshapes: &SHAPES,\n};\n\nstatic NAMES: OnceLock<Names> = OnceLock::new();\n";
    out + "static SHAPES: OnceLock<Vec<Shape>> = OnceLock::new();\n\n" + &constants.declarations()
}

/// Names each distinct expression once. Most rows repeat a few, and rustc's time follows the size of the source.
#[derive(Default)]
struct Constants(RefCell<Vec<(&'static str, String)>>);

impl Constants {
    fn name(&self, ty: &'static str, expression: String) -> String {
        let (mut all, own) = (self.0.borrow_mut(), (ty, expression));
        let index = all.iter().position(|other| *other == own).unwrap_or_else(|| {
            all.push(own);
            all.len() - 1
        });
        format!("C{index}")
    }

    fn declarations(self) -> String {
        self.0
            .into_inner()
            .iter()
            .enumerate()
            .map(|(index, (ty, value))| format!("const C{index}: {ty} = {value};\n"))
            .collect()
    }
}

fn bounds(text: Option<&str>) -> String {
    let (min, max) = text.and_then(|text| text.split_once("..")).unwrap_or(("0", ""));
    format!("b({min}, {})", if max.is_empty() { "MANY" } else { max })
}

fn ty(table: &Table, text: &str) -> String {
    if let Some((kind, size, item)) = aggregate(text) {
        let (kind, size, item) = (kind.to_upper_camel_case(), bounds(Some(size)), ty(table, item));
        format!("List(&Aggregate {{ kind: AggregateKind::{kind}, size: {size}, item: {item} }})")
    } else if let Some(index) = table.entity(text) {
        format!("Entity({index})")
    } else if let Some(index) = table.named_type(text) {
        format!("Named({index})")
    } else {
        text.to_upper_camel_case()
    }
}

fn xml(line: &Line) -> String {
    let form = line.get("xml").unwrap_or("none").to_upper_camel_case();
    format!("x(Form::{form}, {}, {}, {})", bounds(line.get("occurs")), bounds(line.get("items")), line.has("nillable"))
}

fn attribute(table: &Table, constants: &Constants, line: &Line) -> String {
    let key = line.name[..1].to_lowercase() + &line.name[1..];
    format!(
        "a({:?}, {key:?}, {}, {}, {})",
        line.name,
        ty(table, line.ty()),
        line.has("optional"),
        constants.name("XmlForm", xml(line))
    )
}

fn inverse(table: &Table, constants: &Constants, line: &Line) -> String {
    let (source, attribute) = line.ty().split_once('.').expect("an inverse names Entity.Attribute");
    let source = table.entity(source).expect("an inverse names an entity");
    let attributes = table.inherited(&table.entities[source], "attribute");
    let position = attributes.iter().position(|own| own.name == attribute).expect("an inverse names an attribute");
    format!(
        "i({:?}, {source}, {position}, {}, {})",
        line.name,
        bounds(line.get("size")),
        constants.name("XmlForm", xml(line))
    )
}

fn entity(
    table: &Table,
    constants: &Constants,
    index: usize,
    all_attributes: &[&Line],
    all_inverses: &[&Line],
) -> String {
    let line = &table.entities[index];
    let place =
        |all: &[&Line], line: &Line| all.iter().position(|own| std::ptr::eq(*own, line)).expect("a listed line");
    let attributes = table.inherited(line, "attribute");
    let derived: u64 = attributes.iter().enumerate().map(|(at, own)| u64::from(table.derives(line, own)) << at).sum();
    let mut elements: Vec<&Line> = Vec::new();
    for ancestor in table.lineage(line) {
        if ancestor.get("keeps-elements").is_some() {
            elements.retain(|element| ancestor.list("keeps-elements").contains(&element.name.as_str()));
        }
        let own = ancestor.below("attribute").chain(ancestor.below("inverse"));
        elements.extend(own.filter(|own| !matches!(own.get("xml"), Some("attribute" | "none"))));
    }
    let element = |own: &&Line| match own.keyword.as_str() {
        "attribute" => format!("A({})", place(&attributes, own)),
        _ => format!("I({})", place(all_inverses, own)),
    };
    format!(
        "e({:?}, {:?}, ({index}, {}), {:?}, {}, (&[{}], {derived}), ({}, {}, {:?}))",
        line.name,
        line.name.to_uppercase(),
        index + table.family(index).len() - 1,
        line.get("supertype").and_then(|name| table.entity(name)),
        line.has("abstract"),
        commas(attributes.iter().map(|own| place(all_attributes, own))),
        constants.name(
            "&[u16]",
            format!("&[{}]", commas(table.inherited(line, "inverse").iter().map(|own| place(all_inverses, own))))
        ),
        constants.name("&[Child]", format!("&[{}]", commas(elements.iter().map(element)))),
        line.below("rule").map(|rule| rule.name.as_str()).collect::<Vec<_>>().join(" "),
    )
}

fn named_type(table: &Table, line: &Line) -> String {
    let kind = match line.keyword.as_str() {
        "enumeration" => format!("Enumeration(&{:?})", line.list("of")),
        "select" => {
            let (entities, types) = table.members(line);
            let entities = commas(entities.iter().filter_map(|name| table.entity(name)));
            let types = commas(types.iter().filter_map(|name| table.named_type(name)));
            format!("Select(Members {{ entities: &[{entities}], types: &[{types}] }})")
        }
        _ => format!("Alias({})", ty(table, line.ty())),
    };
    let (name, width, rules) = (&line.name, bounds(line.get("width")), commas(line.below("rule").map(rule)));
    format!("t({name:?}, {:?}, {kind}, {}, {width}, &[{rules}])", name.to_uppercase(), line.has("wrapper"))
}

fn rule(line: &Line) -> String {
    let limit = |strict: &str, loose: &str| match (line.get(strict), line.get(loose)) {
        (Some(value), _) => format!("Excluded({value}f64)"),
        (_, Some(value)) => format!("Included({value}f64)"),
        _ => "Unbounded".to_owned(),
    };
    let condition = match (limit("above", "min"), limit("below", "max")) {
        _ if line.get("of").is_some() => format!("OneOf(&{:?})", line.list("of")),
        (low, _) if low == "Unbounded" => "Other".to_owned(),
        (low, high) => format!("Range({low}, {high})"),
    };
    format!("Rule {{ name: {:?}, condition: Condition::{condition} }}", line.name)
}

fn pset(table: &Table, line: &Line) -> String {
    let property =
        |own: &Line| format!("({:?}, {})", own.name, table.named_type(own.ty()).expect("a property has a type"));
    format!("PropertySet {{ name: {:?}, properties: &[{}] }}", line.name, commas(line.below("property").map(property)))
}
