//! Where the allowances that hold across instances are kept.

use gcloud_sdk::google::firestore::v1::Value;
use octane_policy::accounts::Tally;
use octane_policy::{Time, Uid};

use crate::firestore::codec::value;
use crate::firestore::cursor::SortValue;
use crate::{Document, Work, keys};

/// On the account, which every change reads and guards already, so that counting costs no read, write or round trip.
pub(crate) const CHANGES_FIELD: &str = "changesFullAt";

impl Document for Tally {
    const DERIVED: &[&str] = &["expireAt"];

    fn derived(&self) -> Vec<(&'static str, Value)> {
        self.empty_at().map(|time| ("expireAt", value(time))).into_iter().collect()
    }

    fn is_blank(&self) -> bool {
        self.empty_at().is_none()
    }
}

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
}
