//! Changes to one field of a document, which leave the rest of it alone.

use octane_policy::rides::Seat;
use octane_policy::{Time, Uid};

use crate::documents::CHANGES_FIELD;
use crate::firestore::codec::value;
use crate::firestore::cursor::SortValue;
use crate::firestore::patch::Patch;
use crate::{Located, Work, keys, random};

impl Work {
    /// When the user's allowance of changes will be full again. Their account must have been loaded.
    pub fn changes_full_at(&self, uid: &Uid) -> Option<Time> {
        match SortValue::of(self.fields_now(&keys::account(uid).path)?.get(CHANGES_FIELD)?)? {
            SortValue::Time(time) => Some(time),
            _ => None,
        }
    }

    pub fn set_changes_full_at(&mut self, uid: &Uid, time: Time) {
        self.set_field(&keys::account(uid).path, CHANGES_FIELD, Some(value(time)));
    }

    /// Records that someone has blocked this user. It reads nothing, so many users can block the same person without
    /// conflicts. The mark gets a new value each time, so an unblock that is about to clear it conflicts and decides
    /// again.
    pub fn mark_blocked(&mut self, uid: &Uid) {
        self.patch(Patch::of(keys::block_summary(uid).path).set("mark", value(random::entropy().to_string())));
    }

    /// Updates a seat's copy of its ride's start time. It patches only that field, so it keeps any other change that is
    /// made to the seat meanwhile.
    pub fn retime(&mut self, seat: &Seat, start_at: Time) {
        if seat.start_at != Some(start_at) {
            self.patch(Patch::of(seat.key().path).set("startAt", value(start_at)).if_it_exists());
        }
    }
}
