//! Finding people, and buddies.

pub mod accept_buddy_request;
pub mod cancel_buddy_request;
pub mod decline_buddy_request;
pub mod get_people;
pub mod list_buddies;
pub mod list_buddy_requests;
pub mod remove_buddy;
pub mod search_users;
pub mod send_buddy_request;

use octane_policy::social::Pair;
use octane_policy::{Account, Decision, Effects, Time, Uid};
use octane_store::{Path, keys};

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::Call;
use crate::scenes::blocks;

fn reads(caller: &Uid, other: &Uid) -> Vec<Path> {
    let pair = Pair::strangers(caller, other).map(|pair| keys::pair(&pair.people).path);
    pair.into_iter().chain([keys::account(other).path]).chain(blocks::reads_between(caller, other)).collect()
}

/// Runs a transition on the record that the caller shares with `other`. The transition gets no account for `other` if
/// they have none, or if either user has blocked the other.
async fn change_pair(
    call: &mut Call<'_>,
    other: &Uid,
    transition: impl FnOnce(&mut Pair, Option<&Account>, Time) -> Decision<Effects>,
) -> Result<Empty> {
    let strangers = Pair::strangers(call.uid, other)?;
    let mut pair = call.work.get(&keys::pair(&strangers.people)).await?.unwrap_or(strangers);
    let account = blocks::reachable(call.work, call.uid, other).await?;
    call.work.apply(transition(&mut pair, account.as_ref(), call.now())?)?;
    call.work.save(&pair)?;
    Ok(Empty {})
}
