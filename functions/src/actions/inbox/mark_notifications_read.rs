use octane_policy::Refuse;
use octane_policy::limits::NOTICES_MARKED_AT_ONCE;
use octane_policy::values::NoticeId;
use octane_store::keys;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable, ReadBudget};

/// Marks up to 200 of the caller's notices as read. Unknown ids are ignored.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct MarkNotificationsRead {
    #[schemars(length(max = NOTICES_MARKED_AT_ONCE))]
    ids: Vec<NoticeId>,
}

impl Callable for MarkNotificationsRead {
    const NAME: &str = "mark-notifications-read";
    const READ_BUDGET: ReadBudget = ReadBudget::PerId("ids");
    type Output = Empty;

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        Refuse::TooManyNoticeIds.unless(self.ids.len() <= NOTICES_MARKED_AT_ONCE)?;
        for mut notice in call.work.peek_all(self.ids.iter().map(|id| keys::notice(call.uid, id)).collect()).await? {
            notice.read = true;
            call.work.put(&keys::notice(call.uid, &notice.id), &notice)?;
        }
        Ok(Empty {})
    }
}
