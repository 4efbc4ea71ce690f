//! The answers of `get-permissions`. They come from the same checks that the actions run.
//!
//! Each answer assumes valid arguments. Any person named is taken to be eligible, and Start is taken to have precise
//! location and a confirmed RSVP.

use crate::groups::GroupScene;
use crate::rides::{Ride, RideScene, Rsvp, StartRequest};
use crate::social::SearchLog;
use crate::transfers::{Offer, OfferScene};
use crate::{Account, Decision, Refuse, Time, Uid};

/// An action's name, and the check that predicts it from `Facts`.
pub type Action<Facts> = (&'static str, fn(&Facts) -> Decision);

/// What the checks in [`ACCOUNT_ACTIONS`] need to know.
pub struct AccountFacts {
    pub account: Account,
    pub searches: SearchLog,
    pub now: Time,
}

/// A ride's or a group's scene, with the offer that the asset points to.
pub struct AssetFacts<Scene> {
    pub scene: Scene,
    pub offer: Option<OfferScene>,
}

impl<Scene> AssetFacts<Scene> {
    fn on_offer(&self, caller: &Account, check: fn(&OfferScene, &Uid) -> Decision) -> Decision {
        check(self.offer.as_ref().ok_or_else(Offer::missing)?, &caller.uid)
    }
}

/// The actions of an account that have a check besides the status gate, or that can also apply to a ride or a group.
pub const ACCOUNT_ACTIONS: &[Action<AccountFacts>] = &[
    ("create-ride", |facts| facts.account.may_create_ride(facts.now)),
    ("create-group", |facts| facts.account.may_create_group(facts.now)),
    ("request-account-deletion", |facts| facts.account.may_request_deletion(facts.now)),
    ("cancel-account-deletion", |facts| facts.account.may_cancel_deletion(facts.now)),
    ("list-rides", |_| Ok(())),
    ("report", |_| Ok(())),
    ("search-users", |facts| facts.searches.may_search(facts.now)),
    ("become-admin", |facts| facts.account.may_become_admin(facts.now)),
];

/// The actions on a ride.
pub const RIDE_ACTIONS: &[Action<AssetFacts<RideScene>>] = &[
    ("get-ride", |facts| facts.scene.may_read()),
    ("list-participants", |facts| facts.scene.may_list_riders()),
    ("list-rsvp-requests", |facts| facts.scene.may_list_outsiders()),
    ("decide-rsvp", |facts| facts.scene.may_decide_rsvp()),
    ("remove-participant", |facts| facts.scene.may_remove_rider()),
    ("list-barred", |facts| facts.scene.may_list_outsiders()),
    ("readmit", |facts| facts.scene.may_readmit()),
    ("report", |_| Ok(())),
    ("update-ride", |facts| facts.scene.may_update()),
    ("delete-ride", |facts| facts.scene.may_delete()),
    ("rsvp", |facts| facts.scene.may_rsvp(Rsvp::Yes)),
    ("rsvp-maybe", |facts| facts.scene.may_rsvp(Rsvp::Maybe)),
    ("rsvp-no", |facts| facts.scene.may_rsvp(Rsvp::No)),
    ("set-ride-admin", |facts| facts.scene.may_set_admin()),
    ("start-ride", |facts| facts.scene.may_start(StartRequest { precise_location: true, confirm_yes: true })),
    ("join-intercom", |facts| may_join_intercom(&facts.scene)),
    ("offer-transfer", |facts| facts.scene.may_offer(facts.offer.as_ref())),
    ("accept-transfer", |facts| facts.on_offer(&facts.scene.caller, OfferScene::may_accept)),
    ("decline-transfer", |facts| facts.on_offer(&facts.scene.caller, OfferScene::may_decline)),
    ("cancel-transfer", |facts| facts.on_offer(&facts.scene.caller, OfferScene::may_cancel)),
    ("become-admin", |facts| facts.scene.may_become_admin()),
];

/// The actions on a group.
pub const GROUP_ACTIONS: &[Action<AssetFacts<GroupScene>>] = &[
    ("get-group", |facts| facts.scene.may_read()),
    ("update-group", |facts| facts.scene.may_administer()),
    ("delete-group", |facts| facts.scene.may_delete()),
    ("join-group", |facts| facts.scene.may_join().map(drop)),
    ("leave-group", |facts| facts.scene.may_leave()),
    ("cancel-join-request", |facts| facts.scene.may_cancel_request()),
    ("list-members", |facts| facts.scene.may_list_members()),
    ("list-join-requests", |facts| facts.scene.may_administer()),
    ("decide-join-request", |facts| facts.scene.may_administer()),
    ("set-group-admin", |facts| facts.scene.may_wind_down()),
    ("remove-member", |facts| facts.scene.may_administer()),
    ("list-barred", |facts| facts.scene.may_administer()),
    ("readmit", |facts| facts.scene.may_administer()),
    ("report", |_| Ok(())),
    ("regenerate-invite-code", |facts| facts.scene.may_administer()),
    ("create-ride", |facts| facts.scene.may_create_ride()),
    ("list-rides", |facts| facts.scene.may_list_rides()),
    ("offer-transfer", |facts| facts.scene.may_offer(facts.offer.as_ref())),
    ("accept-transfer", |facts| facts.on_offer(&facts.scene.caller, OfferScene::may_accept)),
    ("decline-transfer", |facts| facts.on_offer(&facts.scene.caller, OfferScene::may_decline)),
    ("cancel-transfer", |facts| facts.on_offer(&facts.scene.caller, OfferScene::may_cancel)),
    ("become-admin", |facts| facts.scene.may_become_admin()),
];

fn may_join_intercom(scene: &RideScene) -> Decision {
    intercom_while_riding(&scene.caller, &scene.ride, scene.now).ok_or(Refuse::NotRiding)?
}

/// The answer of `join-intercom`, if the caller has a running segment on the ride. It takes no scene, because someone
/// who leaves the ride's group loses sight of the ride but keeps their segment.
pub fn intercom_while_riding(caller: &Account, ride: &Ride, now: Time) -> Option<Decision> {
    let session = caller.session_on(&ride.id)?.clone().as_of(ride, now);
    session.is_active().then(|| session.may_join_intercom())
}
