//! Typed references and inverses.

use super::codec::{Codec, Encoder, Targets};
use super::labels::Label;
use super::object::{Decode, only_kind};
use super::{Entity, ReleaseMarker, glue, xml};
use crate::model::{Value, named_id, numbered};
use crate::schema::{Release, Ty};
use schemars::{JsonSchema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::hash::{Hash, Hasher};
use std::{borrow::Cow, fmt, marker::PhantomData};

/// What a reference knows of its target.
#[derive(Clone, Copy)]
pub struct Target {
    pub(super) id: u64,
    /// The index of the entity.
    pub(super) kind: Option<u16>,
    pub(super) label: Option<Label>,
}

impl Target {
    pub(super) const fn new(id: u64) -> Self {
        Self { id, kind: None, label: None }
    }

    /// The target of an XML id that the program gives, outside a document.
    pub(super) fn named(xml_id: &str) -> Self {
        match numbered(xml_id) {
            Some(id) => Self::new(id),
            None => Self::new(named_id(xml_id)).labelled(Label::lasting(xml_id)),
        }
    }

    /// The target of `ref="…"` in input that is no document.
    pub(super) fn read(xml_id: &str) -> crate::base::Result<Self> {
        match numbered(xml_id) {
            Some(id) => Ok(Self::new(id)),
            None => Ok(Self::new(named_id(xml_id)).labelled(Some(Label::read(xml_id)?))),
        }
    }

    pub(super) fn of_kind(self, kind: Option<u16>) -> Self {
        Self { kind, ..self }
    }

    pub(super) fn labelled(self, label: Option<Label>) -> Self {
        Self { label, ..self }
    }

    pub(super) fn xml_id(self) -> Option<Cow<'static, str>> {
        self.label?.text(self.id)
    }

    /// The XML id, if the id only stands for it.
    pub(super) fn name(self) -> Option<&'static str> {
        self.label?.lasting_text().filter(|label| named_id(label) == self.id)
    }
}

/// A reference to an instance of `T`. It converts into a reference to any group or select that `T` is a member of.
///
/// It may know its target's entity and XML id, which ifcXML needs. One from a document knows the XML id for as long as
/// that document, or an instance taken from it, is alive. It compares, orders and hashes by id alone.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifc_serde::ifc4::*;
///
/// let curve: Ref<IfcCurve> = Ref::<IfcCircle>::named("rim").into();
/// assert_eq!((curve.entity_name(), curve.xml_id()), (Some("IfcCircle"), Some("rim")));
/// # }
/// ```
///
/// ```compile_fail
/// use ifc_serde::{ifc4::*, typed::Ref};
///
/// let wall: Ref<IfcWall> = Ref::new(1);
/// let profile: Ref<AnyIfcProfileDef> = wall.into();
/// ```
pub struct Ref<T>(pub(super) Target, PhantomData<fn() -> T>);

impl<T> Ref<T> {
    /// A reference to the instance with this id. Its entity is checked when the reference is resolved.
    pub const fn new(id: u64) -> Self {
        Self::to(Target::new(id))
    }

    pub(super) const fn to(target: Target) -> Self {
        Self(target, PhantomData)
    }

    /// A reference to the instance with this XML id. A [`Document`](super::Document) resolves it by that name.
    ///
    /// Unless the name is of the form `i42`, the id is a number above 2^63 that is derived from it.
    pub fn named(xml_id: &str) -> Self {
        Self::to(Target::named(xml_id))
    }

    /// The instance's id.
    pub const fn id(self) -> u64 {
        self.0.id
    }

    /// The instance's XML id, if it has one that is not of the usual form and the reference knows it.
    ///
    /// The text then stays in memory until the program ends. [`Document::instance`](super::Document::instance) lends it.
    pub fn xml_id(self) -> Option<&'static str> {
        Label::lasting(&self.0.xml_id()?)?.lasting_text()
    }
}

impl<T: Decode> Ref<T> {
    fn kind(self) -> Option<u16> {
        only_kind(T::KINDS.1).or(self.0.kind)
    }

    /// The same reference as one to a group.
    pub(super) fn widen<G>(self) -> Ref<G> {
        Ref::to(self.0.of_kind(self.kind()))
    }
}

impl<T: Entity> Ref<T> {
    /// The name of the instance's entity, if the reference knows it.
    pub fn entity_name(self) -> Option<&'static str> {
        Some(T::Release::RELEASE.schema().entity(self.kind()?).name)
    }
}

impl<T> PartialOrd for Ref<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Ref<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.id().cmp(&other.id())
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl<T> Eq for Ref<T> {}

impl<T> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.id().hash(hasher);
    }
}

impl<T> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.name() {
            Some(name) => write!(f, "#{name:?}"),
            None => write!(f, "#{}", self.id()),
        }
    }
}

impl<T: 'static> Codec for Ref<T> {
    fn encode(&self, out: &mut Encoder) {
        out.tape.reference(self.id());
        if self.0.kind.is_some() || self.0.label.is_some() {
            out.targets.push(self.0);
        }
    }

    fn decode(value: Value<'_>, targets: &dyn Targets) -> Option<Self> {
        value.as_reference().map(|id| Self::to(targets.target(id)))
    }
}

impl<T: Entity> xml::XmlValue for Ref<T> {
    fn subject(&self) -> xml::Subject<'_> {
        xml::Subject::reference(self.0.of_kind(self.kind()), T::Release::RELEASE)
    }
}

/// In JSON a reference looks the same whatever it refers to, so any entity of any release serves as its type.
const ANY: (Release, Ty) = (Release::Ifc4, Ty::Entity(0));

impl<T: 'static> Serialize for Ref<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if xml::is_quick_xml::<S::Error>() {
            // Its release is not known here, and so neither is its entity.
            return xml::Subject::reference(self.0.of_kind(None), ANY.0).serialize(serializer);
        }
        glue::serialize_value(self, ANY.0, ANY.1, serializer)
    }
}

impl<'de, T: 'static> Deserialize<'de> for Ref<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if xml::is_quick_xml::<D::Error>() {
            return xml::deserialize_target(deserializer).map(Self::to);
        }
        glue::deserialize_value(ANY.0, ANY.1, "a reference", deserializer)
    }
}

impl<T> JsonSchema for Ref<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Reference".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> schemars::Schema {
        glue::value_schema(generator, ANY.0, ANY.1)
    }
}

/// An inverse attribute of `Owner`: the instances of `Source` that refer to it. See [`Document::inverse`](super::Document::inverse).
pub struct Inverse<Owner, Source> {
    /// The position of the explicit attribute in `Source`.
    pub(super) position: usize,
    types: PhantomData<fn(Owner) -> Source>,
}

impl<Owner, Source> Inverse<Owner, Source> {
    pub(super) const fn new(position: usize) -> Self {
        Self { position, types: PhantomData }
    }
}

impl<Owner, Source> fmt::Debug for Inverse<Owner, Source> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inverse").finish_non_exhaustive()
    }
}
