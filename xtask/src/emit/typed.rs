//! Emits a release's typed models, as calls of the macros in `src/typed/macros.rs`.

use super::commas;
use super::names::{Names, Range, field_name, variant_name};
use crate::table::{Line, Table, aggregate};
use heck::{ToShoutySnakeCase, ToUpperCamelCase};

/// The module of the release.
pub fn emit(table: &Table) -> String {
    let (names, release) = (Names::new(table), &table.release);
    let variant = release.trim_end_matches("_ADD2").to_lowercase().to_upper_camel_case();
    let mut out = format!(
        "//! The typed models of {release}. See the [crate's front page](crate#typed-models) for how they mirror the XSD.\n\
         #![allow(clippy::too_many_arguments, clippy::new_without_default)]\n\n\
         crate::typed::macros::release!({variant});\n"
    );
    if !table.psets.is_empty() {
        out += "use crate::typed::{PropertySet, macros::property_set, properties::Properties};\n";
    }
    out.extend(table.types.iter().enumerate().map(|(index, line)| named_type(&names, index, line)));
    for (index, line) in table.entities.iter().enumerate() {
        out.extend((!line.has("abstract")).then(|| structure(&names, index, line)));
        out.extend(names.is_group(index).then(|| group(&names, index, line)));
        out += &inverses(&names, line);
    }
    let all = (0, table.entities.len() - 1);
    out += &enumeration_of("Any instance: the substitution group of the XSD's `Entity`.", &names, "Instance", all);
    out.extend(table.psets.iter().map(property_set));
    out
}

fn named_type(names: &Names<'_>, index: usize, line: &Line) -> String {
    let name = &line.name;
    match line.keyword.as_str() {
        "enumeration" => {
            let items = line.list("of").into_iter().map(|item| format!("{} \"`{item}`\",", variant_name(item)));
            format!("enumeration!({index}, {name} {{ {} }});\n", items.collect::<Vec<_>>().join(" "))
        }
        "select" => select(names, index, line),
        _ => {
            let base =
                std::iter::successors(Some(line.ty()), |ty| Some(names.table.types[names.table.named_type(ty)?].ty()))
                    .last();
            let inner = names.rust_type(base.unwrap_or_default());
            let more = match inner.as_str() {
                "String" => ", from &str, derive Eq, derive Hash",
                "f64" | "i64" => ", derive Copy, derive PartialOrd",
                "bool" => ", derive Copy",
                "Logical" => ", from bool, derive Copy",
                "Number" => ", from i64, from f64, derive Copy",
                _ => "",
            };
            format!(
                "defined!({index}, \"A defined type: {}.\", {name}({inner}), from {inner}{more});\n",
                describe(line.ty())
            )
        }
    }
}

fn select(names: &Names<'_>, index: usize, line: &Line) -> String {
    let (table, mut out) = (names.table, String::new());
    let ranges = names.select_ranges(line);
    let (_, types) = table.members(line);
    let mut entities = ranges.first().map(|&(first, _)| names.of_entity(first)).unwrap_or_default();
    if let Some(own) = names.select_group(line) {
        let variants = ranges.iter().map(|&(first, last)| {
            let pattern = if first == last { first.to_string() } else { format!("{first}..={last}") };
            format!("{}({}) {pattern},", table.entities[first].name, names.of_entity(first))
        });
        let (doc, variants) =
            (format!("The entities of the select `{}`.", line.name), variants.collect::<Vec<_>>().join(" "));
        out +=
            &format!("group!({doc:?}, {own}, {ranges:?}, {{ {variants} }}, [{}]);\n", names.groups_over(&own, &ranges));
        entities = own;
    }
    if !types.is_empty() {
        let members: String =
            types.iter().filter_map(|name| Some(format!("{name} {}, ", table.named_type(name)?))).collect();
        out += &format!("select!({index}, {} {{ {members}}} {entities});\n", line.name);
    }
    out
}

/// A type of the table in words.
fn describe(ty: &str) -> String {
    match aggregate(ty) {
        Some((kind, size, item)) => {
            let size = match size.split_once("..").unwrap_or_default() {
                (min, "") => format!("{min} or more"),
                (min, max) if min == max => min.to_owned(),
                (min, max) => format!("{min} to {max}"),
            };
            format!("{} of {size} {}", kind.replace("list-unique", "unique list"), describe(item))
        }
        None => format!("`{ty}`"),
    }
}

/// The constructor's parameter type for a type of the table, and the expression that converts `value` from it.
fn parameter(names: &Names<'_>, ty: &str, value: &str) -> (String, String) {
    match aggregate(ty) {
        Some((_, _, item)) => {
            let (item, convert) = parameter(names, item, "item");
            let convert = if convert == "item.into()" { "Into::into".to_owned() } else { format!("|item| {convert}") };
            (format!("impl IntoIterator<Item = {item}>"), format!("{value}.into_iter().map({convert}).collect()"))
        }
        None => (format!("impl Into<{}>", names.rust_type(ty)), format!("{value}.into()")),
    }
}

