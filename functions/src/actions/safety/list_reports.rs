use octane_policy::accounts::Gate;
use octane_policy::safety::{Report, ReportReason, Words};
use octane_policy::values::ReportId;
use octane_policy::{Asset, GroupId, RideId, Time, Uid};
use octane_store::queries;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};

/// The open reports, oldest first. Needs the custom claim `operator: true`.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListReports {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Report")]
pub struct ReportView {
    id: ReportId,
    created_at: Time,
    reason: ReportReason,
    note: Option<String>,
    /// Null once their account has been deleted.
    reporter_uid: Option<Uid>,
    /// The reported user, or the owner of the reported ride or group. Null once their account has been deleted.
    uid: Option<Uid>,
    ride_id: Option<RideId>,
    group_id: Option<GroupId>,
    words: Words,
}

#[expect(clippy::disallowed_fields, reason = "the reader is an operator")]
impl From<Report> for ReportView {
    fn from(Report { id, created_at, reason, note, reporter_uid, subject_uid, asset, words, .. }: Report) -> Self {
        let ride_id = asset.as_ref().and_then(Asset::ride_id).cloned();
        let group_id = asset.as_ref().and_then(Asset::group_id).cloned();
        Self { id, created_at, reason, note, reporter_uid, uid: subject_uid, ride_id, group_id, words }
    }
}

impl Callable for ListReports {
    const NAME: &str = "list-reports";
    const GATE: Gate = Gate::Operator;
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<ReportView>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        paging.rows(call.work, queries::open_reports(), |report| Some(report.into())).await
    }
}
