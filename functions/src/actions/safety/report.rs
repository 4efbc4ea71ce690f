use octane_policy::safety::{Complaint, ReportReason, Reported};
use octane_policy::values::ReportId;
use octane_policy::{Asset, GroupId, Refuse, RideId, Uid};
use octane_store::{Path, keys, random};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::args::{self, AnyCase, Description, TypedInviteCode};
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Reports a user, or a ride or group that the caller can see, by its invite code too. The report keeps a copy of the
/// reported text. The person reported never learns who reported them. Repeating a report that is still open does
/// nothing.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct MakeReport {
    uid: Option<Uid>,
    ride_id: Option<RideId>,
    group_id: Option<GroupId>,
    /// For a private group. It can be given with `groupId` or instead of it.
    invite_code: Option<TypedInviteCode>,
    reason: AnyCase<ReportReason>,
    note: Option<Description>,
}

impl Callable for MakeReport {
    const NAME: &str = "report";
    const FINDS_GROUP_BY_CODE: bool = true;
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        match (&self.ride_id, self.group_id.as_ref().or(call.invited_to)) {
            (Some(id), _) => scenes::ride::reads_for_visitor(id, call.uid),
            (None, Some(id)) => scenes::group::reads_for_visitor(id, call.uid),
            (None, None) => vec![blocks::summary(call.uid)],
        }
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let (ride, group);
        let code = self.invite_code.as_deref();
        let (reported, path, subject) = match (&self.uid, args::asset(&self.ride_id, &self.group_id)?, code) {
            (Some(uid), None, None) => (Reported::User, keys::account(uid).path, Some(uid)),
            (None, Some(Asset::Ride(_)), Some(_)) => return Err(Refuse::GivenWithRideId { field: "inviteCode" }.into()),
            (None, Some(Asset::Ride(id)), None) => {
                ride = call.open_ride(&id).await?.ride.clone();
                // The report only copies the ride's text. A guard would make it conflict with every RSVP.
                call.work.release(&keys::ride(&id));
                (Reported::Ride(&ride), keys::ride(&id).path, ride.owner_uid.as_ref())
            }
            (None, Some(Asset::Group(_)), _) | (None, None, Some(_)) => {
                group = call.open_invited(self.group_id.as_ref(), code).await?.group.clone();
                call.work.release(&keys::group(&group.id));
                call.work.release(&keys::group_book(&group.id));
                (Reported::Group(&group), keys::group(&group.id).path, Some(&group.owner_uid))
            }
            _ => return Err(Refuse::OneReportSubject.into()),
        };
        let key = keys::report(call.uid, &path);
        call.work.load(subject.iter().map(|uid| keys::account(uid).path).chain([key.path.clone()]).collect()).await?;
        let subject = super::target_account(call.work, subject).await?;
        let id = ReportId::new(random::entropy());
        let note = self.note.map(|note| note.0);
        let complaint = Complaint { id, reporter: call.uid.clone(), reason: self.reason.0, note };
        let (report, effects) = call
            .work
            .consult(|work, gate| gate.file_report(complaint.clone(), reported, subject.as_ref(), work.now()))
            .await??;
        if call.work.loaded(&key)?.is_none() {
            call.work.put(&key, &report)?;
            call.work.apply(effects)?;
        }
        Ok(Empty {})
    }
}
