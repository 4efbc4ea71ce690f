use std::collections::BTreeMap;

use octane_policy::accounts::Gate;
use octane_policy::permissions::{ACCOUNT_ACTIONS, AccountFacts, Action, AssetFacts, GROUP_ACTIONS, RIDE_ACTIONS};
use octane_policy::{Asset, Decision, GroupId, Reason, Refusal, Refuse, RideId};
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::rides::detach_ride::{self, DetachRide};
use crate::app::error::{Error, Result};
use crate::call::args::{self, TypedInviteCode};
use crate::call::{Call, Callable};
use crate::scenes;

/// Says what the caller may do with their account, a ride or a group, so that an app need not repeat any rule. Each
/// answer assumes valid arguments. `rsvp` is the answer for `yes`; `rsvp-maybe` and `rsvp-no` are listed separately.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GetPermissions {
    ride_id: Option<RideId>,
    group_id: Option<GroupId>,
    /// Can be given with `groupId` or instead of it.
    invite_code: Option<TypedInviteCode>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Permissions {
    actions: BTreeMap<&'static str, Permission>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Permission {
    allowed: bool,
    reason: Option<Reason>,
    upsell: bool,
}

impl Callable for GetPermissions {
    const NAME: &str = "get-permissions";
    const GATE: Gate = Gate::AnyStatus;
    const REMEMBERED: bool = false;
    const FINDS_GROUP_BY_CODE: bool = true;
    type Output = Permissions;

    fn reads(&self, call: &Call) -> Vec<Path> {
        match (&self.ride_id, self.group_id.as_ref().or(call.invited_to)) {
            (Some(id), _) => scenes::ride::reads_for_visitor(id, call.uid),
            (None, Some(id)) => scenes::group::reads_for_visitor(id, call.uid),
            (None, None) => vec![keys::search_log(call.uid).path],
        }
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Permissions> {
        let active = Gate::Active.admit(call.account.as_ref(), call.operator);
        // A caller who is not active learns nothing of an asset, not even whether it exists.
        let decisions = match (args::asset(&self.ride_id, &self.group_id)?, active) {
            (Some(Asset::Ride(_)), _) if self.invite_code.is_some() => {
                return Err(Refuse::GivenWithRideId { field: "inviteCode" }.into());
            }
            (_, Err(refusal)) if self.invite_code.is_some() => refuse_all(GROUP_ACTIONS, &refusal),
            (_, Ok(())) if self.invite_code.is_some() => {
                for_invited(call, self.group_id.as_ref(), self.invite_code.as_deref()).await?
            }
            (None, _) => for_account(call)?,
            (Some(Asset::Ride(_)), Err(refusal)) => {
                [refuse_all(RIDE_ACTIONS, &refusal), vec![(DetachRide::NAME, Err(refusal))]].concat()
            }
            (Some(Asset::Group(_)), Err(refusal)) => refuse_all(GROUP_ACTIONS, &refusal),
            (Some(Asset::Ride(id)), Ok(())) => {
                let scene = call.open_ride(&id).await?;
                let offer = scenes::offer::find(call.work, scene.ride.offer_id.as_ref()).await?;
                let detach =
                    decision(detach_ride::open(call, &id).await)?.and_then(|(group, _)| group.may_administer());
                [decide_all(RIDE_ACTIONS, &AssetFacts { scene, offer }), vec![(DetachRide::NAME, detach)]].concat()
            }
            (Some(Asset::Group(id)), Ok(())) => for_group(call, &id).await?,
        };
        Ok(Permissions { actions: decisions.into_iter().map(|(name, decision)| (name, decision.into())).collect() })
    }
}

type Decisions = Vec<(&'static str, Decision)>;

/// Separates a refusal, which is an answer here, from a failure.
fn decision<T>(outcome: Result<T>) -> Result<Decision<T>> {
    match outcome {
        Err(Error::Refused(refusal)) => Ok(Err(refusal)),
        outcome => outcome.map(Ok),
    }
}

fn decide_all<Facts>(actions: &[Action<Facts>], facts: &Facts) -> Decisions {
    actions.iter().map(|(name, check)| (*name, check(facts))).collect()
}

fn refuse_all<Facts>(actions: &[Action<Facts>], refusal: &Refusal) -> Decisions {
    actions.iter().map(|(name, _)| (*name, Err(refusal.clone()))).collect()
}

fn has<Facts>(actions: &[Action<Facts>], name: &str) -> bool {
    actions.iter().any(|(action, _)| *action == name)
}

/// Only `get-group` and `join-group` take an invite code. The other actions are decided as if there were no code.
async fn for_invited(call: &mut Call<'_>, id: Option<&GroupId>, code: Option<&str>) -> Result<Decisions> {
    let scene = match (decision(call.open_invited(id, code).await)?, id) {
        (Ok(scene), _) => scene,
        (Err(_), Some(id)) => return for_group(call, id).await,
        (Err(hidden), None) => return Err(hidden.into()),
    };
    let others =
        decision(for_group(call, &scene.group.id).await)?.unwrap_or_else(|hidden| refuse_all(GROUP_ACTIONS, &hidden));
    // These two come last, so they replace the entries of the same name in `others`.
    Ok([others, vec![("get-group", scene.may_read()), ("join-group", scene.may_join().map(drop))]].concat())
}

async fn for_group(call: &mut Call<'_>, id: &GroupId) -> Result<Decisions> {
    let caller = call.caller()?;
    let scene = match decision(call.open_group(id, None).await)? {
        Ok(scene) => scene,
        // Someone who asked to join a private group can take that back, and do nothing else there.
        Err(hidden) => {
            let cancel = scenes::group::open_to_cancel_request(call.work, caller, id).await?.may_cancel_request();
            let others =
                refuse_all(GROUP_ACTIONS, &hidden).into_iter().filter(|(name, _)| *name != "cancel-join-request");
            return Ok(others.chain([("cancel-join-request", cancel)]).collect());
        }
    };
    let offer = scenes::offer::find(call.work, scene.book.offer_id.as_ref()).await?;
    Ok(decide_all(GROUP_ACTIONS, &AssetFacts { scene, offer }))
}

/// Decides every function that needs no ride or group: first its gate, then its own check if it has one.
fn for_account(call: &Call) -> Result<Decisions> {
    let searches = call.work.loaded(&keys::search_log(call.uid))?.unwrap_or_default();
    let facts = AccountFacts { account: call.caller()?, searches, now: call.now() };
    let gates = call.app.gates.iter().copied().chain([("become-admin", Gate::Active)]);
    let applies = |name| {
        has(ACCOUNT_ACTIONS, name) || !(name == DetachRide::NAME || has(RIDE_ACTIONS, name) || has(GROUP_ACTIONS, name))
    };
    let decide = |name, gate: Gate| {
        gate.admit(Some(&facts.account), call.operator)?;
        match ACCOUNT_ACTIONS.iter().find(|(action, _)| *action == name) {
            Some((_, check)) => check(&facts),
            None => Ok(()),
        }
    };
    Ok(gates.filter(|(name, _)| applies(name)).map(|(name, gate)| (name, decide(name, gate))).collect())
}

impl From<Decision> for Permission {
    fn from(decision: Decision) -> Self {
        match decision {
            Ok(()) => Self { allowed: true, reason: None, upsell: false },
            Err(refusal) => Self { allowed: false, reason: Some(refusal.reason), upsell: refusal.upsell },
        }
    }
}
