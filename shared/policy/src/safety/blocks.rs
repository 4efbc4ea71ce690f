//! Blocks. They are silent, so nothing here tells the blocked person of one.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::effects::Task;
use crate::groups::{Group, GroupBook, Membership, Standing};
use crate::limits::BLOCKS_PER_USER;
use crate::messages::NoticeText;
use crate::rides::{GroupRelation, Ride, RideScene, Rsvp, Seat};
use crate::social::{Bond, Pair};
use crate::{Account, Asset, Decision, Effects, GroupId, Refuse, Time, Uid};

/// A record that the user `by` has blocked the user `uid`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Block {
    pub by: Uid,
    pub uid: Uid,
    pub created_at: Time,
    /// The blocked user's name as the blocker could see it then. Earlier releases stored none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

/// A summary of one user's blocks, which lets nearly every call skip reading the blocks themselves. No app can read it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct BlockSummary {
    /// How many people the user has blocked.
    pub made: u32,
    /// Set if anyone may have blocked the user. Each new block overwrites the mark without reading it first.
    pub mark: Option<String>,
}

impl BlockSummary {
    /// Whether cancelling the deletion of this user's `account` brings the same warnings as taking their seats anew.
    /// No list showed the user meanwhile, and the last release did not warn a blocker who joined then. The user's own
    /// blocks count too, or a warning to them would reveal that someone has blocked them.
    pub fn warns_on_return(&self, account: &Account) -> bool {
        self.may_have_blocks() && !account.is_listed()
    }

    /// Whether the user may have blocked someone, or been blocked.
    fn may_have_blocks(&self) -> bool {
        self.mark.is_some() || self.made > 0
    }

    /// Counts and returns a new block of `person`. This works even if `person` has blocked the caller, because a
    /// refusal would reveal that block.
    pub fn add(&mut self, caller: &Uid, person: Option<&Account>, now: Time) -> Decision<Block> {
        let person = person.filter(|person| !person.is_being_purged(now)).ok_or_else(Account::missing)?;
        Refuse::TooManyBlocks.unless(self.made < BLOCKS_PER_USER)?;
        self.made += 1;
        Ok(Block { by: caller.clone(), uid: person.uid.clone(), created_at: now, name: None })
    }

    pub fn remove(&mut self) {
        self.made = self.made.saturating_sub(1);
    }

    /// Queues the warnings between this user and the other riders, if there may be a block either way. Call it when the
    /// user was not going before and may have just taken `seat`.
    pub fn warn_blockers(&self, seat: &Seat) -> Effects {
        if self.may_have_blocks() { seat.warn_blockers() } else { Effects::none() }
    }

    /// Runs [`Membership::restore`] for this user. The seats that a removal left them are those that they had started.
    /// Each works again, and so brings the same warnings as a new one.
    pub fn restore_and_warn(&self, membership: &Membership, seat: &mut Seat) -> Effects {
        membership.restore(seat);
        if seat.started { self.warn_blockers(seat) } else { Effects::none() }
    }

    /// Call it before this user's membership goes with its group. From then on the seat alone says whether it works,
    /// and whether an owner is off the ride once they hand it over.
    pub fn settle_seat(&self, membership: &Membership, ride: &Ride, seat: &mut Seat) -> Effects {
        if seat.expelled && membership.is_member() {
            return self.restore_and_warn(membership, seat);
        }
        ride.expel(seat, membership);
        seat.expelled |= membership.removed && ride.is_owned_by(&seat.uid);
        Effects::none()
    }

    /// Call it on each waiting task that this user caused, before their purge removes the blocks against them. The gate
    /// will no longer know who had blocked them. So if anyone may have, a notice in the task loses its titles.
    pub fn withhold_titles(&self, task: &mut Task) {
        if let (Some(_), Task::Announce { notice, .. } | Task::ClearAsset { notice, .. }) = (&self.mark, task) {
            *notice = notice.clone().without_titles();
        }
    }

    /// Call it when this user has taken over a group. The requests of people whom they have blocked must then end.
    pub fn review_join_requests(&self, group_id: &GroupId) -> Effects {
        let mut effects = Effects::none();
        if self.made > 0 {
            effects.run(Task::ReviewJoinRequests { group_id: group_id.clone() });
        }
        effects
    }
}

/// The facts needed to decide one user's block of another.
#[derive(Clone, Debug)]
pub struct BlockScene {
    pub caller: Account,
    pub person: Option<Account>,
    /// The caller's summary.
    pub summary: BlockSummary,
    pub pair: Pair,
    pub already_blocked: bool,
    pub now: Time,
}

impl BlockScene {
    /// Gives the new block, or `None` for a repeat, which changes nothing.
    pub fn block(&mut self) -> Decision<Option<Block>> {
        if self.already_blocked {
            return Ok(None);
        }
        let block = self.summary.add(&self.caller.uid, self.person.as_ref(), self.now)?;
        self.pair.part();
        Ok(Some(block))
    }

    /// The assets on which the block may end a request or an offer. They are the groups and pending rides that either
    /// user owns, each paired with the other user. [`Ride::part_with`] and [`Membership::part_with_owner`] do the
    /// ending.
    pub fn assets_affected(&self) -> Vec<(Asset, Uid)> {
        let Some(person) = &self.person else { return Vec::new() };
        let mut places = Vec::new();
        for (owner, other) in [(&self.caller, person), (person, &self.caller)] {
            let rides = owner.rides.pending_ids(self.now).cloned().map(Asset::Ride);
            let groups = owner.groups.iter().cloned().map(Asset::Group);
            places.extend(rides.chain(groups).map(|asset| (asset, other.uid.clone())));
        }
        places
    }
}

