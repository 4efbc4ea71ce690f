//! Where a document lives.

use std::marker::PhantomData;

/// A document's path below the database's root.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub(crate) String);

impl Path {
    /// The name of the document's collection. It is safe to log, unlike the path, which can hold a UID.
    pub(crate) fn collection(&self) -> String {
        self.0.rsplit('/').nth(1).unwrap_or_default().to_owned()
    }

    pub fn id(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }
}

/// A path with the type of its document.
#[derive(Debug)]
pub struct Key<T> {
    pub path: Path,
    document: PhantomData<fn() -> T>,
}

impl<T> Key<T> {
    pub(crate) fn new(path: String) -> Self {
        Self { path: Path(path), document: PhantomData }
    }
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        Self::new(self.path.0.clone())
    }
}
