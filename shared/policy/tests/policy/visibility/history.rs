use octane_policy::effects::{AuditEntry, AuditKind};
use octane_policy::rides::GroupRelation::*;
use octane_policy::safety::{Complaint, ReportReason, Reported};
use octane_policy::values::ReportId;
use octane_policy::{Effect, Effects};

use super::*;

fn entries(effects: Effects) -> impl Iterator<Item = AuditEntry> {
    effects.0.into_iter().filter_map(|effect| if let Effect::Audit(_, entry) = effect { Some(entry) } else { None })
}

/// The entries as their user exports them, with a `#` for each that keeps an id.
fn exported(effects: Effects) -> String {
    let line = |entry: AuditEntry| {
        assert_eq!((&entry.by, &entry.note), (&None, &None));
        entry.why + if entry.ride_id.is_some() || entry.group_id.is_some() { "#" } else { "" }
    };
    entries(effects).filter_map(AuditEntry::for_its_user).map(line).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_bar_from_a_ride_names_it_only_to_someone_who_could_see_it() {
    let owner = ride(0, HOUR);
    let bar = |state, relation| {
        let mut seat = seat("ann", &owner.ride, state);
        let effects = owner.clone().remove_and_bar(Some((&mut free("ann"), &mut seat)), relation).unwrap();
        let titles: Vec<_> = notices(&effects).iter().map(|notice| notice.title.is_some()).collect();
        assert_eq!(exported(owner.readmit(&mut seat).unwrap()), "A bar was lifted.");
        (titles, exported(effects), seat.may_name_ride())
    };
    let (named, unnamed) = ("Removed and barred from the ride “Run”.#".to_owned(), "Barred from a ride.".to_owned());
    assert_eq!([bar("going", NoGroup), bar("waiting", NoGroup)], [0; 2].map(|_| (vec![true], named.clone(), true)));
    assert_eq!(bar("going", Outsider), (Vec::new(), unnamed.clone(), true));
    assert_eq!(bar("", NoGroup), (Vec::new(), unnamed.clone(), false));

    let reject = |mut seat: Seat| {
        let mut owner = owner.clone();
        owner.ride.require_approval = true;
        exported(owner.decide_rsvp(Some((&free("ann"), &mut seat)), false).unwrap())
    };
    let waiting = seat("ann", &owner.ride, "waiting");
    let withdrawn = Seat { waiting: None, ..waiting.clone() };
    assert!(
        withdrawn.may_name_ride() && Seat { rsvp: Some(Rsvp::No), number: None, ..withdrawn.clone() }.may_name_ride()
    );
    assert_eq!([reject(waiting), reject(withdrawn)], [named, unnamed]);
}

#[test]
fn a_bar_from_a_group_names_it_only_to_someone_who_could_see_it() {
    let (club, ride) = club_with_ride();
    let bar = |state, started: bool, rejects: bool| {
        let (mut club, mut ann, mut membership) = (club.clone(), free("ann"), membership(&club, "ann", state));
        let mut seats =
            Vec::from_iter(started.then(|| (ride.clone(), Seat { started, ..seat("ann", &ride, "going") })));
        let person = Some((&mut ann, &mut membership));
        let effects = if rejects {
            club.reject_and_bar(person, &mut seats)
        } else {
            club.remove_or_bar(person, &mut seats, true)
        };
        (exported(effects.unwrap()), membership.may_name_group())
    };
    let named = "You were removed from the group “Club”.# Barred from the group “Club”.#";
    assert_eq!(bar("member", false, false), (named.to_owned(), true));
    assert_eq!(bar("", true, false), ("You were removed from the group.# Barred from a group.".to_owned(), true));
    for rejects in [false, true] {
        assert_eq!(bar("asking", false, rejects), ("Barred from a group.".to_owned(), true));
        assert_eq!(bar("", false, rejects), ("Barred from a group.".to_owned(), false));
    }
    assert_eq!(
        ["member", "asking", "removed"].map(|state| membership(&club, "ann", state).may_name_group()),
        [true, true, false]
    );
}

#[test]
fn a_detachment_does_not_leave_the_groups_name_in_the_owners_export() {
    let (mut club, mut ride) = club_with_ride();
    let why = "The ride “Run” has been taken out of the group. Only its riders can see it.#";
    assert_eq!(exported(club.detach_ride(&mut ride).unwrap()), why);
}

#[test]
fn an_export_has_no_note_and_no_word_of_a_report() {
    let effects = ride(0, HOUR).ride.set_taken_down(true, &uid("support"), Some("Seen".to_owned()));
    let entry = entries(effects.clone()).next().unwrap();
    assert_eq!(exported(effects), "An operator took the ride “Run” down.#");
    assert_eq!(AuditEntry { kind: AuditKind::Reported, ..entry }.for_its_user(), None);
}

#[test]
fn a_report_quotes_to_its_reporter_only_what_they_could_see() {
    let quotes = |reporter, reported, blocks_then, blocks_now| {
        let (id, reason) = (ReportId::new(Entropy(1)), ReportReason::Spam);
        let complaint = Complaint { id, reporter: uid(reporter), reason, note: None };
        let (report, _) =
            with_blocks(blocks_then, |gate| gate.file_report(complaint, reported, Some(&free("owner")), at(0)))
                .unwrap();
        with_blocks(blocks_now, |gate| gate.may_quote(&report))
    };
    let times = [("", ""), ("ann>owner", "ann>owner"), ("owner>ann", ""), ("", "owner>ann")];
    assert_eq!(times.map(|(then, now)| quotes("ann", Reported::User, then, now)), [true, true, false, false]);

    let (club, ride) = club_with_ride();
    let (mut club_down, ride_down) = (club.group.clone(), Ride { taken_down: true, ..ride.clone() });
    club_down.taken_down = true;
    for (up, down) in [
        (Reported::Ride(&ride), Reported::Ride(&ride_down)),
        (Reported::Group(&club.group), Reported::Group(&club_down)),
    ] {
        let found = [quotes("ann", up, "", "owner>ann"), quotes("ann", down, "", ""), quotes("owner", down, "", "")];
        assert_eq!(found, [true, false, true]);
    }
}
