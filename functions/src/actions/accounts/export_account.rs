use octane_policy::accounts::Gate;
use octane_store::Cursor;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::exported::{self, Record};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken, Paging};
use crate::call::{Call, Callable, ReadBudget, page_tokens};

/// Everything that is held about the caller, in any status. It leaves out others' blocks, reports and positions, who
/// acted and operators' notes, tokens, and the ledger's keys.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ExportAccount {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Default, Serialize, Deserialize)]
struct Place {
    section: usize,
    after: Option<Cursor>,
}

impl Callable for ExportAccount {
    const NAME: &str = "export-account";
    const GATE: Gate = Gate::AnyStatus;
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Record>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let (paging, caller) = (call.paging(self.page_size, self.page_token), call.caller()?);
        let scope = format!("export {}", caller.uid);
        let mut place: Option<Place> = Some(paging.position(&scope, |_| None).await?.unwrap_or_default());
        let mut items = Vec::new();
        while let Some(Place { section, after }) =
            place.take_if(|_| items.len() < paging.size && Paging::reads_left(call.work) > 1)
        {
            let limit = (paging.size - items.len()).min(Paging::reads_left(call.work));
            let Some((records, resume)) = exported::section(section, call.work, &caller, after, limit).await? else {
                break;
            };
            items.extend(records);
            place = Some(Place { section: section + usize::from(resume.is_none()), after: resume });
        }
        let next_page_token = match place {
            Some(place) => Some(page_tokens::seal(call.app, &scope, &place).await?),
            None => None,
        };
        Ok(Page { items, next_page_token })
    }
}
