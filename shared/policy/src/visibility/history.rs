//! What a user's export shows of their own records. It keeps what they could see at the time.
//!
//! Anyone can be barred in advance, so the record of a bar can name an asset that its user never saw.

use super::Visibility;
use crate::effects::{AuditEntry, AuditKind};
use crate::groups::{Membership, Standing};
use crate::rides::Seat;
use crate::safety::{Complaint, Report, Reported};
use crate::{Account, Decision, Effects, Time};

impl Seat {
    /// Whether the rider may be told which ride this is. Anyone who has answered had its id.
    pub fn may_name_ride(&self) -> bool {
        self.rsvp.is_some() || self.number.is_some()
    }
}

impl Membership {
    /// Whether the user may be told which group this is.
    pub fn may_name_group(&self) -> bool {
        self.standing != Standing::Outside || self.knew_group
    }
}

impl AuditEntry {
    /// The entry as its user may read it, if they may. Who acted and the operator's note are never theirs to see.
    pub fn for_its_user(self) -> Option<Self> {
        let anonymous = match self.kind {
            AuditKind::RiderRemoved => Some("Barred from a ride."),
            AuditKind::Barred => Some("Barred from a group."),
            AuditKind::Readmitted => Some("A bar was lifted."),
            _ => None,
        };
        let entry = match anonymous {
            Some(why) if !self.user_saw_asset => self.kind.because(why),
            _ => Self { by: None, note: None, ..self },
        };
        entry.kind.is_for_its_user().then_some(entry)
    }
}

impl Visibility<'_> {
    /// Runs [`Complaint::file`], and records whether the reporter could see the words that the report copies.
    pub fn file_report(
        self,
        complaint: Complaint,
        reported: Reported,
        subject: Option<&Account>,
        now: Time,
    ) -> Decision<(Report, Effects)> {
        let reporter = &complaint.reporter;
        let words_hidden = match reported {
            Reported::User => subject.and_then(|person| self.person(reporter, person)).is_none(),
            Reported::Ride(ride) => ride.is_withheld_from(reporter),
            Reported::Group(group) => group.is_withheld_from(reporter),
        };
        let (report, effects) = complaint.file(reported, subject, now)?;
        Ok((Report { words_hidden, ..report }, effects))
    }

    /// Whether the reporter may read the report's copy of the words. The copy of a name may be its owner's present one,
    /// so their block hides it.
    pub fn may_quote(self, report: &Report) -> bool {
        let people = report.subject_uid.as_ref().zip(report.reporter_uid.as_ref());
        let is_blocked = || people.is_some_and(|(subject, reporter)| self.has_blocked(subject, reporter));
        !report.words_hidden && (report.asset.is_some() || !is_blocked())
    }
}
