//! Keeping a removed rider out of a ride's intercom.
//!
//! A self-hosted LiveKit cannot revoke tokens, and it issues a new one at each connection. So we check the room
//! regularly and disconnect the rider, until their last token has expired.

use super::{EndReason, Seat};
use crate::effects::Task;
use crate::limits::{INTERCOM_PATROL, INTERCOM_TOKENS_EXPIRE};
use crate::{Account, Effects, RideId, Time, Uid};

/// Schedules the next check of the room, if one is needed. If the rider `was_there`, they may have a new token, so the
/// period of checks starts again. Otherwise the checks go on to `until`, if it is given.
pub fn patrol_intercom(ride_id: &RideId, uid: &Uid, was_there: bool, until: Option<Time>, now: Time) -> Effects {
    let mut effects = Effects::none();
    let until = if was_there { Some(now + INTERCOM_TOKENS_EXPIRE) } else { until };
    if let Some(until) = until.filter(|until| now < *until) {
        let task = Task::KeepOffIntercom { ride_id: ride_id.clone(), uid: uid.clone(), until };
        effects.schedule(now + INTERCOM_PATROL, task);
    }
    effects
}

impl Account {
    /// Ends the user's segment on the seat's ride, and keeps them out of its intercom. A rider who has already stopped
    /// may still hold a token, so the room is checked for anyone who has started.
    pub(crate) fn eject_from_ride(&mut self, seat: &Seat, reason: EndReason, now: Time) -> Effects {
        let ride_id = seat.ride_id.clone();
        let mut effects = Effects::none();
        if seat.started && !self.is_on_intercom(&ride_id) {
            effects.run(Task::KeepOffIntercom { ride_id, uid: self.uid.clone(), until: now + INTERCOM_TOKENS_EXPIRE });
        }
        if self.session_on(&seat.ride_id).is_some() {
            effects.merge(self.end_segment(reason, now));
        }
        effects
    }
}
