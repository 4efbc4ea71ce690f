//! Identifiers. Each is validated when it is made, so a malformed id never reaches a document path.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const LONGEST_ID: usize = 128;

/// Whether `text` can stand in a document path or a field name as it is.
pub fn is_plain(text: &str) -> bool {
    let reserved = text.starts_with("__") && text.ends_with("__");
    (1..=LONGEST_ID).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_')
        && !reserved
}

fn is_uid(text: &str) -> bool {
    (1..=LONGEST_ID).contains(&text.chars().count())
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident, $valid:path, $problem:expr) => {
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        $(#[$doc])*
        #[serde(try_from = "String")]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl TryFrom<String> for $name {
            type Error = &'static str;
            fn try_from(text: String) -> Result<Self, Self::Error> {
                if $valid(&text) { Ok(Self(text)) } else { Err($problem) }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str(&self.0)
            }
        }
    };
}

const NOT_PLAIN: &str = "must be an id of 1 to 128 letters, digits, '-' and '_', not wrapped in '__'";

id!(
    /// A Firebase user id: 1 to 128 characters of any kind.
    #[schemars(extend("minLength" = 1, "maxLength" = 128))]
    Uid, is_uid, "must be a user id of 1 to 128 characters"
);
id!(
    #[schemars(extend("pattern" = "^[A-Za-z0-9_-]{1,128}$"))]
    RideId,
    is_plain,
    NOT_PLAIN
);
id!(
    #[schemars(extend("pattern" = "^[A-Za-z0-9_-]{1,128}$"))]
    GroupId,
    is_plain,
    NOT_PLAIN
);
id!(
    #[schemars(extend("pattern" = "^[A-Za-z0-9_-]{1,128}$"))]
    OfferId,
    is_plain,
    NOT_PLAIN
);
id!(
    #[schemars(extend("pattern" = "^[A-Za-z0-9_-]{1,128}$"))]
    SessionId,
    is_plain,
    NOT_PLAIN
);
id!(
    #[schemars(extend("pattern" = "^[A-Za-z0-9_-]{1,128}$"))]
    NoticeId,
    is_plain,
    NOT_PLAIN
);
id!(
    #[schemars(extend("pattern" = "^[A-Za-z0-9_-]{1,128}$"))]
    ReportId,
    is_plain,
    NOT_PLAIN
);
id!(
    /// Names one store's subscription without revealing its purchase token.
    SubscriptionKey, is_plain, NOT_PLAIN
);
id!(
    /// A keyed hash of a UID or of a sign-in provider's identity.
    LedgerKey, is_plain, NOT_PLAIN
);

/// Random bits from which an id is made. The caller supplies them, because this crate has no side effects.
#[derive(Clone, Copy, Debug)]
pub struct Entropy(pub u128);

impl fmt::Display for Entropy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

macro_rules! from_entropy {
    ($($name:ident),*) => {$(
        impl $name {
            pub fn new(bits: Entropy) -> Self {
                Self(bits.to_string())
            }
        }
    )*};
}

from_entropy!(GroupId, OfferId, NoticeId, ReportId, SubscriptionKey, LedgerKey);

impl RideId {
    /// A group ride's id begins with its group's, so one read can fetch the ride and the caller's membership.
    pub fn new(group: Option<&GroupId>, entropy: Entropy) -> Self {
        Self(group.map_or_else(|| entropy.to_string(), |group| format!("{group}-{entropy}")))
    }

    /// The group in which the ride was created, whether or not it still exists.
    pub fn home_group(&self) -> Option<GroupId> {
        self.0.rsplit_once('-').and_then(|(group, _)| group.to_owned().try_into().ok())
    }
}

impl SessionId {
    /// A session's id includes its ride's id and whether the rider sees others, so that one read can fetch all that a
    /// sync needs. Both are only hints for what to read. Decisions use the stored session.
    pub fn new(ride: &RideId, sees_riders: bool, entropy: Entropy) -> Self {
        Self(format!("{ride}_{}{entropy}", if sees_riders { 's' } else { 'n' }))
    }

    pub fn ride_hint(&self) -> Option<RideId> {
        self.0.rsplit_once('_').and_then(|(ride, _)| ride.to_owned().try_into().ok())
    }

    pub fn sees_riders_hint(&self) -> bool {
        self.0.rsplit_once('_').is_some_and(|(_, rest)| rest.starts_with('s'))
    }
}

/// A ride or a group: something that has an owner.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Asset {
    Ride(RideId),
    Group(GroupId),
}

impl Asset {
    pub fn ride_id(&self) -> Option<&RideId> {
        match self {
            Self::Ride(id) => Some(id),
            Self::Group(_) => None,
        }
    }

    pub fn group_id(&self) -> Option<&GroupId> {
        match self {
            Self::Ride(_) => None,
            Self::Group(id) => Some(id),
        }
    }
}

/// An asset with the name by which a notice calls it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Label {
    pub asset: Asset,
    pub name: String,
}

impl Label {
    /// Leaves out the name of an asset that has been taken down. The name may be what was reported, so no notice may
    /// repeat it.
    pub(crate) fn new(asset: Asset, name: &str, taken_down: bool) -> Self {
        Self { asset, name: name.to_owned() }.named_if(!taken_down)
    }

    /// A name as it follows "ride" or "group" in a sentence.
    pub(crate) fn quoted(name: &str) -> String {
        format!(" “{name}”")
    }

    /// Leaves out the name unless the reader may learn it.
    pub(crate) fn named_if(self, may_name: bool) -> Self {
        if may_name { self } else { Self { name: String::new(), ..self } }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let kind = if self.asset.ride_id().is_some() { "ride" } else { "group" };
        if self.name.is_empty() {
            formatter.write_str(kind)
        } else {
            write!(formatter, "{kind}{}", Self::quoted(&self.name))
        }
    }
}
