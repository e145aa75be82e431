//! The path to the element that is being read or written.

use super::Id;
use crate::base::text::{printable, shorten};
use std::fmt;

/// It is shown as `ifcXML/IfcWall#i20/Representation/Representations/IfcShapeRepresentation[2]`.
#[derive(Clone)]
pub(super) struct Trail<'a> {
    parent: Option<&'a Trail<'a>>,
    name: &'a str,
    pub id: Option<Id>,
    /// The place among the items of a list, from 1. It is 0 for any other element.
    position: usize,
    /// It is 1 for the outermost element.
    pub depth: usize,
}

/// A longer path is shown without its middle.
const SHOWN_STEPS: usize = 24;

impl<'a> Trail<'a> {
    pub fn start(name: &'a str) -> Self {
        Self { parent: None, name, id: None, position: 0, depth: 1 }
    }

    pub fn step(&'a self, name: &'a str, position: usize) -> Self {
        Self { parent: Some(self), name, id: None, position, depth: self.depth + 1 }
    }

    pub fn message(&self, problem: &str) -> String {
        format!("{self}: {problem}")
    }

    #[cold]
    pub fn error<E: serde::de::Error>(&self, problem: &str) -> E {
        E::custom(self.message(problem))
    }
}

impl fmt::Display for Trail<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut steps = Vec::new();
        for step in std::iter::successors(Some(self), |step| step.parent) {
            let name = printable(&shorten(step.name, 80));
            steps.push(match (&step.id, step.position) {
                (Some(id), _) => format!("{name}#{}", printable(&shorten(id, 80))),
                (None, 0) => name,
                (None, position) => format!("{name}[{position}]"),
            });
        }
        steps.reverse();
        if steps.len() > SHOWN_STEPS {
            steps.splice(SHOWN_STEPS / 2..steps.len() - SHOWN_STEPS / 2, ["…".to_owned()]);
        }
        f.write_str(&steps.join("/"))
    }
}
