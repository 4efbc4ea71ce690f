//! Asking the policy's gate, with the stored blocks behind it.
//!
//! The gate says which blocks it needs by asking for them. A question is therefore tried, and if it met a block that
//! had not been read, its answer is thrown away and it is asked again after the read.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use octane_policy::Uid;
use octane_policy::safety::BlockSummary;
use octane_policy::visibility::Visibility;

use crate::{Path, StoreResult, Work, keys};

/// Up to this many blocks about one user are read at once. Trying their summary first could cost a round trip.
const FEW_BLOCKS: usize = 4;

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

    /// Answers a question for the gate from what has been loaded, or names what must be loaded before it is tried
    /// again.
    pub fn try_consult<T>(&self, question: impl FnOnce(Visibility) -> T) -> Result<T, Vec<Path>> {
        let unread = RefCell::new(BTreeSet::new());
        // An unread block counts as absent, so that the gate goes on to ask for all the others.
        let has_blocked = |by: &Uid, uid: &Uid| {
            let block = keys::block(by, uid).path;
            if !self.is_known(&block) && self.may_have_blocked(by, uid) {
                unread.borrow_mut().insert([by.clone(), uid.clone()]);
            }
            self.fields_now(&block).is_some()
        };
        let answer = question(Visibility::new(&has_blocked));
        let unread = unread.into_inner();
        if unread.is_empty() { Ok(answer) } else { Err(self.reads_for(&unread)) }
    }

    /// The blocks to read. If many concern one user, as in a notice to a whole group, that user's summary is read
    /// first, since it usually rules them all out.
    fn reads_for(&self, blocks: &BTreeSet<[Uid; 2]>) -> Vec<Path> {
        let mut mentions = HashMap::<_, usize>::new();
        blocks.iter().flatten().for_each(|uid| *mentions.entry(uid).or_default() += 1);
        let read = |[by, uid]: &[Uid; 2]| {
            let commoner = std::cmp::max_by_key(by, uid, |uid| mentions[uid]);
            let summary = keys::block_summary(commoner).path;
            if mentions[commoner] > FEW_BLOCKS && !self.is_known(&summary) {
                summary
            } else {
                keys::block(by, uid).path
            }
        };
        blocks.iter().map(read).collect()
    }

    /// False if either user's summary has been loaded and rules the block out.
    fn may_have_blocked(&self, by: &Uid, uid: &Uid) -> bool {
        let summary = |uid| self.loaded(&keys::block_summary(uid)).ok().map(Option::<BlockSummary>::unwrap_or_default);
        summary(uid).is_none_or(|summary| summary.mark.is_some()) && summary(by).is_none_or(|summary| summary.made > 0)
    }
}
