//! Buddies, open to every user type. Two people share one record, so requests that cross make one friendship.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::effects::Task;
use crate::limits::{BUDDY_REQUEST_LIFE, BUDDY_REQUESTS_PER_PERSON, SEARCH_WINDOW, SEARCHES_PER_WINDOW};
use crate::messages::NoticeText;
use crate::{Account, Decision, Effects, Refuse, Time, Uid};

/// The relationship between two people.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Bond {
    Strangers,
    Requested { from: Uid, expires_at: Time },
    Buddies,
}

/// The buddy record that two people share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Pair {
    /// The two UIDs, in sorted order.
    pub people: [Uid; 2],
    pub bond: Bond,
    /// How many requests each of `people` has ever sent the other.
    pub requests_sent: [u8; 2],
}

/// Another person's buddy relationship with the caller. `sent` and `received` mean that the caller has sent or received
/// a request that is still open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum BuddyState {
    None,
    Sent,
    Received,
    Buddy,
}

impl Pair {
    pub fn strangers(caller: &Uid, other: &Uid) -> Decision<Self> {
        Refuse::UidIsOwn.unless(caller != other)?;
        let mut people = [caller.clone(), other.clone()];
        people.sort();
        Ok(Self { people, bond: Bond::Strangers, requests_sent: [0, 0] })
    }

    pub fn other_than(&self, uid: &Uid) -> &Uid {
        let [first, second] = &self.people;
        if first == uid { second } else { first }
    }

    /// Who sent the request that is open.
    pub fn requester(&self, now: Time) -> Option<&Uid> {
        match &self.bond {
            Bond::Requested { from, expires_at } if now < *expires_at => Some(from),
            _ => None,
        }
    }

    pub fn state_for(&self, caller: &Uid, now: Time) -> BuddyState {
        match self.requester(now) {
            Some(sender) if sender == caller => BuddyState::Sent,
            Some(_) => BuddyState::Received,
            None if self.bond == Bond::Buddies => BuddyState::Buddy,
            None => BuddyState::None,
        }
    }

    /// Sends a request, or accepts the one that `other` has already sent. Repeating an open request, or asking a buddy,
    /// changes nothing and does not count towards the limit.
    pub fn send(&mut self, caller: &Uid, other: Option<&Account>, now: Time) -> Decision<Effects> {
        let recipient = eligible_buddy(other)?;
        if self.requester(now) == Some(&recipient.uid) {
            return self.accept(caller, other, now);
        }
        let mut effects = Effects::none();
        if self.bond == Bond::Buddies || self.requester(now).is_some() {
            return Ok(effects);
        }
        let sent = &mut self.requests_sent[usize::from(self.people[1] == *caller)];
        Refuse::TooManyBuddyRequests.unless(*sent < BUDDY_REQUESTS_PER_PERSON)?;
        *sent += 1;
        let expires_at = now + BUDDY_REQUEST_LIFE;
        self.bond = Bond::Requested { from: caller.clone(), expires_at };
        let notice = NoticeText::BuddyRequested.notice();
        effects.notify(&recipient.uid, notice.naming(caller).due(expires_at));
        effects.schedule(expires_at, Task::ExpireBuddyRequest { people: self.people.clone() });
        Ok(effects)
    }

    pub fn accept(&mut self, caller: &Uid, other: Option<&Account>, now: Time) -> Decision<Effects> {
        self.check_request_from(self.other_than(caller), now)?;
        let sender = eligible_buddy(other)?;
        self.bond = Bond::Buddies;
        let mut effects = Effects::none();
        effects.notify(&sender.uid, NoticeText::BuddyAccepted.notice().naming(caller));
        Ok(effects)
    }

    /// Ends the request that `sender` made. Both declining and cancelling do this.
    pub fn drop_request(&mut self, sender: &Uid, now: Time) -> Decision {
        self.check_request_from(sender, now)?;
        self.bond = Bond::Strangers;
        Ok(())
    }

    pub fn remove(&mut self) -> Decision {
        Refuse::NotBuddy.unless(self.bond == Bond::Buddies)?;
        self.bond = Bond::Strangers;
        Ok(())
    }

    pub fn forget_expired_request(&mut self, now: Time) {
        if self.bond != Bond::Buddies && self.requester(now).is_none() {
            self.bond = Bond::Strangers;
        }
    }

    /// Withdraws the request of someone who was banned or asked for deletion. It still counts towards their limit.
    pub fn withdraw_request_of_inactive(&mut self, person: &Account, now: Time) {
        if !person.is_active() && self.requester(now) == Some(&person.uid) {
            self.bond = Bond::Strangers;
        }
    }

    fn check_request_from(&self, sender: &Uid, now: Time) -> Decision {
        Refuse::NoSuchBuddyRequest.unless(self.requester(now) == Some(sender))
    }
}

fn eligible_buddy(person: Option<&Account>) -> Decision<&Account> {
    let person = person.filter(|person| person.is_listed()).ok_or_else(Account::missing)?;
    Refuse::CannotBeBuddy.unless(person.is_active())?;
    Ok(person)
}

/// A user's recent searches, which are limited so that the directory cannot be harvested.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SearchLog {
    pub times: Vec<Time>,
}

impl SearchLog {
    pub fn may_search(&self, now: Time) -> Decision {
        let recent = || self.times.iter().filter(|time| is_recent(**time, now));
        if recent().count() < SEARCHES_PER_WINDOW {
            return Ok(());
        }
        Err(Refuse::TooManySearches.until(*recent().min().unwrap_or(&now) + SEARCH_WINDOW, now))
    }

    pub fn record(&mut self, now: Time) -> Decision {
        self.may_search(now)?;
        self.times.retain(|time| is_recent(*time, now));
        self.times.push(now);
        Ok(())
    }
}

fn is_recent(time: Time, now: Time) -> bool {
    now < time + SEARCH_WINDOW
}
