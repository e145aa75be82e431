//! A model as a serde value: our JSON, in any self-describing format.

use crate::base::Format;
use crate::model::Model;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

/// It gives what [`Format::Json`] writes. That text is held in memory on the way.
impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = Vec::new();
        // serde has no way to warn, and each warning here is of something that is left out.
        let options = crate::io::output::WriteOptions::new(Format::Json).strict(true);
        options.write(&mut text, self).map_err(ser::Error::custom)?;
        serde_transcode::transcode(&mut serde_json::Deserializer::from_slice(&text), serializer)
    }
}

/// It reads as [`from_slice`](crate::read::from_slice) does, and keeps its [warnings](Model::warnings).
impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut text = Vec::new();
        serde_transcode::transcode(deserializer, &mut serde_json::Serializer::new(&mut text))
            .map_err(de::Error::custom)?;
        crate::read::from_made_text(&text, &crate::io::input::ReadOptions::new()).map_err(de::Error::custom)
    }
}
