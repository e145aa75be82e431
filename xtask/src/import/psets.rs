//! Property set definitions: the names and value types of their properties.

use anyhow::{Context, Result};
use roxmltree::{Document, Node};
use std::{fs, path::Path};

/// The `pset` lines for the definitions in `folder`, which a release may lack.
pub fn lines(folder: &Path) -> Result<String> {
    let Ok(entries) = fs::read_dir(folder) else { return Ok(String::new()) };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let mut out = String::new();
    for path in paths {
        let text = fs::read_to_string(path)?;
        let document = Document::parse(&text)?;
        let root = document.root_element();
        out += &format!("\npset {} for={}\n", text_of(root, "Name")?, text_of(root, "ClassName")?);
        for property in root.descendants().filter(|node| node.has_tag_name("PropertyDef")) {
            let ty = find(property, "DataType")?.attribute("type").context("a property without a type")?;
            out += &format!("  property {} {ty}\n", text_of(property, "Name")?);
        }
    }
    Ok(out)
}

fn find<'a>(node: Node<'a, 'a>, name: &str) -> Result<Node<'a, 'a>> {
    node.descendants().find(|node| node.has_tag_name(name)).with_context(|| format!("no <{name}>"))
}

fn text_of<'a>(node: Node<'a, 'a>, name: &str) -> Result<&'a str> {
    Ok(find(node, name)?.text().unwrap_or_default().trim())
}
