//! Finding out who has blocked whom. Most users have no blocks, and for them only their block summary is read.

use octane_policy::Uid;
use octane_policy::safety::{Block, BlockSummary};
use octane_store::{Located, Path, Work, keys, queries};

use crate::app::error::Result;

/// The blocks that concern one user.
pub struct Blocks {
    uid: Uid,
    pub summary: BlockSummary,
}

/// What to load for [`Blocks::loaded`].
pub fn summary(uid: &Uid) -> Path {
    keys::block_summary(uid).path
}

impl Blocks {
    pub async fn of(work: &mut Work, uid: &Uid) -> Result<Self> {
        work.load(vec![summary(uid)]).await?;
        Self::loaded(work, uid)
    }

    pub fn loaded(work: &Work, uid: &Uid) -> Result<Self> {
        Ok(Self { uid: uid.clone(), summary: work.loaded(&keys::block_summary(uid))?.unwrap_or_default() })
    }

    pub fn may_be_blocked(&self) -> bool {
        self.summary.mark.is_some()
    }

    /// What to load for [`Blocks::is_blocked_by`].
    pub fn block_by(&self, other: &Uid) -> Option<Path> {
        self.may_be_blocked().then(|| keys::block(other, &self.uid).path)
    }

    /// What to load for [`Blocks::has_blocked`].
    pub fn block_of(&self, other: &Uid) -> Option<Path> {
        (self.summary.made > 0).then(|| keys::block(&self.uid, other).path)
    }

    pub fn is_blocked_by(&self, work: &Work, other: Option<&Uid>) -> Result<bool> {
        match other {
            Some(other) if self.may_be_blocked() => Ok(work.loaded(&keys::block(other, &self.uid))?.is_some()),
            _ => Ok(false),
        }
    }

    pub fn has_blocked(&self, work: &Work, other: &Uid) -> Result<bool> {
        Ok(self.summary.made > 0 && work.loaded(&keys::block(&self.uid, other))?.is_some())
    }
}

/// Whether `by` has blocked `uid`. The read is not guarded. A block removes no seat or membership, so a call that
/// overlaps a block may safely count as having come first.
pub async fn exists(work: &mut Work, by: Option<&Uid>, uid: &Uid) -> Result<bool> {
    let Some(other) = by else { return Ok(false) };
    let blocks = Blocks::of(work, uid).await?;
    work.load(blocks.block_by(other).into_iter().collect()).await?;
    blocks.is_blocked_by(work, by)
}

/// Makes the commit conflict if anyone blocks `uid` meanwhile. A request to join needs this: the owner's block ends
/// such requests, and would miss one that committed just after it.
pub async fn guard(work: &mut Work, uid: &Uid) -> Result {
    Ok(work.load_guarded(vec![summary(uid)]).await?)
}

pub fn reads_between(one: &Uid, other: &Uid) -> Vec<Path> {
    vec![keys::block(one, other).path, keys::block(other, one).path]
}

/// Whether either user has blocked the other. The reads are guarded.
pub async fn between(work: &mut Work, one: &Uid, other: &Uid) -> Result<bool> {
    work.load_guarded(reads_between(one, other)).await?;
    Ok(work.loaded(&keys::block(one, other))?.or(work.loaded(&keys::block(other, one))?).is_some())
}

/// Removes a block. If it was the last against that user, this also clears the mark in their summary, so that their
/// calls stop looking for blocks.
pub async fn lift(work: &mut Work, block: &Block) -> Result {
    remove(work, block).await?;
    let key = keys::block_summary(&block.uid);
    let summary = work.peek(&key).await?.unwrap_or_default();
    if work.query(&queries::blocks_of(&block.uid), 2).await?.iter().all(|row| row.document.by == block.by) {
        work.put(&key, &BlockSummary { mark: None, ..summary })?;
    }
    Ok(())
}

/// Deletes a block, and lowers its maker's count of blocks.
pub async fn remove(work: &mut Work, block: &Block) -> Result {
    let key = keys::block_summary(&block.by);
    let mut summary = work.peek(&key).await?.unwrap_or_default();
    summary.remove();
    work.delete(&block.key());
    Ok(work.put(&key, &summary)?)
}
