//! Blocks. They are silent, so nothing here writes to the blocked person's account, inbox or audit trail.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::effects::Task;
use crate::groups::{Group, GroupBook, Membership, Standing};
use crate::limits::BLOCKS_PER_USER;
use crate::messages::NoticeText;
use crate::rides::{Ride, Seat};
use crate::social::{Bond, Pair};
use crate::{Account, Decision, Effects, Refuse, Time, Uid};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Block {
    pub by: Uid,
    pub uid: Uid,
    pub created_at: Time,
}

/// What spares nearly every call the reading of blocks. No app can read it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct BlockSummary {
    /// How many people the user has blocked.
    pub made: u32,
    /// Set if anyone may have blocked the user. Each block sets it anew, without reading it.
    pub mark: Option<String>,
}

impl BlockSummary {
    /// It works on someone who has blocked the caller too, or a refusal would tell of that.
    pub fn add(&mut self, caller: &Uid, person: Option<&Account>, now: Time) -> Decision<Block> {
        let person = person.filter(|person| !person.is_being_purged(now)).ok_or_else(Account::missing)?;
        Refuse::TooManyBlocks.unless(self.made < BLOCKS_PER_USER)?;
        self.made += 1;
        Ok(Block { by: caller.clone(), uid: person.uid.clone(), created_at: now })
    }

    pub fn remove(&mut self) {
        self.made = self.made.saturating_sub(1);
    }

    /// What follows when this user, who was not going, may have taken `seat`.
    pub fn warn_blockers(&self, seat: &Seat) -> Effects {
        if self.mark.is_some() { seat.warn_blockers() } else { Effects::none() }
    }
}

impl Seat {
    pub fn warn_blockers(&self) -> Effects {
        let mut effects = Effects::none();
        if self.is_going() {
            effects.run(Task::WarnBlockers { ride_id: self.ride_id.clone(), uid: self.uid.clone() });
        }
        effects
    }
}

impl Pair {
    /// A block ends the friendship and any request. Requests that were sent still count.
    pub fn part(&mut self) {
        self.bond = Bond::Strangers;
    }
}

impl Ride {
    /// There is a block between the owner and this rider: it ends a request or an offer, and not a seat.
    pub fn part_with(&mut self, seat: &mut Seat) -> Effects {
        self.withdraw_request(seat);
        Effects::settle_offer(seat.offer_id.take())
    }

    /// Lets the rider in `blocker`'s seat decide whether to ride.
    pub fn warn_of(&self, blocked: &Seat, blocker: &Seat, now: Time) -> Effects {
        let (label, mut effects) = (self.label(), Effects::none());
        if blocked.is_going() && blocker.hears_news() && !self.is_completed(now) {
            effects
                .notify(&blocker.uid, NoticeText::BlockedRiderJoined { asset: &label }.notice().naming(&blocked.uid));
        }
        effects
    }
}

impl Membership {
    /// As [`Ride::part_with`], with the group's owner.
    pub fn part_with_owner(&mut self, group: &mut Group, book: &mut GroupBook) -> Effects {
        if self.standing == Standing::Requested {
            self.move_to(Standing::Outside, group, book);
        }
        self.lose_offer()
    }
}
