//! Changes to one field of a document, which leave the rest of it alone.

use octane_policy::rides::Seat;
use octane_policy::{Time, Uid};

use crate::documents::{ASSET_CALLS_FIELD, CHANGES_FIELD};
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

    /// How many changes the user had asked for on rides and groups, when their account was read.
    pub fn asset_calls(&self, uid: &Uid) -> i64 {
        match self
            .fields_as_read(&keys::account(uid).path)
            .and_then(|fields| SortValue::of(fields.get(ASSET_CALLS_FIELD)?))
        {
            Some(SortValue::Number(count)) => count,
            _ => 0,
        }
    }

    /// Raises [`Work::asset_calls`], by one for each commit. It does nothing for a user who has no account.
    pub fn count_asset_call(&mut self, uid: &Uid) {
        self.set_field(&keys::account(uid).path, ASSET_CALLS_FIELD, Some(value(self.asset_calls(uid) + 1)));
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
