//! The releases of IFC and their names.

use super::{Schema, generated};
use crate::base::{Error, text::quote, text::suggestion};
use serde_with::{DeserializeFromStr, SerializeDisplay};
use std::{fmt, str::FromStr};

/// A release of IFC.
///
/// ```
/// # use ifc_serde::Release;
/// assert_eq!("ifc4x3".parse::<Release>()?.to_string(), "IFC4X3_ADD2");
/// # Ok::<(), ifc_serde::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, SerializeDisplay, DeserializeFromStr)]
#[non_exhaustive]
pub enum Release {
    /// IFC2X3 TC1.
    Ifc2x3,
    /// IFC4 ADD2 TC1.
    Ifc4,
    /// IFC4X1.
    Ifc4x1,
    /// IFC4X2.
    Ifc4x2,
    /// IFC4X3 ADD2.
    Ifc4x3,
}

impl Release {
    /// Every release, oldest first.
    pub const ALL: &[Self] = &[Self::Ifc2x3, Self::Ifc4, Self::Ifc4x1, Self::Ifc4x2, Self::Ifc4x3];

    /// The name that `FILE_SCHEMA` gives the release.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ifc2x3 => "IFC2X3",
            Self::Ifc4 => "IFC4",
            Self::Ifc4x1 => "IFC4X1",
            Self::Ifc4x2 => "IFC4X2",
            Self::Ifc4x3 => "IFC4X3_ADD2",
        }
    }

    /// The release that serves a schema name best, or `None` if the name is not one of IFC.
    pub(crate) fn nearest(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase().replace('.', "X");
        let version = name.strip_prefix("IFC")?.trim_start_matches([' ', '_', '-']);
        Some(match version.as_bytes() {
            [b'2', b'X', b'4', ..] => Self::Ifc4,
            [b'1' | b'2', ..] => Self::Ifc2x3,
            [b'4', b'X', b'1', ..] => Self::Ifc4x1,
            [b'4', b'X', b'2', ..] => Self::Ifc4x2,
            [b'4', b'X', b'3'..=b'9', ..] | [b'5'..=b'9', ..] => Self::Ifc4x3,
            _ => Self::Ifc4,
        })
    }

    /// The name of an entity or type as the schema spells it, given in any letter case.
    ///
    /// ```
    /// assert_eq!(ifc_serde::Release::Ifc4.spelling("IFCLABEL"), Some("IfcLabel"));
    /// ```
    pub fn spelling(self, name: &str) -> Option<&'static str> {
        let schema = self.schema();
        schema
            .find_entity(name)
            .map(|entity| entity.name)
            .or_else(|| Some(schema.named_type(schema.find_type(name)?).name))
    }

    /// The names of an entity's attributes in the order of SPF, or `None` if the release lacks the entity.
    pub fn attribute_names(self, entity: &str) -> Option<Vec<&'static str>> {
        Some(self.schema().attributes_of(self.schema().find_entity(entity)?).map(|attribute| attribute.name).collect())
    }

    pub(crate) fn schema(self) -> &'static Schema {
        match self {
            Self::Ifc2x3 => &generated::ifc2x3::SCHEMA,
            Self::Ifc4 => &generated::ifc4::SCHEMA,
            Self::Ifc4x1 => &generated::ifc4x1::SCHEMA,
            Self::Ifc4x2 => &generated::ifc4x2::SCHEMA,
            Self::Ifc4x3 => &generated::ifc4x3::SCHEMA,
        }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Release {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_ascii_uppercase().replace('.', "X").as_str() {
            "IFC2X3" | "IFC2X3_TC1" => Ok(Self::Ifc2x3),
            "IFC4" | "IFC4_ADD2" | "IFC4_ADD2_TC1" => Ok(Self::Ifc4),
            "IFC4X1" => Ok(Self::Ifc4x1),
            "IFC4X2" => Ok(Self::Ifc4x2),
            "IFC4X3" | "IFC4X3_ADD2" => Ok(Self::Ifc4x3),
            _ => {
                let names = Self::ALL.iter().map(|release| release.name());
                let (all, hint) =
                    (names.clone().collect::<Vec<_>>().join(", "), suggestion(name, names.chain(["IFC4X3"])));
                Err(Error::usage(format!("{} is not one of the releases {all}{hint}", quote(name))))
            }
        }
    }
}
