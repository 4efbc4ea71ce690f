use octane_policy::messages::{self, NoticeKind, Variant};
use octane_policy::rides::RideField;
use octane_policy::values::NoticeId;
use octane_policy::{GroupId, OfferId, RideId, Time, Uid};
use octane_store::documents::InboxNotice;
use octane_store::{Path, Work, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::views::{account_if_visible, person_reads};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks::{self, Blocks};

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
    /// That person's current name. Absent if they are hidden from the caller.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The ride's or the group's name when the notice was made.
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
    fn of(InboxNotice { id, created_at, read, notice }: InboxNotice, name: Option<String>) -> Self {
        let messages::Notice {
            kind,
            message,
            deadline,
            ride_id,
            group_id,
            offer_id,
            uid,
            title,
            group_title,
            variant,
            changed,
            ..
        } = notice;
        Self {
            id,
            kind,
            message,
            created_at,
            read,
            deadline,
            ride_id,
            group_id,
            offer_id,
            uid,
            name,
            title,
            group_title,
            variant,
            changed,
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
        let blocks = Blocks::loaded(call.work, call.uid)?;
        let reads = |row: &InboxNotice| row.notice.uid.iter().flat_map(|uid| person_reads(&blocks, uid)).collect();
        let show = |work: &Work, row: InboxNotice| {
            let person =
                row.notice.uid.as_ref().map(|uid| account_if_visible(work, &blocks, uid)).transpose()?.flatten();
            Ok(Some(Notice::of(row, person.and_then(|person| person.name))))
        };
        let paging = call.paging(self.page_size, self.page_token);
        paging.joined(call.work, queries::inbox(call.uid).passing_over_newer(), reads, show).await
    }
}
