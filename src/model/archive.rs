//! What a model remembers of the zip that it came in.

/// The model's place in a zip, and the other members.
#[derive(Clone, Default)]
pub(crate) struct Archive {
    /// The bytes of the model's name up to and with its last separator. Textures are found from there.
    pub folder: Vec<u8>,
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub(crate) struct Member {
    /// The name as the zip has it, in whatever encoding.
    pub raw_name: Vec<u8>,
    /// The name to show.
    pub name: String,
    /// `None` for one that is never carried: a link, or a path that leads out of the zip.
    pub content: Option<Vec<u8>>,
}
