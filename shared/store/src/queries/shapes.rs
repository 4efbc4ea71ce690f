//! What each query filters and sorts by. Add a shape here, and the index test asks for its index.

use crate::Direction::{Ascending, Descending};
use crate::Shape;

const ONE: bool = false;
const ALL: bool = true;

macro_rules! shapes {
    ($($name:ident = $scope:ident $collection:literal $(has $contains:literal)? [$($equal:literal),*] $(by $order:literal $direction:ident)?;)*) => {
        $(pub(crate) const $name: &Shape = &Shape {
            name: stringify!($name),
            collection: $collection,
            collection_group: $scope,
            contains: shapes!(@option $($contains)?),
            equal: &[$($equal),*],
            order: shapes!(@option $(($order, $direction))?),
        };)*

        pub const SHAPES: &[&Shape] = &[$($name),*];
    };
    (@option) => { None };
    (@option $some:expr) => { Some($some) };
}

shapes! {
    ACCOUNT_BY_PURCHASE_TOKEN = ONE "users" ["purchaseAccountToken"];
    ACCOUNTS_BY_NAME = ONE "users" [] by "searchName" Ascending;
    ACCOUNTS_BY_WORD = ONE "users" has "searchTokens" [] by "searchName" Ascending;
    ACCOUNTS_RIDING = ONE "users" ["session.rideId"];
    INBOX = ONE "inbox" [] by "createdAt" Descending;
    UNREAD = ONE "inbox" ["read"];
    NOTICES_NAMING = ALL "inbox" ["uid"];
    AUDIT_TRAIL = ONE "audit" [] by "at" Descending;
    AUDIT_EVENTS_BY = ALL "audit" ["by"];
    ENDED_SESSIONS = ONE "sessions" [];
    FAVORITES = ONE "favorites" [];
    DEVICES = ONE "devices" ["uid"] by "registeredAt" Descending;
    RECEIPTS_NAMING = ONE "receipts" has "people" [];
    RIDES_IN_GROUP = ONE "rides" ["groupId"] by "startAt" Descending;
    RIDES_OWNED = ONE "rides" ["ownerUid"];
    SEATS = ONE "seats" [];
    RIDERS = ONE "seats" ["going"] by "number" Ascending;
    RIDE_ADMINS = ONE "seats" [] by "adminSpell" Ascending;
    SEATS_OF = ALL "seats" ["uid"];
    SEATS_GOING = ALL "seats" ["uid", "going"] by "joinedAt" Descending;
    SEATS_AHEAD = ALL "seats" ["uid", "going"] by "startAt" Ascending;
    SEATS_BEHIND = ALL "seats" ["uid", "going"] by "startAt" Descending;
    SEATS_IN_GROUP = ALL "seats" ["uid", "groupId"];
    VOIDED_SEATS = ALL "seats" ["uid"] by "adminSpell" Ascending;
    GROUPS_BY_NAME = ONE "groups" [] by "searchName" Ascending;
    GROUPS_BY_WORD = ONE "groups" has "searchTokens" [] by "searchName" Ascending;
    BOOK_BY_CODE = ONE "groupBooks" ["inviteCode"];
    GROUPS_IN_CELL = ONE "groups" [] by "geohash" Ascending;
    MEMBERSHIPS = ONE "members" [];
    MEMBERS_STANDING = ONE "members" ["standing"];
    GROUP_ADMINS = ONE "members" [] by "adminSpell" Ascending;
    MEMBERSHIPS_OF = ALL "members" ["uid"];
    GROUPS_JOINED = ALL "members" ["uid", "standing"];
    VOIDED_MEMBERSHIPS = ALL "members" ["uid"] by "adminSpell" Ascending;
    OFFERS_OF = ONE "offers" has "people" [];
    OPEN_OFFERS_OF = ONE "offers" has "people" ["status"] by "expiresAt" Ascending;
    PAIRS_OF = ONE "buddies" has "people" [];
    PAIRS_BONDED = ONE "buddies" has "people" ["bond.kind"];
    RIDE_BARS = ONE "seats" ["barred"];
    GROUP_BARS = ONE "members" ["barred"];
    BLOCKS_BY = ONE "blocks" [] by "createdAt" Descending;
    BLOCKS_OF = ALL "blocks" ["uid"];
    OPEN_REPORTS = ONE "reports" [] by "createdAt" Ascending;
    REPORT_BY_ID = ONE "reports" ["id"];
    REPORTS_BY = ONE "reports" ["reporterUid"];
    REPORTS_ABOUT = ONE "reports" ["subjectUid"];
    ACCOUNTS_BY_LEDGER_KEY = ONE "users" has "ledgerKeys" [];
    GROUPS_OWNED = ONE "groups" ["ownerUid"];
    SUBSCRIPTIONS_HELD = ONE "subscriptions" ["holder"];
    CLAIMS_OF = ONE "claims" ["record"];
    DUE_JOBS = ONE "jobs" ["sweep"] by "dueAt" Ascending;
    FAILING_JOBS = ONE "jobs" ["sweep"] by "failures" Descending;
    JOBS_NAMING = ONE "jobs" has "people" [];
    LIMITS = ONE "limits" [];
    WISHES_WAITING = ONE "wishes" ["queue"];
    WISHES_NAMING = ONE "wishes" has "people" [];
    EVERY_ACCOUNT = ONE "users" [];
    EVERY_GROUP = ONE "groups" [];
    EVERY_OFFER = ONE "offers" [];
    EVERY_SUBSCRIPTION = ONE "subscriptions" [];
    SUBSCRIPTIONS_AT = ONE "subscriptions" ["reference.store"];
    RIDES_BY_END = ONE "rides" [] by "endAt" Descending;
    EVERY_SEAT = ALL "seats" [] by "uid" Ascending;
}

pub(crate) const BACKFILLS: &[&Shape] = &[EVERY_ACCOUNT, EVERY_GROUP, EVERY_OFFER, EVERY_SEAT];
