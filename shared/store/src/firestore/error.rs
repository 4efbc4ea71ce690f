//! Every way in which a read or a commit can fail.

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// A document that the decision rested on has changed. Nothing was written.
    #[error("another request changed the same documents")]
    Conflict,
    /// Firestore gave no usable answer. A commit that fails this way may still have been applied.
    #[error("Firestore is unavailable: {0}")]
    Unavailable(String),
    #[error("a document in {collection} has format {format}, newer than this release reads")]
    NewerFormat { collection: String, format: i64 },
    #[error("a document in {collection} does not have the shape of its format")]
    Malformed { collection: String },
    /// A document that was to be changed without being read is not there. Nothing was written.
    #[error("Firestore refused a write: {0}")]
    Missing(String),
    #[error("a request tried to read more documents than it may")]
    OverBudget,
    #[error("a document in {collection} was used before it was loaded")]
    NotLoaded { collection: String },
}

pub type StoreResult<T> = Result<T, StoreError>;
