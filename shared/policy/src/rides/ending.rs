//! The warning that a started ride is about to end, which comes in time to extend the ride.

use super::Ride;
use crate::effects::{Audience, Task};
use crate::limits::{END_WARNING, RIDE_LENGTH};
use crate::messages::NoticeText;
use crate::{Effects, Time};

impl Ride {
    /// Schedules the warning. This is done at the first Start, and again whenever the end time moves.
    pub(super) fn set_end_warning(&self, now: Time) -> Effects {
        let mut effects = Effects::none();
        if self.started {
            effects.schedule(now.max(self.end_at - END_WARNING), Task::WarnOfEnd { ride_id: self.id.clone() });
        }
        effects
    }

    /// Schedules the warning only if its time is still ahead. The warning cannot have been sent yet, so this is safe to
    /// repeat.
    pub fn set_end_warning_if_ahead(&self, now: Time) -> Effects {
        if now < self.end_at - END_WARNING { self.set_end_warning(now) } else { Effects::none() }
    }

    /// Sends the warning when its job comes due. If the ride has been extended since, it schedules the job again.
    pub fn warn_of_end(&self, now: Time) -> Effects {
        let mut effects = self.set_end_warning_if_ahead(now);
        if !(self.end_at - END_WARNING..self.end_at).contains(&now) {
            return effects;
        }
        let label = self.label();
        let text = match self.end_at < self.start_at + RIDE_LENGTH && !self.taken_down {
            true => NoticeText::RideEndingExtendable { asset: &label },
            false => NoticeText::RideEndingAtLongest { asset: &label },
        };
        effects.announce(&label, Audience::Managers, None, text.notice().due(self.end_at));
        effects
    }
}
