use octane_policy::messages::{NoticeKind, Variant};
use octane_policy::rides::RideField;
use octane_policy::values::NoticeId;
use octane_policy::visibility::{NoticeWords, Visibility};
use octane_policy::{GroupId, OfferId, RideId, Time, Uid};
use octane_store::documents::InboxNotice;
use octane_store::{Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks;

/// The caller's notices, newest first.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListNotifications {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Notice {
    id: NoticeId,
    kind: NoticeKind,
    message: String,
    created_at: Time,
    read: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ride_id: Option<RideId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group_id: Option<GroupId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offer_id: Option<OfferId>,
    /// The other person concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    uid: Option<Uid>,
    /// That person's current name. Absent if they are hidden from the caller, or the caller has blocked them.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The ride's or the group's name when the notice was made. Absent if the caller could not be told it.
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    /// The name of the group that a ride has left.
    #[serde(skip_serializing_if = "Option::is_none")]
    group_title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<Variant>,
    /// What an update changed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    changed: Vec<RideField>,
}

impl Notice {
    fn of(InboxNotice { id, created_at, read, notice }: InboxNotice, words: NoticeWords) -> Self {
        Self {
            id,
            kind: notice.kind,
            message: words.message,
            created_at,
            read,
            deadline: notice.deadline,
            ride_id: notice.ride_id,
            group_id: notice.group_id,
            offer_id: notice.offer_id,
            uid: notice.uid,
            name: words.name,
            title: words.title,
            group_title: words.group_title,
            variant: notice.variant,
            changed: notice.changed,
        }
    }
}

impl Callable for ListNotifications {
    const NAME: &str = "list-notifications";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Notice>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![blocks::summary(call.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let reads = |row: &InboxNotice| row.notice.uid.iter().map(|uid| keys::account(uid).path).collect();
        let show = |work: &Work, gate: Visibility, row: InboxNotice| {
            let named = row.notice.uid.as_ref().map(|uid| work.loaded(&keys::account(uid))).transpose()?.flatten();
            let words = gate.stored_notice(call.uid, &row.notice, named.as_ref());
            Ok(Some(Notice::of(row, words)))
        };
        let paging = call.paging(self.page_size, self.page_token);
        paging.joined(call.work, queries::inbox(call.uid).passing_over_newer(), reads, show).await
    }
}
