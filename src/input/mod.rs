//! Turns paths, folders and archives into class bytes.

/// One class file.
pub struct ClassBytes {
    /// Where it was found, such as `app.jar!a/B.class`.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// An input that could not be read, or a method that could not be analysed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Skipped {
    pub path: String,
    pub error: String,
}
