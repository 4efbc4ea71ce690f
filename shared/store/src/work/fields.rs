//! Changes to one field of a document, which leave the rest of it alone.

use octane_policy::rides::Seat;
use octane_policy::{Time, Uid};

use crate::documents::CHANGES_FIELD;
use crate::firestore::codec::value;
use crate::firestore::cursor::SortValue;
use crate::firestore::patch::Patch;
use crate::{Located, Work, keys, random};

impl Work {
    /// When the allowance for changes of a user whose account is loaded will be full again.
    pub fn changes_full_at(&self, uid: &Uid) -> Option<Time> {
        match SortValue::of(self.fields_now(&keys::account(uid).path)?.get(CHANGES_FIELD)?)? {
            SortValue::Time(time) => Some(time),
            _ => None,
        }
    }

    pub fn set_changes_full_at(&mut self, uid: &Uid, time: Time) {
        self.amend(&keys::account(uid).path, CHANGES_FIELD, Some(value(time)));
    }

    /// It needs no read, so a crowd who block one person do not conflict. The mark is new each time, so that an unblock
    /// which is about to clear it does.
    pub fn mark_blocked(&mut self, uid: &Uid) {
        self.patch(Patch::of(keys::block_summary(uid).path).set("mark", value(random::entropy().to_string())));
    }

    /// Corrects the copy of its ride's start on a seat, whatever else becomes of the seat meanwhile.
    pub fn retime(&mut self, seat: &Seat, start_at: Time) {
        if seat.start_at != Some(start_at) {
            self.patch(Patch::of(seat.key().path).set("startAt", value(start_at)).if_it_exists());
        }
    }
}
