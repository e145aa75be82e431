//! Typed references and inverses.

use super::codec::Codec;
use super::glue;
use crate::model::{Tape, Value};
use crate::schema::{Release, Ty};
use schemars::{JsonSchema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::hash::{Hash, Hasher};
use std::{borrow::Cow, fmt, marker::PhantomData};

/// A reference to an instance of `T`. It converts into a reference to any group or select that `T` is a member of.
///
/// ```compile_fail
/// use ifc_serde::{ifc4::*, typed::Ref};
///
/// let wall: Ref<IfcWall> = Ref::new(1);
/// let profile: Ref<AnyIfcProfileDef> = wall.into();
/// ```
pub struct Ref<T>(u64, PhantomData<fn() -> T>);

impl<T> Ref<T> {
    /// A reference to the instance with this id. Its entity is checked when the reference is resolved.
    pub const fn new(id: u64) -> Self {
        Self(id, PhantomData)
    }

    /// The instance's id.
    pub const fn id(self) -> u64 {
        self.0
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
        self.0 == other.0
    }
}

impl<T> Eq for Ref<T> {}

impl<T> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

impl<T> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl<T: 'static> Codec for Ref<T> {
    fn encode(&self, tape: &mut Tape) {
        tape.reference(self.0);
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        value.as_reference().map(Self::new)
    }
}

/// In JSON a reference looks the same whatever it refers to, so any entity of any release serves as its type.
const ANY: (Release, Ty) = (Release::Ifc4, Ty::Entity(0));

impl<T: 'static> Serialize for Ref<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        glue::serialize_value(self, ANY.0, ANY.1, serializer)
    }
}

impl<'de, T: 'static> Deserialize<'de> for Ref<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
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
