//! A `.sets` file from `schema/`, parsed.

use crate::table::Table;

/// A property set or quantity set.
pub struct Set {
    /// Its name, such as `Pset_WallCommon`.
    pub name: String,
    entities: Vec<String>,
    is_type_driven: bool,
    /// Its properties. One inside a complex property is named `Outer/Inner`.
    pub properties: Vec<Property>,
}

/// A property or quantity. A type that the standard does not give is empty.
pub struct Property {
    /// Its name.
    pub name: String,
    /// `single`, `enumerated`, `length` and so on.
    pub kind: String,
    /// The type of its values.
    pub value_type: String,
    /// The type of a table's defined values.
    pub second_type: String,
    /// The items of an enumerated property.
    pub items: Vec<String>,
}

/// Parses the text of a `.sets` file.
pub fn parse(text: &str) -> Vec<Set> {
    let mut sets: Vec<Set> = Vec::new();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let mut cells = line.split('\t');
        let mut cell = || cells.next().unwrap_or_default().to_owned();
        let items = |cell: String| cell.split('|').filter(|_| !cell.is_empty()).map(String::from).collect();
        match (cell(), sets.last_mut()) {
            (name, Some(set)) if name.is_empty() => {
                let (name, kind, value_type, second_type) = (cell(), cell(), cell(), cell());
                set.properties.push(Property { name, kind, value_type, second_type, items: items(cell()) });
            }
            (name, _) => sets.push(Set {
                name,
                entities: items(cell()),
                is_type_driven: !cell().is_empty(),
                properties: Vec::new(),
            }),
        }
    }
    sets
}

impl Set {
    /// The entities that the set applies to and that can have a set. A test holds this equal to the library's `applies_to`.
    pub fn owners(&self, table: &Table) -> Vec<usize> {
        let holders: &[&str] = match table.release.as_str() {
            "IFC2X3" => &["IfcObjectDefinition", "IfcMaterial"],
            _ => &["IfcObjectDefinition", "IfcMaterialDefinition", "IfcProfileDef"],
        };
        let is_holder = |&index: &usize| holders.iter().any(|holder| table.is_a(index, holder));
        (0..table.entities.len()).filter(is_holder).filter(|&index| self.applies_to(table, index)).collect()
    }

    fn applies_to(&self, table: &Table, index: usize) -> bool {
        let is_named = |index: usize| self.entities.iter().any(|name| table.is_a(index, name));
        if is_named(index) || !self.is_type_driven {
            return is_named(index);
        }
        let (entity, named) = (&table.entities[index], || self.entities.iter().filter_map(|name| table.entity(name)));
        let includes = |outer: usize, inner: usize| table.is_a(inner, &table.entities[outer].name);
        let is_type_of_named = occurrence_of(table, index).is_some_and(|occurrence| {
            let is_general = !entity.has("abstract") && table.family(index).len() > 1;
            is_named(occurrence) || (is_general && named().any(|named| includes(occurrence, named)))
        });
        // IFC2X3 has types without an entity for their occurrences, which are then of the nearest general one.
        let mut occurrences = named().filter_map(|named| occurrence_of(table, named));
        is_type_of_named || (table.release == "IFC2X3" && occurrences.any(|occurrence| includes(occurrence, index)))
    }
}

/// The entity that the occurrences of a type entity have: `IfcWall` for `IfcWallType`.
fn occurrence_of(table: &Table, index: usize) -> Option<usize> {
    if !table.is_a(index, "IfcTypeObject") {
        return None;
    }
    table.lineage(&table.entities[index]).into_iter().rev().find_map(|entity| {
        let stem = entity.name.strip_suffix("Type").or(entity.name.strip_suffix("Style"));
        table.entity(stem.unwrap_or(&entity.name.replace("IfcType", "Ifc")))
    })
}
