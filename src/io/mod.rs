//! What the formats share in reading and writing. It may use `model`, `schema` and `base`.

pub(crate) mod input;
pub(crate) mod output;
