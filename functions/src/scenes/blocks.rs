//! Finding out who has blocked whom, with no read beyond their summary for a user whom no block concerns.

use octane_policy::Uid;
use octane_policy::rides::Seat;
use octane_policy::safety::{Block, BlockSummary};
use octane_store::{Located, Path, Work, keys, queries};

use crate::app::error::Result;

/// The blocks that concern one user.
pub struct Blocks {
    uid: Uid,
    pub summary: BlockSummary,
}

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
        let Some(other) = other.filter(|_| self.may_be_blocked()) else { return Ok(false) };
        Ok(work.loaded(&keys::block(other, &self.uid))?.is_some())
    }

    pub fn has_blocked(&self, work: &Work, other: &Uid) -> Result<bool> {
        Ok(self.summary.made > 0 && work.loaded(&keys::block(&self.uid, other))?.is_some())
    }

    /// For a seat of this user's that was not going before.
    pub fn warn_blockers(&self, work: &mut Work, seat: &Seat) -> Result {
        Ok(work.apply(self.summary.warn_blockers(seat))?)
    }
}

/// Unguarded, since a block undoes no seat or membership: a call that overlaps one may count as the earlier.
pub async fn stands(work: &mut Work, by: Option<&Uid>, uid: &Uid) -> Result<bool> {
    let Some(other) = by else { return Ok(false) };
    let blocks = Blocks::of(work, uid).await?;
    work.load(blocks.block_by(other).into_iter().collect()).await?;
    blocks.is_blocked_by(work, by)
}

/// For a request to someone's ride or group, which their block would end and so must not overtake.
pub async fn guard(work: &mut Work, uid: &Uid) -> Result {
    Ok(work.load_guarded(vec![summary(uid)]).await?)
}

pub fn reads_between(one: &Uid, other: &Uid) -> Vec<Path> {
    vec![keys::block(one, other).path, keys::block(other, one).path]
}

/// Whether either has blocked the other, guarded.
pub async fn between(work: &mut Work, one: &Uid, other: &Uid) -> Result<bool> {
    work.load_guarded(reads_between(one, other)).await?;
    Ok(work.loaded(&keys::block(one, other))?.or(work.loaded(&keys::block(other, one))?).is_some())
}

/// Removes a block, and with the last one its person's mark, so that their calls need not look for blocks again.
pub async fn lift(work: &mut Work, block: &Block) -> Result {
    forget(work, block).await?;
    let key = keys::block_summary(&block.uid);
    let summary = work.peek(&key).await?.unwrap_or_default();
    if work.query(&queries::blocks_of(&block.uid), 2).await?.iter().all(|row| row.document.by == block.by) {
        work.put(&key, &BlockSummary { mark: None, ..summary })?;
    }
    Ok(())
}

/// Removes a block, and frees its place among its maker's.
pub async fn forget(work: &mut Work, block: &Block) -> Result {
    let key = keys::block_summary(&block.by);
    let mut summary = work.peek(&key).await?.unwrap_or_default();
    summary.remove();
    work.delete(&block.key());
    Ok(work.put(&key, &summary)?)
}
