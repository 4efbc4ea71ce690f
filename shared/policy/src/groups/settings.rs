//! The settings that are the owner's alone to change, and what they leave to admins.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Group;
use crate::{Decision, Refuse};

/// The settings that only a group's owner can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct OwnerSettings {
    pub invites_enabled: bool,
    pub admins_can_change_name: bool,
    pub admins_can_change_description: bool,
    /// Whether admins can change the group's type, its base location, `requireApproval` and `membersCanCreateRides`.
    pub admins_can_change_settings: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct OwnerSettingChanges {
    pub invites_enabled: Option<bool>,
    pub admins_can_change_name: Option<bool>,
    pub admins_can_change_description: Option<bool>,
    pub admins_can_change_settings: Option<bool>,
}

impl Default for OwnerSettings {
    fn default() -> Self {
        Self {
            invites_enabled: true,
            admins_can_change_name: true,
            admins_can_change_description: true,
            admins_can_change_settings: true,
        }
    }
}

impl OwnerSettings {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn with(self, changes: OwnerSettingChanges) -> Self {
        Self {
            invites_enabled: changes.invites_enabled.unwrap_or(self.invites_enabled),
            admins_can_change_name: changes.admins_can_change_name.unwrap_or(self.admins_can_change_name),
            admins_can_change_description: changes
                .admins_can_change_description
                .unwrap_or(self.admins_can_change_description),
            admins_can_change_settings: changes.admins_can_change_settings.unwrap_or(self.admins_can_change_settings),
        }
    }
}

impl Group {
    /// Checks that an admin may make these changes. Only fields that differ count, because an app's form sends every
    /// field back.
    pub(super) fn check_admin_changes(&self, changed: &Self) -> Decision {
        let allowed = self.owner_settings;
        let same_settings =
            (self.kind, &self.base_location, self.settings) == (changed.kind, &changed.base_location, changed.settings);
        Refuse::OnlyOwnerChangesSetting.unless(changed.owner_settings == allowed)?;
        Refuse::OnlyOwnerChangesName.unless(allowed.admins_can_change_name || changed.name == self.name)?;
        Refuse::OnlyOwnerChangesDescription
            .unless(allowed.admins_can_change_description || changed.description == self.description)?;
        Refuse::OnlyOwnerChangesSetup.unless(allowed.admins_can_change_settings || same_settings)
    }
}
