//! Block summaries, and lifting blocks. Questions about a block go to the policy's gate, through [`Work::consult`].

use octane_policy::safety::{Block, BlockSummary};
use octane_policy::{Account, Uid};
use octane_store::{Located, Path, Work, keys, queries};

use crate::app::error::Result;

/// Load this for a caller, so that the gate reads no block unless they have any.
pub fn summary(uid: &Uid) -> Path {
    keys::block_summary(uid).path
}

pub async fn summary_of(work: &mut Work, uid: &Uid) -> Result<BlockSummary> {
    Ok(work.peek(&keys::block_summary(uid)).await?.unwrap_or_default())
}

/// The block of `uid` by an asset's owner, for a batch to load in advance. Nearly always the user's loaded summary
/// rules it out, and the asset need not be decoded.
pub fn by_owner(work: &Work, uid: &Uid, owner: impl FnOnce() -> Option<Uid>) -> Vec<Path> {
    let summary = work.loaded(&keys::block_summary(uid)).ok().flatten();
    summary.and_then(|summary| summary.mark).and_then(|_| owner()).iter().map(|by| keys::block(by, uid).path).collect()
}

/// Makes the commit conflict if anyone blocks `uid` meanwhile. A request to join needs this: the owner's block ends
/// such requests, and would miss one that committed just after it.
pub async fn guard(work: &mut Work, uid: &Uid) -> Result {
    Ok(work.load_guarded(vec![summary(uid)]).await?)
}

pub fn reads_between(one: &Uid, other: &Uid) -> Vec<Path> {
    vec![keys::block(one, other).path, keys::block(other, one).path]
}

/// The account of someone to whom the caller sends a request or an offer, unless a block makes them unknown. The reads
/// are guarded, since a block must end what is sent.
pub async fn reachable(work: &mut Work, caller: &Uid, uid: &Uid) -> Result<Option<Account>> {
    work.load_guarded([reads_between(caller, uid), vec![keys::account(uid).path]].concat()).await?;
    let can_reach = work.consult(|_, gate| gate.can_reach(caller, uid)).await?;
    Ok(if can_reach { work.loaded(&keys::account(uid))? } else { None })
}

/// Removes a block. If it was the last against that user, this also clears the mark in their summary, so that their
/// calls stop looking for blocks.
pub async fn lift(work: &mut Work, block: &Block) -> Result {
    remove(work, block).await?;
    let key = keys::block_summary(&block.uid);
    let summary = summary_of(work, &block.uid).await?;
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
