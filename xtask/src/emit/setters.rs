//! Emits the chained setters for the optional attributes, which `new` does not take.
//!
//! One method serves all subtypes of the entity that declares the attribute. One for each struct would be four times as
//! many, and slow every build.

use super::layout::{block, declaration, list};
use super::names::{Names, field_name};
use crate::table::Line;

/// The setters that come with the entity at `index`.
pub fn emit(names: &Names<'_>, index: usize, line: &Line) -> String {
    let table = names.table;
    let (mut inherent, mut shared) = (String::new(), String::new());
    for (position, attribute) in table.inherited(line, "attribute").into_iter().enumerate() {
        let declarer = table
            .lineage(line)
            .into_iter()
            .find(|entity| entity.below("attribute").any(|other| std::ptr::eq(other, attribute)));
        let Some(declarer) =
            declarer.and_then(|entity| table.entity(&entity.name)).filter(|_| attribute.has("optional"))
        else {
            continue;
        };
        // A subtype that derives the attribute has no field for it, and must not inherit its setter.
        let is_shared =
            names.is_group(declarer) && !table.family(declarer).iter().any(|member| table.derives(member, attribute));
        if is_shared && declarer == index {
            shared += &setter(names, attribute, Some(position));
        } else if !is_shared && !line.has("abstract") && !table.derives(line, attribute) {
            inherent += &setter(names, attribute, None);
        }
    }
    let mut out = String::new();
    if !inherent.is_empty() {
        out += &block(&format!("\nimpl {} {{", line.name), inherent.trim_start(), "}\n");
    }
    if !shared.is_empty() {
        let (name, group) = (format!("{}Setters", line.name), names.of_entity(index));
        let about = format!("/// The chained setters of `{}` and its subtypes.", line.name);
        out += &block(&format!("\n{about}\npub trait {name}: Decode {{"), shared.trim_start(), "}\n");
        out += &format!("\nimpl<T: Member<{group}>>\n    {name} for T {{}}\n");
    }
    out
}

/// With a position, it is the method of a trait, which cannot name the field.
fn setter(names: &Names<'_>, attribute: &Line, position: Option<usize>) -> String {
    let (field, ty) = (field_name(&attribute.name), names.field_type(attribute));
    let (parameter, value) = names.parameter(attribute.ty(), "value");
    let value = format!("{}({value})", if ty.starts_with("Nillable") { "Nillable::Present" } else { "Some" });
    let (head, receiver, body) = match position {
        Some(position) => {
            ("fn", "self", format!("let field: {ty} =\n    {value};\nglue::with_field(self, {position}, &field)"))
        }
        None => ("pub fn", "mut self", format!("self.{field} = {value};\nself")),
    };
    let parameters = [receiver.to_owned(), declaration(2, "value", &parameter)];
    let signature = list(1, &format!("{head} with_{field}("), &parameters, ") -> Self {");
    format!("\n/// Sets `{}`.\n#[must_use]\n{}", attribute.name, block(&signature, &body, "}\n"))
}
