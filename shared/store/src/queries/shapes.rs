//! What each query filters and sorts by. Add a shape here, and the index test asks for its index.

use crate::Direction::{Ascending, Descending};
use crate::Shape;

/// The query covers one collection.
const COLLECTION: bool = false;
/// The query covers every collection of that name, under any parent.
const COLLECTION_GROUP: bool = true;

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

// Each line reads: NAME = scope "collection" has "array field" ["equal fields"] by "sort field" direction. A shape's
// name is hashed into its page tokens, so renaming it invalidates the tokens that apps hold.
shapes! {
    ACCOUNT_BY_PURCHASE_TOKEN = COLLECTION "users" ["purchaseAccountToken"];
    ACCOUNTS_BY_NAME = COLLECTION "users" [] by "searchName" Ascending;
    ACCOUNTS_BY_WORD = COLLECTION "users" has "searchTokens" [] by "searchName" Ascending;
    ACCOUNTS_RIDING = COLLECTION "users" ["session.rideId"];
    INBOX = COLLECTION "inbox" [] by "createdAt" Descending;
    UNREAD = COLLECTION "inbox" ["read"];
    NOTICES_NAMING = COLLECTION_GROUP "inbox" ["uid"];
    AUDIT_TRAIL = COLLECTION "audit" [] by "at" Descending;
    AUDIT_EVENTS_BY = COLLECTION_GROUP "audit" ["by"];
    ENDED_SESSIONS = COLLECTION "sessions" [];
    FAVORITES = COLLECTION "favorites" [];
    DEVICES = COLLECTION "devices" ["uid"] by "registeredAt" Descending;
    RECEIPTS_NAMING = COLLECTION "receipts" has "people" [];
    RIDES_IN_GROUP = COLLECTION "rides" ["groupId"] by "startAt" Descending;
    RIDES_OWNED = COLLECTION "rides" ["ownerUid"];
    SEATS = COLLECTION "seats" [];
    RIDERS = COLLECTION "seats" ["going"] by "number" Ascending;
    RIDE_ADMINS = COLLECTION "seats" [] by "adminSpell" Ascending;
    SEATS_OF = COLLECTION_GROUP "seats" ["uid"];
    SEATS_GOING = COLLECTION_GROUP "seats" ["uid", "going"] by "joinedAt" Descending;
    SEATS_AHEAD = COLLECTION_GROUP "seats" ["uid", "going"] by "startAt" Ascending;
    SEATS_BEHIND = COLLECTION_GROUP "seats" ["uid", "going"] by "startAt" Descending;
    SEATS_IN_GROUP = COLLECTION_GROUP "seats" ["uid", "groupId"];
    VOIDED_SEATS = COLLECTION_GROUP "seats" ["uid"] by "adminSpell" Ascending;
    GROUPS_BY_NAME = COLLECTION "groups" [] by "searchName" Ascending;
    GROUPS_BY_WORD = COLLECTION "groups" has "searchTokens" [] by "searchName" Ascending;
    BOOK_BY_CODE = COLLECTION "groupBooks" ["inviteCode"];
    GROUPS_IN_CELL = COLLECTION "groups" [] by "geohash" Ascending;
    MEMBERSHIPS = COLLECTION "members" [];
    MEMBERS_STANDING = COLLECTION "members" ["standing"];
    GROUP_ADMINS = COLLECTION "members" [] by "adminSpell" Ascending;
    MEMBERSHIPS_OF = COLLECTION_GROUP "members" ["uid"];
    GROUPS_JOINED = COLLECTION_GROUP "members" ["uid", "standing"];
    VOIDED_MEMBERSHIPS = COLLECTION_GROUP "members" ["uid"] by "adminSpell" Ascending;
    OFFERS_OF = COLLECTION "offers" has "people" [];
    OPEN_OFFERS_OF = COLLECTION "offers" has "people" ["status"] by "expiresAt" Ascending;
    PAIRS_OF = COLLECTION "buddies" has "people" [];
    PAIRS_BONDED = COLLECTION "buddies" has "people" ["bond.kind"];
    RIDE_BARS = COLLECTION "seats" ["barred"];
    GROUP_BARS = COLLECTION "members" ["barred"];
    BLOCKS_BY = COLLECTION "blocks" [] by "createdAt" Descending;
    BLOCKS_OF = COLLECTION_GROUP "blocks" ["uid"];
    OPEN_REPORTS = COLLECTION "reports" [] by "createdAt" Ascending;
    REPORT_BY_ID = COLLECTION "reports" ["id"];
    REPORTS_BY = COLLECTION "reports" ["reporterUid"];
    REPORTS_ABOUT = COLLECTION "reports" ["subjectUid"];
    ACCOUNTS_BY_LEDGER_KEY = COLLECTION "users" has "ledgerKeys" [];
    GROUPS_OWNED = COLLECTION "groups" ["ownerUid"];
    SUBSCRIPTIONS_HELD = COLLECTION "subscriptions" ["holder"];
    CLAIMS_OF = COLLECTION "claims" ["record"];
    DUE_JOBS = COLLECTION "jobs" ["sweep"] by "dueAt" Ascending;
    FAILING_JOBS = COLLECTION "jobs" ["sweep"] by "failures" Descending;
    JOBS_NAMING = COLLECTION "jobs" has "people" [];
    LIMITS = COLLECTION "limits" [];
    WISHES_WAITING = COLLECTION "wishes" ["queue"];
    WISHES_NAMING = COLLECTION "wishes" has "people" [];
    EVERY_ACCOUNT = COLLECTION "users" [];
    EVERY_GROUP = COLLECTION "groups" [];
    EVERY_OFFER = COLLECTION "offers" [];
    EVERY_SUBSCRIPTION = COLLECTION "subscriptions" [];
    SUBSCRIPTIONS_AT = COLLECTION "subscriptions" ["reference.store"];
    RIDES_BY_END = COLLECTION "rides" [] by "endAt" Descending;
    EVERY_SEAT = COLLECTION_GROUP "seats" [] by "uid" Ascending;
}

/// A query for each collection whose derived fields the backfill fills in.
pub(crate) const BACKFILLS: &[&Shape] = &[EVERY_ACCOUNT, EVERY_GROUP, EVERY_OFFER, EVERY_SEAT];
