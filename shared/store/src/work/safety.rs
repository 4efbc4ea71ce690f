//! Blocks and reports as they are stored. The first release reads neither, and so can drop neither.

use octane_policy::Uid;
use octane_policy::safety::{Block, BlockSummary, Report};

use crate::firestore::codec::value;
use crate::firestore::patch::Patch;
use crate::{Document, Key, Located, Work, keys, random};

impl Document for Block {}
impl Document for Report {}

impl Document for BlockSummary {
    fn is_blank(&self) -> bool {
        *self == Self::default()
    }
}

impl Located for Block {
    fn key(&self) -> Key<Self> {
        keys::block(&self.by, &self.uid)
    }
}

impl Work {
    /// It needs no read, so a crowd who block one person do not conflict. The mark is new each time, so that an unblock
    /// which is about to clear it does.
    pub fn mark_blocked(&mut self, uid: &Uid) {
        self.patch(Patch::of(keys::block_summary(uid).path).set("mark", value(random::entropy().to_string())));
    }
}
