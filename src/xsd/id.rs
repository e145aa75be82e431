//! The text of an id.

use crate::model::Value;
use crate::typed::codec::{Codec, Encoder, Targets};
use serde_with::{DeserializeFromStr, SerializeDisplay};
use std::{borrow::Borrow, borrow::Cow, convert::Infallible, fmt, hash::Hash, hash::Hasher, ops::Deref, str::FromStr};

/// The text of an `id`, `ref` or `href`. It is used like a `String`.
///
/// A large document has a million of them, so a short one needs no allocation.
#[derive(Clone, PartialEq, Eq, SerializeDisplay, DeserializeFromStr)]
pub struct Id(Text);

const SHORT: usize = 14;

/// It takes 16 bytes, also as an `Option`. The crates for short strings take 24, which a tree has no room for.
#[derive(Clone, PartialEq, Eq)]
enum Text {
    Short { length: u8, bytes: [u8; SHORT] },
    Long(Box<Box<str>>),
}

impl Id {
    /// The text.
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Text::Short { length, bytes } => str::from_utf8(&bytes[..usize::from(*length)]).unwrap_or_default(),
            Text::Long(text) => text,
        }
    }

    /// Unlike the text, these need no check.
    #[inline]
    fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Text::Short { length, bytes } => &bytes[..usize::from(*length)],
            Text::Long(text) => text.as_bytes(),
        }
    }
}

impl From<&str> for Id {
    fn from(text: &str) -> Self {
        let mut bytes = [0; SHORT];
        let Some(start) = bytes.get_mut(..text.len()) else { return Self(Text::Long(Box::new(text.into()))) };
        start.copy_from_slice(text.as_bytes());
        Self(Text::Short { length: text.len() as u8, bytes })
    }
}

impl From<String> for Id {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl FromStr for Id {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(text.into())
    }
}

impl Deref for Id {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl Borrow<str> for Id {
    fn borrow(&self) -> &str {
        self
    }
}

impl Hash for Id {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.as_str().hash(hasher);
    }
}

impl PartialEq<&str> for Id {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl schemars::JsonSchema for Id {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        String::schema_name()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        String::json_schema(generator)
    }
}

impl Codec for Id {
    fn encode(&self, out: &mut Encoder) {
        out.tape.string(self);
    }

    fn text(&self) -> Option<&str> {
        Some(self)
    }

    fn decode(value: Value<'_>, _: &dyn Targets) -> Option<Self> {
        value.as_str().map(Self::from)
    }
}

#[test]
fn an_id_is_small_and_keeps_any_text() {
    assert_eq!(size_of::<Option<Id>>(), 16);
    for text in ["", "i1", "fourteen-bytes", "fifteen-bytes-1", "ééééééé", "éééééééé"] {
        assert_eq!(Id::from(text), text);
    }
}
