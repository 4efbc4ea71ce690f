use octane_policy::ids::NoticeId;
use octane_policy::notices::NoticeKind;
use octane_policy::{GroupId, OfferId, RideId, Time, Uid};
use octane_store::documents::InboxNotice;
use octane_store::queries;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable};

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
}

impl From<InboxNotice> for Notice {
    fn from(InboxNotice { id, created_at, read, notice }: InboxNotice) -> Self {
        let octane_policy::notices::Notice { kind, message, deadline, ride_id, group_id, offer_id, uid, .. } = notice;
        Self { id, kind, message, created_at, read, deadline, ride_id, group_id, offer_id, uid }
    }
}

impl Callable for ListNotifications {
    const NAME: &str = "list-notifications";
    const REMEMBERED: bool = false;
    type Output = Page<Notice>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        call.paging(self.page_size, self.page_token)
            .rows(call.work, queries::inbox(call.uid).passing_over_newer(), |notice| Some(notice.into()))
            .await
    }
}
