use octane_policy::GroupId;
use octane_policy::groups::{GroupRole, Membership, Standing};
use octane_policy::transfers::Prospects;
use octane_policy::visibility::{Person, Visibility};
use octane_store::{Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes;

/// The group's members. For members only.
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
    /// Whether the caller has blocked this member.
    blocked: bool,
    /// For the owner alone.
    #[serde(flatten)]
    prospects: Option<Prospects>,
}

impl Callable for ListMembers {
    const NAME: &str = "list-members";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Member>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads_for_visitor(&self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let scene = call.open_group(&self.group_id, None).await?;
        scene.may_list_members()?;
        let reads = |member: &Membership| vec![keys::account(&member.uid).path];
        let show = |work: &Work, gate: Visibility, membership: Membership| {
            Ok(work.loaded(&keys::account(&membership.uid))?.and_then(|member| {
                Some(Member {
                    person: gate.member(&scene, &member, &membership)?,
                    blocked: gate.has_blocked(&scene.caller.uid, &member.uid),
                    prospects: scene.prospects_of(&member, &membership),
                    role: scene.group.role_of(&member, &membership, scene.now)?,
                })
            }))
        };
        let paging = call.paging(self.page_size, self.page_token);
        let query = queries::members_standing(&self.group_id, Standing::Member);
        paging.joined(call.work, query, reads, show).await
    }
}
