//! Writes seeded elements from the text of an XSD. It knows nothing of the tables or of the types.

use fastrand::Rng;
use roxmltree::{Document, Node};
use std::collections::HashMap;

/// The declarations of an XSD and of the one that it imports, by their tags and qualified names.
pub struct Xsd<'a> {
    declarations: HashMap<(&'a str, String), Node<'a, 'a>>,
    /// The elements that name each element as their substitution group.
    substitutes: HashMap<&'a str, Vec<Node<'a, 'a>>>,
}

/// What a complex type allows, with all that it inherits.
#[derive(Default)]
pub struct Content<'a> {
    pub attributes: Vec<Node<'a, 'a>>,
    pub particles: Vec<Node<'a, 'a>>,
    /// The simple type of its text.
    text: Option<&'a str>,
}

fn tag<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.is_element() && tag(*child) == name)
}

pub fn name_of<'a>(node: Node<'a, 'a>) -> &'a str {
    node.attribute("name").or(node.attribute("ref")).unwrap()
}

fn is_abstract(node: Node<'_, '_>) -> bool {
    node.attribute("abstract") == Some("true")
}

impl<'a> Xsd<'a> {
    pub fn new(documents: &'a [(&str, Document<'a>)]) -> Self {
        let mut xsd = Self { declarations: HashMap::new(), substitutes: HashMap::new() };
        for (prefix, document) in documents {
            for node in document.root_element().children().filter(|node| node.has_attribute("name")) {
                xsd.declarations.insert((tag(node), format!("{prefix}:{}", name_of(node))), node);
                if let Some(head) = node.attribute("substitutionGroup") {
                    xsd.substitutes.entry(head).or_default().push(node);
                }
            }
        }
        xsd
    }

    fn find(&self, tag: &'a str, name: &str) -> Option<Node<'a, 'a>> {
        self.declarations.get(&(tag, name.to_owned())).copied()
    }

    /// The concrete elements of a substitution group.
    pub fn members(&self, head: &str) -> Vec<Node<'a, 'a>> {
        let mut members: Vec<_> = self.find("element", head).filter(|head| !is_abstract(*head)).into_iter().collect();
        for member in self.substitutes.get(head).into_iter().flatten() {
            members.extend(self.members(&format!("ifc:{}", name_of(*member))));
        }
        members
    }

    pub fn content_of(&self, element: Node<'a, 'a>) -> Content<'a> {
        let mut content = Content::default();
        match element.attribute("type") {
            Some(name) => self.inherit(name, &mut content),
            None => self.gather(child(element, "complexType").unwrap(), &mut content),
        }
        content
    }

    fn inherit(&self, name: &'a str, content: &mut Content<'a>) {
        match self.find("complexType", name) {
            Some(base) => self.gather(base, content),
            None => content.text = Some(name),
        }
    }

    fn gather(&self, node: Node<'a, 'a>, content: &mut Content<'a>) {
        for part in node.children().filter(Node::is_element) {
            match tag(part) {
                "attribute" => content.attributes.push(part),
                "attributeGroup" => self.gather(self.find("attributeGroup", name_of(part)).unwrap(), content),
                "element" | "group" => content.particles.push(part),
                kind => {
                    if let Some(base) = part.attribute("base") {
                        self.inherit(base, content);
                    }
                    if kind == "restriction" {
                        content.particles.clear();
                    }
                    self.gather(part, content);
                }
            }
        }
    }

    pub fn attribute(&self, node: Node<'a, 'a>, rng: &mut Rng) -> String {
        let declaration = node.attribute("ref").map_or(node, |name| self.find("attribute", name).unwrap());
        let value = node.attribute("fixed").map_or_else(|| self.text_of(declaration, false, rng), String::from);
        format!(" {}=\"{value}\"", name_of(node))
    }

    fn text_of(&self, node: Node<'a, 'a>, is_item: bool, rng: &mut Rng) -> String {
        match node.attribute("type").or(node.attribute("base")) {
            Some(name) => self.text(name, is_item, rng),
            None => self.simple(child(node, "simpleType").unwrap(), is_item, rng),
        }
    }

    fn simple(&self, node: Node<'a, 'a>, is_item: bool, rng: &mut Rng) -> String {
        if let Some(list) = child(node, "list") {
            let items: Vec<_> =
                (0..rng.usize(1..4)).map(|_| self.text(list.attribute("itemType").unwrap(), true, rng)).collect();
            return items.join(" ");
        }
        let restriction = child(node, "restriction").unwrap();
        let items: Vec<_> =
            restriction.children().filter(|item| item.is_element() && tag(*item) == "enumeration").collect();
        match rng.choice(items) {
            Some(item) => item.attribute("value").unwrap().to_owned(),
            None => self.text_of(restriction, is_item, rng),
        }
    }

    /// A value in the spelling that is written, so that the text can be compared.
    fn text(&self, name: &str, is_item: bool, rng: &mut Rng) -> String {
        let values: &[&str] = match name {
            "xs:double" => &["0.1", "-2.5", "0.30000000000000004", "INF", "-INF", "NaN", "7", "0.00000025"],
            "xs:long" | "xs:integer" => &["0", "-1", "9007199254740993", "-9223372036854775808"],
            "xs:boolean" => &["true", "false"],
            "xs:hexBinary" => &["FF00AA", "80"],
            "xs:string" | "xs:normalizedString" if !is_item => {
                &["", "plain", " two  words ", "&lt;&amp;&gt;", "$text", "007", "true", "a&#13;b", "双角钢😀"]
            }
            _ if name.starts_with("xs:") => &["i1", "wall-1", "a-name-of-more-than-fourteen-bytes"],
            _ => return self.simple(self.find("simpleType", name).unwrap(), is_item, rng),
        };
        (*rng.choice(values).unwrap()).to_owned()
    }

    /// An element of this declaration. With `depth` 0 it has no optional children, and with `is_full` everything.
    pub fn element(&self, declaration: Node<'a, 'a>, depth: usize, is_full: bool, rng: &mut Rng) -> String {
        let is_of_envelope =
            declaration.document().root_element().attribute("targetNamespace").unwrap().starts_with("urn:");
        let name = format!("{}{}", if is_of_envelope { "ex:" } else { "" }, name_of(declaration));
        if child(declaration, "simpleType").is_some() {
            return format!("<{name}>{}</{name}>", self.text_of(declaration, false, rng));
        }
        let is_local = declaration.parent().is_some_and(|parent| tag(parent) != "schema");
        let head = declaration
            .attribute("type")
            .filter(|ty| self.find("element", ty).is_some_and(|head| head.has_attribute("substitutionGroup")));
        if is_local && !is_full && declaration.has_attribute("nillable") && rng.u8(..5) == 0 {
            return format!("<{name} xsi:nil=\"true\"/>");
        }
        let (mut start, mut declaration) = (String::new(), declaration);
        if let Some(head) = head.filter(|_| is_local) {
            declaration = rng.choice(self.members(head)).unwrap();
            start += &format!(" xsi:type=\"{}\"", name_of(declaration));
        }
        if head.is_some() && !is_full && rng.u8(..3) == 0 {
            return format!("<{name}{start} {}=\"i7\" xsi:nil=\"true\"/>", if rng.bool() { "ref" } else { "href" });
        }
        let content = self.content_of(declaration);
        for &attribute in &content.attributes {
            if is_full || rng.bool() {
                start += &self.attribute(attribute, rng);
            }
        }
        let mut body = content.text.map(|ty| self.text(ty, false, rng)).unwrap_or_default();
        for &particle in &content.particles {
            if head.is_none() || is_full || (depth > 0 && rng.bool()) {
                body += &self.particle(particle, depth.saturating_sub(usize::from(head.is_some())), rng);
            }
        }
        format!("<{name}{start}>{body}</{name}>")
    }

    pub fn particle(&self, particle: Node<'a, 'a>, depth: usize, rng: &mut Rng) -> String {
        let count = if particle.attribute("maxOccurs").is_some_and(|most| most != "1") { rng.usize(1..4) } else { 1 };
        let one = |_| match (tag(particle), particle.attribute("ref")) {
            ("group", Some(name)) => {
                let choices: Vec<_> = child(self.find("group", name).unwrap(), "choice")
                    .unwrap()
                    .children()
                    .filter(Node::is_element)
                    .collect();
                let choice = rng.choice(choices).unwrap();
                self.particle(choice, depth, rng)
            }
            (_, Some(head)) => {
                let member = rng.choice(self.members(head)).unwrap();
                self.element(member, depth, false, rng)
            }
            _ => self.element(particle, depth, false, rng),
        };
        (0..count).map(one).collect()
    }
}
