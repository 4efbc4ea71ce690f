//! What follows when a ride or a group is frozen, restored or deleted.

use crate::effects::{Audience, AuditKind, Task};
use crate::limits::{HANDOFF, LAPSE_DELETION};
use crate::messages::{Cause, NoticeKind, Variant, words};
use crate::values::Label;
use crate::{Account, Effects, Time, Uid};

/// Why an asset is deleted.
#[derive(Clone, Copy)]
pub(crate) enum Demise {
    ByOwner,
    WithAccount,
    ByLapse,
}

pub(crate) fn frozen(label: &Label, owner: &Uid, lapsed_at: Time, delete_at: Time) -> Effects {
    let notice = |message: String| {
        NoticeKind::AssetFrozen.saying(message).about(label).due(delete_at).caused_by(Cause::Subscription)
    };
    let mut effects = Effects::none();
    let advice = format!("Your {label} is frozen. Transfer it or subscribe again, or it will be deleted.");
    effects.notify(owner, notice(advice).worded(Variant::ForOwner));
    let news = format!("The {label} is frozen, because its owner's subscription ended.");
    effects.announce(label, Audience::Everyone, Some(owner), notice(news).worded(Variant::ForOthers));
    let handoff = words::span(HANDOFF);
    let why =
        format!("The {label} froze: the subscription lapsed at {lapsed_at} and it was not transferred in {handoff}.");
    effects.audit(owner, AuditKind::AssetFrozen.because(why).about(label));
    effects
}

pub(crate) fn restored(label: &Label, owner: &Uid, cause: Cause) -> Effects {
    let message = format!("The {label} is no longer frozen.");
    let mut effects = Effects::none();
    effects.audit(owner, AuditKind::AssetRestored.because(&message).about(label));
    let notice = NoticeKind::AssetRestored.saying(message).about(label).worded(Variant::Unfrozen).caused_by(cause);
    effects.announce(label, Audience::Everyone, None, notice);
    effects
}

/// The caller removes the owner's own seat or membership with the asset, so the clearing tells only the others.
pub(crate) fn deleted(label: Label, owner: &Account, demise: Demise) -> Effects {
    let lapse = words::span(LAPSE_DELETION);
    let (cause, variant, message) = match demise {
        Demise::ByOwner => {
            (Cause::Activity, Variant::ByOwner, format!("The {label} is gone, because its owner deleted it."))
        }
        Demise::WithAccount => (
            Cause::Activity,
            Variant::AccountDeleted,
            format!("The {label} is gone, because its owner's account was deleted."),
        ),
        Demise::ByLapse => (
            Cause::Subscription,
            Variant::Lapse,
            format!("The {label} is gone, because it was still frozen {lapse} after its owner's subscription ended."),
        ),
    };
    let notice = NoticeKind::AssetDeleted.saying(&message).about(&label).worded(variant).caused_by(cause);
    let mut effects = Effects::none();
    effects.audit(&owner.uid, AuditKind::AssetDeleted.because(message).about(&label));
    if cause == Cause::Subscription {
        effects.notify(&owner.uid, notice.clone());
    }
    effects.run(Task::ClearAsset { asset: label.asset, notice });
    effects
}
