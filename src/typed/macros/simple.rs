//! The impls of defined types, enumerations and selects.

/// The serde traits of a type that is no entity.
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

        impl xml::XmlValue for $name {
            #[inline]
            fn subject(&self) -> xml::Subject<'_> {
                xml::Subject::value(self, $release, $ty)
            }
        }

        crate::typed::macros::json_schema!($name, |generator| glue::value_schema(generator, $release, $ty));
    };
}

/// A defined type, which also converts from each type in `from`.
macro_rules! defined {
    ($(#[$meta:meta])* pub struct $name:ident($inner:ty); index = $index:literal; from = [$($from:ty),*];) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name(pub $inner);

        $(impl From<$from> for $name {
            #[inline]
            fn from(value: $from) -> Self {
                Self(value.into())
            }
        })*

        impl From<$name> for $inner {
            #[inline]
            fn from(value: $name) -> Self {
                value.0
            }
        }

        impl std::ops::Deref for $name {
            type Target = $inner;

            #[inline]
            fn deref(&self) -> &$inner {
                &self.0
            }
        }

        impl Codec for $name {
            #[inline]
            fn encode(&self, out: &mut Encoder) {
                self.0.encode(out);
            }

            #[inline]
            fn text(&self) -> Option<&str> {
                self.0.text()
            }

            #[inline]
            fn decode(value: Value<'_>, targets: &dyn Targets) -> Option<Self> {
                Codec::decode(value, targets).map(Self)
            }
        }

        value_serde!($name, RELEASE, Ty::Named($index));
    };
}

/// A defined type of one value, which is shown as that.
macro_rules! scalar {
    ($(#[$meta:meta])* pub struct $name:ident($inner:ty); index = $index:literal; from = $from:tt;) => {
        defined!($(#[$meta])* pub struct $name($inner); index = $index; from = $from;);

        impl std::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}

/// A defined type of text.
macro_rules! text {
    ($(#[$meta:meta])* pub struct $name:ident($inner:ty); index = $index:literal; from = $from:tt;) => {
        scalar!($(#[$meta])* pub struct $name($inner); index = $index; from = $from;);

        impl From<&String> for $name {
            #[inline]
            fn from(text: &String) -> Self {
                Self(text.clone())
            }
        }

        impl PartialEq<&str> for $name {
            #[inline]
            fn eq(&self, other: &&str) -> bool {
                self.0 == *other
            }
        }

        impl PartialEq<str> for $name {
            #[inline]
            fn eq(&self, other: &str) -> bool {
                self.0 == other
            }
        }

        impl From<&str> for crate::typed::Nillable<$name> {
            #[inline]
            fn from(text: &str) -> Self {
                Self::Present(text.into())
            }
        }

        /// It refuses a text that the type does not allow, such as one that is too long.
        impl std::str::FromStr for $name {
            type Err = crate::base::Error;

            #[inline]
            fn from_str(text: &str) -> crate::base::Result<Self> {
                glue::parse_text(RELEASE, $index, text).map(Self)
            }
        }
    };
}

macro_rules! enumeration {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$about:meta])* $item:ident,)* } index = $index:literal;) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$about])* $item,)*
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

        impl std::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        /// It takes the item's name in any letter case.
        impl std::str::FromStr for $name {
            type Err = crate::base::Error;

            #[inline]
            fn from_str(name: &str) -> crate::base::Result<Self> {
                glue::parse_item(RELEASE, $index, name, Self::ALL)
            }
        }

        impl Codec for $name {
            #[inline]
            fn encode(&self, out: &mut Encoder) {
                out.tape.enumeration(self.name());
            }

            #[inline]
            fn decode(value: Value<'_>, _: &dyn Targets) -> Option<Self> {
                codec::pick(value, glue::items(RELEASE, $index), Self::ALL)
            }
        }

        value_serde!($name, RELEASE, Ty::Named($index));
    };
}

/// A select with defined types among its members. One variant holds a reference to any of its entities.
macro_rules! select {
    (
        $(#[$meta:meta])* pub enum $name:ident { $($member:ident = $kind:literal,)* }
        index = $index:literal;
        $(entities = $entity:ident;)?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub enum $name {
            $(#[doc = concat!("A value of [`", stringify!($member), "`].")] $member($member),)*
            $(#[doc = "A reference to an instance."] Entity(Ref<$entity>),)?
        }

        impl $name {
            /// The number, whatever its type.
            #[inline]
            pub fn as_f64(&self) -> Option<f64> {
                codec::encoded(self).value().as_f64()
            }

            /// The integer, whatever its type.
            #[inline]
            pub fn as_i64(&self) -> Option<i64> {
                codec::encoded(self).value().as_i64()
            }

            /// The boolean, or the logical unless it is unknown.
            #[inline]
            pub fn as_bool(&self) -> Option<bool> {
                codec::encoded(self).value().as_bool()
            }

            /// The text, whatever its type.
            #[inline]
            pub fn as_str(&self) -> Option<&str> {
                match self {
                    $(Self::$member(value) => Codec::text(value),)*
                    $(Self::Entity(reference) => Ref::<$entity>::text(reference),)?
                }
            }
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
            fn encode(&self, out: &mut Encoder) {
                match self {
                    $(Self::$member(value) => codec::encode_typed(out, stringify!($member), value),)*
                    $(Self::Entity(reference) => Ref::<$entity>::encode(reference, out),)?
                }
            }

            #[inline]
            fn decode(value: Value<'_>, targets: &dyn Targets) -> Option<Self> {
                match codec::decode_typed(RELEASE, value) {
                    $(Some(($kind, value)) => Codec::decode(value, targets).map(Self::$member),)*
                    $(None => Ref::<$entity>::decode(value, targets).map(Self::Entity),)?
                    _ => None,
                }
            }
        }

        value_serde!($name, RELEASE, Ty::Named($index));
    };
}

pub(crate) use {defined, enumeration, scalar, select, text, value_serde};
