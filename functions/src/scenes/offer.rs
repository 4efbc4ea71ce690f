//! Loading and saving an [`OfferScene`].

use octane_policy::rides::GroupRelation;
use octane_policy::transfers::{GroupSubject, Offer, OfferScene, RideSubject, Subject};
use octane_policy::{Asset, Effects, OfferId};
use octane_store::{Path, Work, keys};

use crate::app::error::Result;
use crate::scenes;

pub fn reads(offer: &Offer) -> Vec<Path> {
    let (from, to) = (&offer.from_uid, &offer.to_uid);
    let mut paths = match offer.asset() {
        Asset::Ride(id) => scenes::ride::reads_with(id, from, to),
        Asset::Group(id) => scenes::group::reads_with(id, from, to),
    };
    paths.extend([keys::offer(&offer.id).path, keys::account(from).path]);
    paths
}

/// Loads an offer and all that it depends on. The reads are guarded.
pub async fn find(work: &mut Work, id: Option<&OfferId>) -> Result<Option<OfferScene>> {
    let Some(id) = id else { return Ok(None) };
    let Some(offer) = work.get(&keys::offer(id)).await? else { return Ok(None) };
    work.load_guarded(reads(&offer)).await?;
    assemble(work, offer)
}

/// Builds the scene from documents that are already loaded. Returns `None` if either party has been purged.
pub fn assemble(work: &Work, offer: Offer) -> Result<Option<OfferScene>> {
    let (from, to) = (&offer.from_uid, &offer.to_uid);
    let Some((sender, recipient)) = work.loaded(&keys::account(from))?.zip(work.loaded(&keys::account(to))?) else {
        return Ok(None);
    };
    let subject = match offer.asset() {
        Asset::Ride(id) => match work.loaded(&keys::ride(id))? {
            None => Subject::Deleted,
            Some(ride) => Subject::Ride(Box::new(RideSubject {
                sender: scenes::ride::seat(work, id, from)?,
                recipient: scenes::ride::seat(work, id, to)?,
                sender_circle: GroupRelation::of_sender(
                    &ride,
                    scenes::ride::group(work, id)?.as_ref(),
                    scenes::ride::membership(work, id, from)?.as_ref(),
                ),
                ride,
            })),
        },
        Asset::Group(id) => match scenes::group::group_and_book(work, id)? {
            None => Subject::Deleted,
            Some((group, book)) => Subject::Group(Box::new(GroupSubject {
                group,
                book,
                sender: scenes::group::membership(work, id, from)?,
                recipient: scenes::group::membership(work, id, to)?,
            })),
        },
    };
    Ok(Some(OfferScene { offer, sender, recipient, subject, now: work.now() }))
}

pub fn save(work: &mut Work, scene: &OfferScene, effects: Effects) -> Result {
    work.save(&scene.offer)?;
    work.save(&scene.sender)?;
    work.save(&scene.recipient)?;
    match &scene.subject {
        Subject::Deleted => {}
        Subject::Ride(subject) => {
            work.save(&subject.ride)?;
            work.save(&subject.sender)?;
            work.save(&subject.recipient)?;
        }
        Subject::Group(subject) => {
            work.save(&subject.group)?;
            work.save(&subject.book)?;
            work.save(&subject.sender)?;
            work.save(&subject.recipient)?;
        }
    }
    Ok(work.apply(effects)?)
}
