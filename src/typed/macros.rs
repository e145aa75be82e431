//! The impls of the generated types. Each is a call into shared code, and `#[inline]` leaves even that uncompiled
//! until a program uses the type. `Marker` is the release of the module that expands the macro.

macro_rules! json_schema {
    ($name:ident, |$generator:ident| $body:expr) => {
        impl schemars::JsonSchema for $name {
            #[inline]
            fn inline_schema() -> bool {
                true
            }

            #[inline]
            fn schema_name() -> std::borrow::Cow<'static, str> {
                std::borrow::Cow::Borrowed(stringify!($name))
            }

            #[inline]
            fn json_schema($generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                $body
            }
        }
    };
}

macro_rules! value_serde {
    ($name:ident, $release:expr, $ty:expr) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                glue::serialize_value(self, $release, $ty, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                glue::deserialize_value($release, $ty, stringify!($name), deserializer)
            }
        }

        crate::typed::macros::json_schema!($name, |generator| glue::value_schema(generator, $release, $ty));
    };
}

/// A defined type, which also converts from each of `$from`.
macro_rules! defined {
    ($index:literal, $doc:literal, $name:ident($inner:ty) $(, from $from:ty)* $(, derive $derive:ident)*) => {
        #[doc = $doc]
        #[derive(Clone, Debug, PartialEq $(, $derive)*)]
        pub struct $name(pub $inner);

        $(impl From<$from> for $name {
            #[inline]
            fn from(value: $from) -> Self {
                Self(value.into())
            }
        })*

        impl std::ops::Deref for $name {
            type Target = $inner;

            #[inline]
            fn deref(&self) -> &$inner {
                &self.0
            }
        }

        impl Codec for $name {
            #[inline]
            fn encode(&self, tape: &mut Tape) {
                self.0.encode(tape);
            }

            #[inline]
            fn decode(value: Value<'_>) -> Option<Self> {
                Codec::decode(value).map(Self)
            }
        }

        value_serde!($name, RELEASE, Ty::Named($index));
    };
}

macro_rules! enumeration {
    ($index:literal, $name:ident { $($item:ident $doc:literal,)* }) => {
        /// An enumeration.
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = $doc] $item,)*
        }

        impl $name {
            /// Every item, in the schema's order.
            pub const ALL: &[Self] = &[$(Self::$item),*];

            /// The item's name in the schema.
            #[inline]
            pub fn name(self) -> &'static str {
                glue::items(RELEASE, $index)[self as usize]
            }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl Codec for $name {
            #[inline]
            fn encode(&self, tape: &mut Tape) {
                tape.enumeration(self.name());
            }

            #[inline]
            fn decode(value: Value<'_>) -> Option<Self> {
                Some(Self::ALL[codec::item(value, glue::items(RELEASE, $index))?])
            }
        }

        value_serde!($name, RELEASE, Ty::Named($index));
    };
}

/// A select with defined types among its members. One variant holds a reference to any of its entities.
macro_rules! select {
    ($index:literal, $name:ident { $($member:ident $kind:literal,)* } $($entity:ident)?) => {
        /// A select.
        #[derive(Clone, Debug, PartialEq)]
        pub enum $name {
            $(#[doc = concat!("A value of [`", stringify!($member), "`].")] $member($member),)*
            $(#[doc = "A reference to an instance."] Entity(Ref<$entity>),)?
        }

        $(impl From<$member> for $name {
            #[inline]
            fn from(value: $member) -> Self {
                Self::$member(value)
            }
        })*

        $(impl<T> From<Ref<T>> for $name where Ref<T>: Into<Ref<$entity>> {
            fn from(reference: Ref<T>) -> Self {
                Self::Entity(reference.into())
            }
        })?

        impl Codec for $name {
            #[inline]
            fn encode(&self, tape: &mut Tape) {
                match self {
                    $(Self::$member(value) => codec::encode_typed(tape, stringify!($member), value),)*
                    $(Self::Entity(reference) => Ref::<$entity>::encode(reference, tape),)?
                }
            }

            #[inline]
            fn decode(value: Value<'_>) -> Option<Self> {
                match codec::decode_typed(RELEASE, value) {
                    $(Some(($kind, value)) => Codec::decode(value).map(Self::$member),)*
                    $(None => Ref::<$entity>::decode(value).map(Self::Entity),)?
                    _ => None,
                }
            }
        }

        value_serde!($name, RELEASE, Ty::Named($index));
    };
}

/// What structs and enums of entities share. Derived impls would take twice as long to compile.
macro_rules! instance {
    ($name:ident, [$($group:ident)*]) => {
        impl Entity for $name {
            type Release = Marker;
        }

        $(impl Member<$group> for $name {})*

        impl Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                glue::copy(self)
            }
        }

        impl PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                glue::equal(self, other)
            }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                glue::debug(self, f)
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                glue::serialize(self, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                glue::deserialize(deserializer)
            }
        }

        json_schema!($name, |generator| glue::entity_schema::<Self>(generator));
    };
}

