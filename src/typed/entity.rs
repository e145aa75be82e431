//! What every typed instance can do.

use super::codec::Decode;
use super::{Ref, glue};
use crate::base::Result;
use crate::model::Tape;
use crate::schema::Release;
use std::fmt;

/// Who an instance is. Both fields are `None` for one that is in no document yet.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Identity {
    /// The id: 42 for `#42` and for `i42`.
    pub step_id: Option<u64>,
    /// The id in ifcXML, if it is not of the usual form.
    pub xml_id: Option<String>,
    /// What the file has for the derived attributes, unless that is `*` for each. Many exporters write `$`.
    pub(super) derived: Option<Box<Tape>>,
}

impl Identity {
    pub(super) fn new(step_id: Option<u64>, xml_id: Option<&str>) -> Self {
        Self { step_id, xml_id: xml_id.map(String::from), derived: None }
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Identity");
        out.field("step_id", &self.step_id).field("xml_id", &self.xml_id);
        self.derived.iter().for_each(|found| _ = out.field("derived", &found.values(0)));
        out.finish()
    }
}

/// A type that stands for a release, and ties a [`Document`](super::Document) to that release's models.
pub trait ReleaseMarker: glue::Sealed + 'static {
    /// The release.
    const RELEASE: Release;
}

/// Says that every instance of this type is one of the group or select `G`.
pub trait Member<G>: Decode {}

/// The struct of an entity, or the enum of a substitution group or of a select of entities.
pub trait Entity: Decode {
    /// The release that declares the type.
    type Release: ReleaseMarker;

    /// The name of the instance's own entity.
    fn entity_name(&self) -> &'static str {
        self.parts().entity.name
    }

    /// The instance's ids.
    fn identity(&self) -> &Identity {
        self.parts().identity
    }

    /// A reference to the instance, if it has an id.
    fn reference(&self) -> Option<Ref<Self>> {
        Entity::identity(self).step_id.map(Ref::new)
    }

    /// The same instance as another type, if that type holds it. This is the way from an enum to one of its members.
    fn cast<T: Entity<Release = Self::Release>>(&self) -> Option<T> {
        glue::convert(&self.parts())
    }

    /// Reads one ifcXML element. It may refer to other instances but not hold them.
    fn from_xml(element: &str) -> Result<Self> {
        glue::from_text(element, Self::Release::RELEASE, crate::formats::xml::read_element)
    }

    /// Writes the instance as an ifcXML element.
    fn to_xml(&self) -> String {
        glue::to_xml(self)
    }

    /// Reads one SPF record, with or without its id.
    fn from_spf(record: &str) -> Result<Self> {
        glue::from_text(record, Self::Release::RELEASE, crate::formats::spf::read_record)
    }

    /// Writes the instance as an SPF record.
    fn to_spf(&self) -> String {
        glue::to_spf(self)
    }
}
