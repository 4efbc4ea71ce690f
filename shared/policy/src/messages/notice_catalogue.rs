//! Every notice, with its English text. `docs/words.txt` is made from this.
//!
//! A notice's stable key is its kind and variant, which apps translate by. No text holds a person's name, because the
//! stored text would outlive their account.

use super::phrases::span;
use super::{Notice, NoticeKind, Variant};
use crate::limits;
use crate::values::Label;

/// An entry reads `Name { arguments } => Kind / Variant, "text", limit = value;`. The first argument is the ride or
/// group that the notice is about. The compiler checks that the text uses each argument and limit.
macro_rules! notices {
    ($(
        $name:ident $({ $asset:ident $(, $argument:ident: $type:ty)* })? => $kind:ident $(/ $variant:ident)?,
        $text:literal $(, $limit:ident = $value:expr)*;
    )+) => {
        /// One wording of a notice.
        #[derive(Clone, Copy)]
        pub(crate) enum NoticeText<'a> {
            $($name $({ $asset: &'a Label $(, $argument: $type)* })?,)+
        }

        impl NoticeText<'_> {
            pub(crate) fn notice(self) -> Notice {
                match self {$(
                    Self::$name $({ $asset $(, $argument)* })? => {
                        let text = format!($text $(, $asset = $asset $(, $argument = $argument)*)? $(, $limit = $value)*);
                        Notice::new(NoticeKind::$kind, notices!(@variant $($variant)?), text)$(.about($asset))?
                    }
                )+}
            }
        }

        /// One notice in each wording. Each argument holds its own name in braces.
        pub fn notice_catalogue() -> Vec<Notice> {
            vec![$(Notice::new(
                NoticeKind::$kind,
                notices!(@variant $($variant)?),
                format!($text $(, $asset = notices!(@name $asset) $(, $argument = notices!(@name $argument))*)? $(, $limit = $value)*),
            ),)+]
        }
    };
    (@variant) => { None };
    (@variant $variant:ident) => { Some(Variant::$variant) };
    (@name $argument:ident) => { concat!("{", stringify!($argument), "}") };
}

notices! {
    // Rides
    RideUpdated { asset, changed: &'a str } => RideUpdated, "The {asset} has changed: check its {changed}.";
    RideEndingExtendable { asset } => RideEnding / Extendable,
        "The {asset} ends soon, and navigation stops then. If riders are still on the road, it needs a later end time.";
    RideEndingAtLongest { asset } => RideEnding / AtLongest,
        "The {asset} ends soon, and navigation stops then. It cannot be made any longer.";
    RsvpRequested { asset } => RsvpRequested, "Someone asked to join the {asset}. You can approve or decline.";
    RsvpApproved { asset } => RsvpApproved, "You have a place in the {asset}.";
    ParticipantRemoved { asset } => ParticipantRemoved, "You were removed from the {asset}.";
    BlockedRiderJoined { asset } => BlockedRiderJoined,
        "Someone you blocked has joined the {asset}, and could see your position if you ride.";

    // Groups
    JoinRequested { asset } => JoinRequested, "Someone asked to join the {asset}. You can approve or decline.";
    JoinApproved { asset } => JoinApproved, "You are now a member of the {asset}.";
    MemberRemoved { asset } => MemberRemoved, "You were removed from the {asset}.";
    RideDetachedByGroup { asset, group: &'a Label } => RideDetached / ByGroup,
        "The {asset} has been taken out of the {group}. Only its riders can see it.";
    RideDetachedWithOwner { asset, group: &'a Label } => RideDetached / OwnerRemoved,
        "The {asset} is no longer part of the {group}, because its owner is no longer in the group. \
         Only its riders can see it.";
    OwnRideDetached { asset, group: &'a Label } => RideDetached / YouWereRemoved,
        "Your {asset} is no longer part of the {group}, because you are no longer in the group. \
         Only its riders can see it.";

    // Admins
    AdminGranted { asset } => AdminGranted / ByOwner, "The owner made you an admin of the {asset}.";
    AdminRevokedByOwner { asset } => AdminRevoked / ByOwner, "The owner removed you as admin of the {asset}.";
    AdminRevokedByLapse { asset } => AdminRevoked / Lapse,
        "You are no longer an admin of the {asset}, because your subscription ended.";
    AdminLost { asset } => AdminLost, "An admin of the {asset} lost the role, because their subscription ended.";

    // Transfers
    TransferOffered { asset } => TransferOffered, "The transfer of the {asset} to you awaits your answer.";
    TransferAccepted { asset } => TransferAccepted / ByRecipient, "The transfer of the {asset} was accepted.";
    TransferDeclined { asset } => TransferDeclined, "The transfer of the {asset} was declined.";
    TransferCancelled { asset } => TransferCancelled, "The transfer of the {asset} was cancelled.";
    TransferExpired { asset } => TransferExpired, "The transfer of the {asset} expired unanswered.";
    Reassigned { asset } => TransferAccepted / BySupport, "Support has made you the owner of the {asset}.";

    // A lapse
    LapsedWithNothingAtRisk => SubscriptionLapsed / NothingAtRisk,
        "Your subscription has ended. You can subscribe again at any time.";
    LapsedWithGroups => SubscriptionLapsed / GroupsAtRisk,
        "Your subscription has ended. Transfer your groups within {handoff}, or subscribe again, \
         to keep them from freezing.",
        handoff = span(limits::HANDOFF);
    LapsedWithRides => SubscriptionLapsed / RidesAtRisk,
        "Your subscription has ended. Transfer your rides within {handoff}, or subscribe again, \
         to keep them from freezing.",
        handoff = span(limits::HANDOFF);
    LapsedWithGroupsAndRides => SubscriptionLapsed / GroupsAndRidesAtRisk,
        "Your subscription has ended. Transfer your groups and rides within {handoff}, or subscribe again, \
         to keep them from freezing.",
        handoff = span(limits::HANDOFF);
    OwnHandoffStarted { asset } => HandoffStarted / ForOwner,
        "You have used your last free ride, so your {asset} will freeze unless you transfer it or subscribe again.";
    HandoffStarted { asset } => HandoffStarted / ForOthers,
        "The owner of the {asset} no longer subscribes. It will freeze unless they transfer it or subscribe again.";
    OwnAssetFrozen { asset } => AssetFrozen / ForOwner,
        "Your {asset} is frozen. Transfer it or subscribe again, or it will be deleted.";
    AssetFrozen { asset } => AssetFrozen / ForOthers, "The {asset} is frozen, because its owner's subscription ended.";
    AssetUnfrozen { asset } => AssetRestored / Unfrozen, "The {asset} is no longer frozen.";

    // Deletion and takedown
    DeletedByOwner { asset } => AssetDeleted / ByOwner, "The {asset} is gone, because its owner deleted it.";
    DeletedWithAccount { asset } => AssetDeleted / AccountDeleted,
        "The {asset} is gone, because its owner's account was deleted.";
    DeletedByLapse { asset } => AssetDeleted / Lapse,
        "The {asset} is gone, because it was still frozen {after} after its owner's subscription ended.",
        after = span(limits::LAPSE_DELETION);
    TakenDown { asset } => TakenDown,
        "Your {asset} has been taken down, and nobody else can see it. Contact support if that seems wrong.";
    PutBack { asset } => AssetRestored / BySupport, "Your {asset} has been put back, and others can see it again.";

    // Buddies
    BuddyRequested => BuddyRequested, "You have a new buddy request.";
    BuddyAccepted => BuddyAccepted, "Your buddy request was accepted.";
}
