//! Asking the policy's gate, with the stored blocks behind it.
//!
//! The gate says which blocks it needs by asking for them. A question is therefore tried, and if it met a block that
//! had not been read, its answer is thrown away and it is asked again after the read.

use std::cell::RefCell;

use octane_policy::Uid;
use octane_policy::safety::BlockSummary;
use octane_policy::visibility::Visibility;

use crate::{Path, StoreResult, Work, keys};

impl Work {
    /// Answers a question for the gate, reading the blocks that it needs. Most users have no blocks, and if their block
    /// summary has been loaded, none is read.
    ///
    /// The reads are not guarded. A block removes no seat or membership, so a call that overlaps a block may safely
    /// count as having come first.
    pub async fn consult<T>(&mut self, question: impl Fn(&Work, Visibility) -> T) -> StoreResult<T> {
        loop {
            let unread = match self.try_consult(|gate| question(self, gate)) {
                Ok(answer) => return Ok(answer),
                Err(unread) => unread,
            };
            self.load(unread).await?;
        }
    }

    /// Answers a question for the gate from what has been loaded, or names the blocks that must be loaded first.
    pub fn try_consult<T>(&self, question: impl FnOnce(Visibility) -> T) -> Result<T, Vec<Path>> {
        let unread = RefCell::new(Vec::new());
        // An unread block counts as absent, so that the gate goes on to ask for all the others.
        let has_blocked = |by: &Uid, uid: &Uid| {
            let block = keys::block(by, uid).path;
            let exists = self.fields_now(&block).is_some();
            if !self.is_known(&block) && self.may_have_blocked(by, uid) {
                unread.borrow_mut().push(block);
            }
            exists
        };
        let answer = question(Visibility::new(&has_blocked));
        let unread = unread.into_inner();
        if unread.is_empty() { Ok(answer) } else { Err(unread) }
    }

    /// False if either user's summary has been loaded and rules the block out.
    fn may_have_blocked(&self, by: &Uid, uid: &Uid) -> bool {
        let summary = |uid| self.loaded(&keys::block_summary(uid)).ok().map(Option::<BlockSummary>::unwrap_or_default);
        summary(uid).is_none_or(|summary| summary.mark.is_some()) && summary(by).is_none_or(|summary| summary.made > 0)
    }
}