/// The impls of a concrete entity's struct.
macro_rules! entity {
    ($kind:literal, $name:ident { $($field:ident)* }, $groups:tt) => {
        impl Object for $name {
            #[inline]
            fn parts(&self) -> Parts<'_> {
                Parts::new(RELEASE, $kind, &self.identity, &[$(&self.$field),*])
            }
        }

        impl Decode for $name {
            const KINDS: (&'static str, &'static [(u16, u16)]) = (stringify!($name), &[($kind, $kind)]);

            #[inline]
            fn decode(fields: &mut Fields<'_>) -> Self {
                Self { $($field: Fields::take(fields),)* identity: Fields::finish(fields) }
            }
        }

        instance!($name, $groups);
    };
}

/// A substitution group, or a select of entities: an enum with a boxed variant for each member.
macro_rules! group {
    ($doc:literal, $name:ident, $kinds:expr, { $($variant:ident($member:ident) $pattern:pat,)* }, $groups:tt) => {
        #[doc = $doc]
        pub enum $name {
            $(#[doc = "An instance of this entity."] $variant(Box<$member>),)*
        }

        impl Object for $name {
            #[inline]
            fn parts(&self) -> Parts<'_> {
                match self {
                    $(Self::$variant(member) => $member::parts(member),)*
                }
            }
        }

        impl Decode for $name {
            const KINDS: (&'static str, &'static [(u16, u16)]) = (stringify!($name), &$kinds);

            #[inline]
            fn decode(fields: &mut Fields<'_>) -> Self {
                match fields.entity.index {
                    $($pattern => Self::$variant(Fields::boxed(fields)),)*
                    _ => unreachable!("the caller has checked the entity"),
                }
            }
        }

        impl<T: Member<$name>> From<T> for $name {
            fn from(member: T) -> Self {
                glue::copy(&member)
            }
        }

        impl<T: Member<$name>> From<Ref<T>> for Ref<$name> {
            fn from(reference: Ref<T>) -> Self {
                Self::new(reference.id())
            }
        }

        instance!($name, $groups);
    };
}

/// Methods for the attributes that all members of a group share.
macro_rules! shared {
    ($name:ident { $($position:literal $field:ident $setter:ident: $ty:ty,)* }) => {
        impl $name {$(
            /// The field of this name in any member.
            #[inline]
            pub fn $field(&self) -> &$ty {
                glue::field(self, $position)
            }

            /// Sets the field of this name in any member.
            #[inline]
            pub fn $setter(&mut self, value: $ty) {
                glue::set_field(self, $position, &value);
            }
        )*}
    };
}

macro_rules! property_set {
    ($text:literal, $doc:literal, $name:ident { $($field:ident $property:literal: $ty:ident,)* }) => {
        #[doc = $doc]
        #[serde_with::skip_serializing_none]
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(rename_all = "camelCase", deny_unknown_fields)]
        pub struct $name {
            $(#[doc = $property] pub $field: Option<$ty>,)*
        }

        impl PropertySet for $name {
            type Release = Marker;
            type Profile = AnyIfcProfileDef;
            type Instance = IfcProfileProperties;
            const NAME: &'static str = $text;
        }

        impl Properties for $name {
            fn fields(&self) -> Vec<&dyn Codec> {
                Vec::from([$(&self.$field as &dyn Codec),*])
            }

            fn decode(values: &mut dyn Iterator<Item = Value<'_>>) -> Option<Self> {
                Some(Self { $($field: Codec::decode(values.next()?)?,)* })
            }
        }
    };
}

/// What a release's module holds besides the schema's declarations.
macro_rules! release {
    ($release:ident) => {
        use crate::model::{Tape, Value};
        use crate::schema::{Release, Ty};
        use crate::typed::codec::{self, Codec, Decode, Fields, Object, Parts};
        use crate::typed::macros::{
            defined, entity, enumeration, group, instance, json_schema, select, shared, value_serde,
        };
        use crate::typed::{Binary, Identity, Inverse, Logical, Member, Number, ReleaseMarker, glue};

        #[doc(no_inline)]
        pub use crate::typed::{Entity, Nillable, Ref};

        const RELEASE: Release = Release::$release;

        /// Stands for this release in the type of a document.
        #[derive(Clone, Copy, Debug)]
        pub enum Marker {}

        impl glue::Sealed for Marker {}

        impl ReleaseMarker for Marker {
            const RELEASE: Release = RELEASE;
        }

        /// A typed document of this release.
        pub type Document = crate::typed::Document<Marker>;

        impl IfcGloballyUniqueId {
            /// A new, random GlobalId.
            ///
            /// # Panics
            ///
            /// If the operating system has no source of randomness.
            pub fn generate() -> Self {
                Self(glue::new_global_id())
            }
        }
    };
}

pub(super) use {
    defined, entity, enumeration, group, instance, json_schema, property_set, release, select, shared, value_serde,
};
