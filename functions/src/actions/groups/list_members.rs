use octane_policy::GroupId;
use octane_policy::groups::{GroupRole, Membership, Standing};
use octane_store::{Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::views::{Person, listed};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable};
use crate::scenes;

/// For members only.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListMembers {
    group_id: GroupId,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Member {
    #[serde(flatten)]
    person: Person,
    role: GroupRole,
}

impl Callable for ListMembers {
    const NAME: &str = "list-members";
    const REMEMBERED: bool = false;
    type Output = Page<Member>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads(&self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let scene = call.open_group(&self.group_id, None).await?;
        scene.may_list_members()?;
        let show = |work: &Work, membership: Membership| {
            Ok(listed(work, &membership.uid)?.and_then(|member| {
                Some(Member {
                    person: Person::of(&member),
                    role: scene.group.role_of(&member, &membership, scene.now)?,
                })
            }))
        };
        let (paging, query) =
            (call.paging(self.page_size, self.page_token), queries::members_standing(&self.group_id, Standing::Member));
        paging.joined(call.work, query, |membership| vec![keys::account(&membership.uid).path], show).await
    }
}
