//! Every number in the policy. A message that quotes one takes it from here.

use crate::values::Span;

pub const FREE_SLOTS: u8 = 4;
pub const PENDING_RIDES_PER_OWNER: usize = 4;
pub const PENDING_RIDES_PER_GROUP: usize = 4;
pub const GROUPS_PER_OWNER: usize = 10;
pub const OPEN_JOIN_REQUESTS: u32 = 100;

pub const RIDE_START_PAST: Span = Span::minutes(5);
pub const RIDE_START_AHEAD: Span = Span::days(31);
pub const RIDE_LENGTH: Span = Span::hours(24);
pub const START_WINDOW_LEAD: Span = Span::hours(2);
pub const END_WARNING: Span = Span::minutes(30);
/// A removed rider is removed once more after this, when no token that they could come back with is left. LiveKit
/// renews a connected client's for 10 minutes.
pub const INTERCOM_TOKENS_EXPIRE: Span = Span::minutes(11);
/// How often a room is checked for someone who was found there when they should not have been.
pub const INTERCOM_PATROL: Span = Span::minutes(1);
pub const DEFAULT_RIDERS: u32 = 50;
pub const MOST_RIDERS: u32 = 1_000;
pub const STOPS: usize = 6;

pub const OFFER_LIFE: Span = Span::days(7);
/// How long a ride's recipient has to subscribe after losing eligibility.
pub const UPSELL_WINDOW: Span = Span::hours(24);

/// How long paid access outlasts the recorded expiry while a renewal may be on its way.
pub const RENEWAL_ALLOWANCE: Span = Span::hours(24);
/// How soon to ask again when a store has not settled a subscription that is past its time.
pub const RECHECK_INTERVAL: Span = Span::hours(1);
/// A live subscription is asked about again after this, plus its own share of [`WATCH_SPREAD`]. Together they leave a
/// day of the 30 for a backlog.
pub const WATCH_AFTER: Span = Span::days(20);
pub const WATCH_SPREAD: Span = Span::days(9);
/// How often the stores are asked while a lapse is open.
pub const LAPSE_WATCH: Span = Span::days(1);
/// How long a healthy store must go on not knowing a subscription before that counts as its end.
pub const FORGOTTEN_AFTER: Span = Span::days(30);
/// How long to go on asking about a purchase that a webhook named and its store has never known.
pub const UNSEEN_PURCHASE_WAIT: Span = Span::days(7);
/// How long a lapse waits for someone to sign in on the phone to which the purchase has moved.
pub const SIGN_IN_WAIT: Span = Span::hours(24);
pub const EXPIRY_NOTICE_LEAD: Span = Span::days(30);
/// A store that moves an expiry by no more than this has extended the period, not begun another.
pub const PERIOD_EXTENSION: Span = Span::days(7);
pub const HANDOFF: Span = Span::days(7);
pub const LAPSE_DELETION: Span = Span::days(30);
pub const ACCOUNT_DELETION_GRACE: Span = Span::days(7);

pub const BUDDY_REQUEST_LIFE: Span = Span::days(30);
pub const BUDDY_REQUESTS_PER_PERSON: u8 = 3;
pub const BLOCKS_PER_USER: u32 = 1_000;
pub const SEARCHES_PER_WINDOW: usize = 100;
pub const SEARCH_WINDOW: Span = Span::hours(1);

pub const NAME_CHARACTERS: usize = 100;
pub const PLACE_NAME_CHARACTERS: usize = 300;
pub const DESCRIPTION_CHARACTERS: usize = 500;

pub const DEFAULT_PAGE_SIZE: usize = 50;
pub const LARGEST_PAGE: u32 = 200;
pub const NOTICES_MARKED_AT_ONCE: usize = 200;
pub const PEOPLE_AT_ONCE: usize = 100;
pub const UNREAD_COUNTED: usize = 100;
pub const DEFAULT_RADIUS_KM: f64 = 50.0;

/// How long a `requestId` is remembered.
pub const RECEIPT_LIFE: Span = Span::hours(24);
/// How long a device that was offline can still learn why its segment ended.
pub const ENDED_SESSION_LIFE: Span = Span::days(30);
/// An older notice waits in the inbox without a push.
pub const PUSH_LIFE: Span = Span::days(7);
/// The most recently registered. Older tokens are nearly always of apps long since reinstalled.
pub const DEVICES_PUSHED: usize = 20;

/// An allowance that refills. Its whole state is one time: when it will be full again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    pub at_once: i32,
    pub then_every: Span,
}

/// So many in any hour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hourly(pub i32);

/// Calls that change something, for each user.
pub const CHANGES: Rate = Rate { at_once: 200, then_every: Span::seconds(1) };
/// Other calls, and `sync-session`.
pub const OTHER_CALLS: Rate = Rate { at_once: 600, then_every: Span::milliseconds(100) };
/// Look-ups that one user causes.
pub const STORE_LOOKUPS: Hourly = Hourly(30);
pub const PLACE_LOOKUPS: Hourly = Hourly(300);
/// Pushes to one person from the repeats of one request, offer, grant or update.
pub const REPEATED_PUSHES: Hourly = Hourly(10);

pub const REQUEST_TIME: Span = Span::seconds(25);
/// An attempt may read this many documents, and [`READS_PER_ITEM`] more for each item that it asks for.
pub const READS_PER_ATTEMPT: usize = 100;
pub const READS_PER_ITEM: usize = 5;
/// More than two instances' clocks ever differ by.
pub const CLOCK_SKEW: Span = Span::minutes(1);
