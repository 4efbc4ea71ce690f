//! Reports of a user, a ride or a group. Only operators read them, and one is kept only while it is open.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::accounts::{Ban, LedgerEntry};
use crate::effects::{AuditEntry, AuditKind, Task};
use crate::groups::Group;
use crate::rides::Ride;
use crate::values::{LedgerKey, ReportId};
use crate::{Account, Asset, Decision, Effect, Effects, Refuse, Time, Uid};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ReportReason {
    Spam,
    Harassment,
    Unsafe,
    Inappropriate,
    Other,
}

/// A copy of the reported text as it was at the time of the report, since its author can change it later.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Words {
    /// The user's or the group's name, or the ride's title.
    pub name: Option<String>,
    pub description: Option<String>,
    /// The names of the ride's places, or of the group's base location.
    pub places: Vec<String>,
}

/// An open report of a user, a ride or a group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub id: ReportId,
    pub created_at: Time,
    pub reason: ReportReason,
    pub note: Option<String>,
    /// Who made the report. Absent once their account has been purged.
    pub reporter_uid: Option<Uid>,
    /// The user reported, or the asset's owner. Absent once they have been purged.
    pub subject_uid: Option<Uid>,
    /// The reported user's ledger keys, so that they can still be banned after deleting their account.
    pub ledger_keys: Vec<LedgerKey>,
    pub asset: Option<Asset>,
    pub words: Words,
    /// The reporter could not see the words when they made the report, so their export leaves them out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub words_hidden: bool,
}

/// What is being reported. The calling code has checked that the reporter can see it.
#[derive(Clone, Copy, Debug)]
pub enum Reported<'a> {
    User,
    Ride(&'a Ride),
    Group(&'a Group),
}

/// A report as its reporter submits it, before it is filed.
#[derive(Clone, Debug)]
pub struct Complaint {
    pub id: ReportId,
    pub reporter: Uid,
    pub reason: ReportReason,
    pub note: Option<String>,
}

impl Complaint {
    /// Makes the report and alerts the operators. `subject` is the user reported, or the asset's owner.
    pub fn file(self, reported: Reported, subject: Option<&Account>, now: Time) -> Decision<(Report, Effects)> {
        let (asset, name, description, places) = match reported {
            Reported::User => {
                let person = subject.ok_or_else(Account::missing)?;
                Refuse::UidIsOwn.unless(person.uid != self.reporter)?;
                (None, person.name.as_ref(), None, Vec::new())
            }
            Reported::Ride(ride) => {
                let places = [&ride.origin].into_iter().chain(&ride.stops).chain([&ride.destination]).collect();
                (Some(ride.label().asset), Some(&ride.title), Some(&ride.description), places)
            }
            Reported::Group(group) => {
                (Some(group.label().asset), Some(&group.name), Some(&group.description), vec![&group.base_location])
            }
        };
        let places = places.into_iter().map(|place| place.name.clone()).collect();
        let report = Report {
            id: self.id,
            created_at: now,
            reason: self.reason,
            note: self.note,
            reporter_uid: Some(self.reporter.clone()),
            subject_uid: subject.map(|person| person.uid.clone()),
            ledger_keys: subject.map(|person| person.ledger_keys.clone()).unwrap_or_default(),
            asset,
            words: Words { name: name.cloned(), description: description.cloned(), places },
            words_hidden: false,
        };
        let entry = AuditKind::Reported.because(format!("Report {} was made.", report.id));
        let mut effects = report.audit_subject(entry.done_by(&self.reporter));
        effects.run(Task::AlertOperators { report_id: report.id.clone() });
        Ok((report, effects))
    }
}

impl Report {
    /// Records that an operator has resolved the report. The calling code deletes the report.
    pub fn resolve(&self, operator: &Uid, note: Option<String>) -> Effects {
        let entry = AuditKind::ReportResolved.because(format!("An operator resolved report {}.", self.id));
        self.audit_subject(AuditEntry { note, ..entry.done_by(operator) })
    }

    /// Bans the reported user. A stricter ban that they already have stays. `accounts` are those that have any of the
    /// report's ledger keys, and `ledger` holds the entries under those keys.
    pub fn ban(
        &self,
        accounts: &mut [Account],
        ledger: &[LedgerEntry],
        operator: &Uid,
        note: Option<&str>,
        now: Time,
    ) -> Effects {
        let ban = ledger.iter().map(|entry| entry.ban).fold(Some(Ban::Banned), Ord::max);
        let mut effects = Effects::none();
        effects.push(Effect::LedgerBan(self.ledger_keys.clone(), ban));
        for account in accounts {
            effects.merge(account.set_ban(ban.max(account.ban), operator, note.map(str::to_owned), now));
        }
        effects
    }

    /// Takes a user who is being purged off the report.
    pub fn forget(&mut self, user: &Account) {
        self.reporter_uid.take_if(|reporter| *reporter == user.uid);
        if self.subject_uid.take_if(|subject| *subject == user.uid).is_some() {
            self.ledger_keys = user.ledger_keys.clone();
            // In a report of a ride or a group, the name is the asset's and not the user's.
            if self.asset.is_none() {
                self.words.name = None;
            }
        }
    }

    fn audit_subject(&self, entry: AuditEntry) -> Effects {
        let mut effects = Effects::none();
        let Some(subject) = &self.subject_uid else { return effects };
        let entry = match &self.asset {
            Some(asset) => entry.about_asset(asset),
            None => entry,
        };
        effects.audit(subject, entry);
        effects
    }
}
