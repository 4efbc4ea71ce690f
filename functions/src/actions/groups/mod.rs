//! Groups and their members.

pub mod cancel_join_request;
pub mod create_group;
pub mod decide_join_request;
pub mod delete_group;
pub mod discover_groups;
pub mod get_group;
pub mod join_group;
pub mod leave_group;
pub mod list_groups;
pub mod list_join_requests;
pub mod list_members;
pub mod regenerate_invite_code;
pub mod remove_member;
pub mod set_group_admin;
pub mod update_group;
pub mod view;

use octane_policy::groups::OwnerSettingChanges;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct SettingsInput {
    /// New members need approval, even with an invite code. Off by default.
    require_approval: Option<bool>,
    /// Off by default, so that only the owner and admins can create rides.
    members_can_create_rides: Option<bool>,
    /// When off, no invite code works. This and the `adminsCan...` settings are on by default, and only the owner can
    /// change them.
    invites_enabled: Option<bool>,
    admins_can_change_name: Option<bool>,
    admins_can_change_description: Option<bool>,
    /// Whether admins can change the type, the base location, `requireApproval` and `membersCanCreateRides`.
    admins_can_change_settings: Option<bool>,
}

impl SettingsInput {
    fn owner_settings(&self) -> OwnerSettingChanges {
        OwnerSettingChanges {
            invites_enabled: self.invites_enabled,
            admins_can_change_name: self.admins_can_change_name,
            admins_can_change_description: self.admins_can_change_description,
            admins_can_change_settings: self.admins_can_change_settings,
        }
    }
}