fn lineage_doc(names: &Names<'_>, line: &Line) -> String {
    let link = |name: &str| {
        format!(", a subtype of [`{name}`]({})", names.of_entity(names.table.entity(name).unwrap_or_default()))
    };
    format!("`{}`{}", line.name, line.get("supertype").map(link).unwrap_or_default())
}

fn structure(names: &Names<'_>, index: usize, line: &Line) -> String {
    let (table, name) = (names.table, &line.name);
    let (derived, stored): (Vec<&Line>, Vec<&Line>) =
        table.inherited(line, "attribute").into_iter().partition(|own| table.derives(line, own));
    let mut out = format!("\n/// The entity {}.\n", lineage_doc(names, line));
    out.extend(names.is_group(index).then(|| format!("///\n/// [`Any{name}`] holds its subtypes as well.\n")));
    out.extend((!derived.is_empty()).then(|| {
        format!(
            "///\n/// Derived, so without a field: {}.\n",
            commas(derived.iter().map(|own| format!("`{}`", own.name)))
        )
    }));
    out += &format!("pub struct {name} {{\n/// The instance's ids.\npub identity: Identity,\n");
    let (mut parameters, mut values) = (Vec::new(), vec!["identity: Identity::default()".to_owned()]);
    for attribute in &stored {
        let (field, ty) = (field_name(&attribute.name), names.field_type(attribute));
        let need = if attribute.has("optional") { "Optional" } else { "Mandatory" };
        out += &format!("/// {need}: {}.\npub {field}: {ty},\n", describe(attribute.ty()));
        let (parameter, value) = parameter(names, attribute.ty(), &field);
        let value = match (attribute.has("optional"), ty.split('<').next()) {
            (true, Some("Nillable")) => "Nillable::Absent".to_owned(),
            (true, _) => "None".to_owned(),
            (false, Some("Nillable")) => format!("Nillable::Present({value})"),
            (false, Some("Option")) => format!("Some({value})"),
            (false, _) => value,
        };
        parameters.extend((!attribute.has("optional")).then(|| format!("{field}: {parameter}")));
        values.push(format!("{field}: {value}"));
    }
    let fields = stored.iter().map(|attribute| field_name(&attribute.name)).collect::<Vec<_>>().join(" ");
    out + &format!(
        "}}\nimpl {name} {{\n/// An instance with the mandatory attributes.\n#[inline]\npub fn new({}) -> Self {{ Self {{ {} }} }}\n}}\n\
         entity!({index}, {name} {{ {fields} }}, [{}]);\n",
        commas(parameters),
        commas(values),
        names.groups_over(name, &[(index, index)]),
    )
}

/// An enum with a variant for each concrete entity in the range.
fn enumeration_of(doc: &str, names: &Names<'_>, name: &str, range: Range) -> String {
    let members = (range.0..=range.1)
        .map(|kind| (&names.table.entities[kind], kind))
        .filter(|(member, _)| !member.has("abstract"));
    let variants: String = members.map(|(member, kind)| format!("{0}({0}) {kind}, ", member.name)).collect();
    format!("\ngroup!({doc:?}, {name}, [{range:?}], {{ {variants}}}, [{}]);\n", names.groups_over(name, &[range]))
}

fn group(names: &Names<'_>, index: usize, line: &Line) -> String {
    let (table, name, family) = (names.table, names.of_entity(index), names.table.family(index));
    let doc = format!("The substitution group of {}.", lineage_doc(names, line));
    let mut out = enumeration_of(&doc, names, &name, (index, index + family.len() - 1));
    let attributes = table.inherited(line, "attribute").into_iter().enumerate();
    let shared = attributes.filter(|(_, attribute)| !family.iter().any(|member| table.derives(member, attribute)));
    let shared: String = shared
        .map(|(at, own)| format!("{at} {0} set_{0}: {1}, ", field_name(&own.name), names.field_type(own)))
        .collect();
    out.extend((!shared.is_empty()).then(|| format!("shared!({name} {{ {shared}}});\n")));
    out
}

fn inverses(names: &Names<'_>, line: &Line) -> String {
    let table = names.table;
    let constant = |inverse: &Line| {
        let (source, attribute) = inverse.ty().split_once('.')?;
        let index = table.entity(source)?;
        let position =
            table.inherited(&table.entities[index], "attribute").iter().position(|own| own.name == attribute)?;
        Some(format!(
            "/// The instances of `{source}` that name this one in `{attribute}`.\npub const {}: Inverse<Self, {}> = Inverse::new({position});\n",
            inverse.name.to_shouty_snake_case(),
            names.of_entity(index),
        ))
    };
    let constants: String = line.below("inverse").filter_map(constant).collect();
    let owner = names.of_entity(table.entity(&line.name).unwrap_or_default());
    if constants.is_empty() { constants } else { format!("impl {owner} {{\n{constants}}}\n") }
}

fn property_set(line: &Line) -> String {
    let fields: String = line
        .below("property")
        .map(|own| format!("{} \"`{}`\": {}, ", field_name(&own.name), own.name, own.ty()))
        .collect();
    let doc = format!("The property set `{}`, for an `{}`.", line.name, line.get("for").unwrap_or_default());
    format!("\nproperty_set!({:?}, {doc:?}, {} {{ {fields}}});\n", line.name, line.name.replace('_', ""))
}
