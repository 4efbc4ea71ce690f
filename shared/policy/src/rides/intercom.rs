//! Keeping someone out of a ride's intercom. A self-hosted server cannot revoke a token, and gives a new one at each
//! connection, so a person who is found in the room can come back until the last of those has run out.

use super::{EndReason, Seat};
use crate::effects::Task;
use crate::limits::{INTERCOM_PATROL, INTERCOM_TOKENS_EXPIRE};
use crate::{Account, Effects, RideId, Time, Uid};

/// What follows a removal from the room. `until` is when the watch was to end, if one is being kept.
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
    /// Ends the user's segment on the seat's ride. One who stopped first may still hold a token, so the room is watched
    /// for anyone who has started.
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
