//! The one gate for what a person may learn.
//!
//! Every question goes to a [`Visibility`], which cannot be made without a way to look up blocks. It chooses which
//! blocks matter, so a caller cannot forget one or pass the wrong one. Only its answers, such as [`Seen`] and
//! [`Person`], give an asset's words or a person's name.

mod assets;
mod history;
mod notices;
mod people;
pub mod permissions;

use std::ops::{Deref, DerefMut};

pub use assets::{GroupWords, RideWords};
pub use notices::{NoticeFacts, NoticeWords};
pub use people::Person;

use crate::Uid;

/// Decides what a reader may learn of an asset or a person.
#[derive(Clone, Copy)]
pub struct Visibility<'a> {
    has_blocked: &'a dyn Fn(&Uid, &Uid) -> bool,
}

impl<'a> Visibility<'a> {
    /// `has_blocked` says whether its first user has blocked its second.
    pub fn new(has_blocked: &'a dyn Fn(&Uid, &Uid) -> bool) -> Self {
        Self { has_blocked }
    }

    /// Only `by` may be told the answer, since a block is silent.
    pub fn has_blocked(self, by: &Uid, uid: &Uid) -> bool {
        by != uid && (self.has_blocked)(by, uid)
    }
}

/// Something that has passed the gate for its reader.
#[derive(Clone, Debug)]
pub struct Seen<T>(pub(crate) T);

impl<T> Deref for Seen<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Seen<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
