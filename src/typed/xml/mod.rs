//! The typed models in quick-xml's serde. The converter's own reader and writer do the work, so their rules hold.

mod de;
mod element;
pub(super) mod nillable;
mod ser;

pub(super) use de::{deserialize_instance, deserialize_set, deserialize_target, deserialize_value};
pub use ser::Subject;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_with::{DeserializeAs, SerializeAs};

/// A typed value in the shape that the XSD gives it, for `quick_xml::se` and `quick_xml::de`.
///
/// Instances, selects and references have that shape in quick-xml by themselves. A simple value needs this to be
/// written as `area` and not `AREA`, and a reference to name its target's entity.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifc_serde::{ifc4::*, typed::Xml};
///
/// let circle = IfcCircleProfileDef::new(IfcProfileTypeEnum::Area, 5.0);
/// let element = quick_xml::se::to_string(&Xml(&circle))?;
/// assert_eq!(element, r#"<IfcCircleProfileDef ProfileType="area" Radius="5"/>"#);
/// let Xml(any): Xml<AnyIfcProfileDef> = quick_xml::de::from_str(&element)?;
/// assert_eq!(any, circle.into());
///
/// #[serde_with::serde_as]
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Catalogue {
///     #[serde_as(as = "Vec<Xml>")]
///     #[serde(rename = "$value")]
///     profiles: Vec<AnyIfcProfileDef>,
/// }
/// assert_eq!(quick_xml::se::to_string(&Catalogue { profiles: vec![any] })?, format!("<Catalogue>{element}</Catalogue>"));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Under a field's own name, an instance has an `xsi:type`. A link that the XSD leaves out, such as
/// `IfcRelAggregates.RelatingObject`, is one more child element. Any other value that the XSD has no place for is an
/// error, since serde carries no processing instructions: use [`to_xml`](super::Entity::to_xml) and
/// [`from_xml`](super::Entity::from_xml) for those. An instance of a document that has an XML id goes by that alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Xml<T = ()>(pub T);

/// A type that [`Xml`] can write: every type of the typed models.
pub trait XmlValue {
    #[doc(hidden)]
    fn subject(&self) -> Subject<'_>;
}

impl<T: XmlValue> XmlValue for &T {
    fn subject(&self) -> Subject<'_> {
        T::subject(self)
    }
}

impl<T: XmlValue> XmlValue for Box<T> {
    fn subject(&self) -> Subject<'_> {
        T::subject(self)
    }
}

impl<T: XmlValue> Serialize for Xml<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.subject().serialize(serializer)
    }
}

impl<'de, T: XmlValue + Deserialize<'de>> Deserialize<'de> for Xml<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self)
    }
}

impl<T: XmlValue, U> SerializeAs<T> for Xml<U> {
    fn serialize_as<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        value.subject().serialize(serializer)
    }
}

impl<'de, T: XmlValue + Deserialize<'de>, U> DeserializeAs<'de, T> for Xml<U> {
    fn deserialize_as<D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        T::deserialize(deserializer)
    }
}

/// Whether a serializer or deserializer with this error is quick-xml's, or wraps or buffers one.
///
/// Its own type would not tell, since that includes the user's reader. Names serve for any version of quick-xml.
pub(super) fn is_quick_xml<Error>() -> bool {
    let name = std::any::type_name::<Error>();
    name.starts_with("quick_xml::") && (name.ends_with("::DeError") || name.ends_with("::SeError"))
}