impl RideScene {
    /// As [`RideScene::decide_rsvp`]. If the asker gets a seat, the riders who have blocked them are warned.
    pub fn decide_rsvp_and_warn(
        &mut self,
        asker: Option<&Account>,
        seat: &mut Seat,
        approve: bool,
        askers_blocks: &BlockSummary,
    ) -> Decision<Effects> {
        let mut effects = self.decide_rsvp(asker.map(|asker| (asker, &mut *seat)), approve)?;
        effects.merge(askers_blocks.warn_blockers(seat));
        Ok(effects)
    }

    /// Answers like [`RideScene::rsvp`]. If the caller takes a seat, it also warns the riders who have blocked them.
    pub fn rsvp_and_warn(&mut self, answer: Rsvp, callers_blocks: &BlockSummary) -> Decision<Effects> {
        let was_going = self.seat.is_going();
        let mut effects = self.rsvp(answer)?;
        if !was_going {
            effects.merge(callers_blocks.warn_blockers(&self.seat));
        }
        Ok(effects)
    }
}

impl Seat {
    /// Whether the seat has a request or an offer that a block between the rider and the owner would end.
    pub fn has_request_or_offer(&self) -> bool {
        self.waiting.is_some() || self.offer_id.is_some()
    }

    /// If this seat's rider is going, queues the job that warns of blocks between them and the other riders.
    pub fn warn_blockers(&self) -> Effects {
        let mut effects = Effects::none();
        if self.is_going() {
            effects.run(Task::WarnBlockers { ride_id: self.ride_id.clone(), uid: self.uid.clone() });
        }
        effects
    }
}

impl Pair {
    /// Applies a block, which ends the friendship and any open request. Requests already sent still count towards the
    /// limit.
    pub fn part(&mut self) {
        self.bond = Bond::Strangers;
    }
}

impl Ride {
    /// Applies a block between the owner and this rider. The rider's request and any offer to them end, but a rider who
    /// is already going keeps their seat.
    pub fn part_with(&mut self, seat: &mut Seat) -> Effects {
        let mut effects = self.approve_and_warn_if_let_in(seat);
        effects.merge(self.end_request_and_offer(seat));
        effects
    }

    /// Decides a request again, after approval was switched off or the ride changed hands. Nothing stored says which of
    /// those came first, so a new owner's block wins over a switch that the job has not yet acted on.
    pub fn review_request(&mut self, seat: &mut Seat, blocked_by_owner: bool, riders_blocks: &BlockSummary) -> Effects {
        let mut effects =
            if blocked_by_owner { self.end_request_and_offer(seat) } else { self.approve_if_let_in(seat) };
        effects.merge(riders_blocks.warn_blockers(seat));
        effects
    }

    /// Switching approval off lets in every waiting rider at once, but a job seats and announces them later. Whatever
    /// changes a waiting seat before then must do the job's work first, by calling this.
    pub fn approve_and_warn_if_let_in(&self, seat: &mut Seat) -> Effects {
        if seat.waiting.is_none() {
            return Effects::none();
        }
        let mut effects = self.approve_if_let_in(seat);
        effects.merge(seat.warn_blockers());
        effects
    }

    /// Tells a rider that someone whom they have blocked is going, so that they can decide whether to ride. A rider is
    /// told once of each person, and only if their own seat works.
    ///
    /// `newcomer` is whichever of the two has just taken a seat. A blocked newcomer counts even if they have left
    /// again, or they could join, read the list of riders and leave before the warning.
    pub fn warn_once(
        &self,
        (blocker, relation): (&mut Seat, GroupRelation),
        (seat, membership): (&Seat, Option<&Membership>),
        newcomer: &Uid,
        now: Time,
    ) -> Effects {
        let is_due = self.seat_works(blocker, relation)
            && (if seat.is_going() { self.has_rider(seat, membership) } else { seat.uid == *newcomer })
            && !self.is_completed(now);
        match seat.number {
            Some(number) if is_due && !blocker.warned_of.contains(&number) => {
                blocker.warned_of.push(number);
                self.warning(seat, blocker)
            }
            _ => Effects::none(),
        }
    }

    pub(crate) fn warning(&self, blocked: &Seat, blocker: &Seat) -> Effects {
        let mut effects = Effects::none();
        let notice = NoticeText::BlockedRiderJoined { asset: &self.label() }.notice();
        effects.notify(&blocker.uid, notice.naming(&blocked.uid));
        effects
    }

    fn end_request_and_offer(&mut self, seat: &mut Seat) -> Effects {
        self.withdraw_request(seat);
        Effects::settle_offer(seat.offer_id.take())
    }
}

impl Membership {
    /// Whether the membership has a request or an offer that a block between this user and the owner would end.
    pub fn has_request_or_offer(&self) -> bool {
        self.standing == Standing::Requested || self.offer_id.is_some()
    }

    /// Applies a block between the group's owner and this user. The user's join request and any offer to them end, but
    /// a member stays a member.
    pub fn part_with_owner(&mut self, group: &mut Group, book: &mut GroupBook) -> Effects {
        if self.standing == Standing::Requested {
            self.move_to(Standing::Outside, group, book);
        }
        self.cancel_offer()
    }
}
