use octane_policy::effects::Task;
use octane_policy::groups::InviteCode;
use octane_policy::values::{Entropy, Label, Span, is_plain};
use octane_policy::{Asset, GroupId, RideId, SessionId, Time, Uid};
use serde_json::{from_value, json};

use crate::support::*;

#[test]
fn times_are_read_with_any_offset_or_as_milliseconds_and_written_in_utc() {
    for given in [json!("2027-01-15T13:30:00+05:30"), json!(" 2027-01-15T08:00:00Z "), json!(1_800_000_000_000_i64)] {
        assert_eq!(from_value::<Time>(given).unwrap(), at(0));
    }
    assert_eq!(json!(at(0) - Span::milliseconds(1)), "2027-01-15T07:59:59.999Z");
    assert_eq!(schemars::schema_for!(Time).as_value()["anyOf"][0]["format"], "date-time");
    assert_eq!(schemars::schema_for!(Time).as_value()["title"], "Time");
}

#[test]
fn a_bad_time_says_what_to_change() {
    let cases = [
        (json!("2027-01-15T08:00:00"), "no UTC offset"),
        (json!("2027-01-15 08:00:00"), "no UTC offset"),
        (json!("2027-01-15"), "no UTC offset"),
        (json!("15/01/2027"), "RFC 3339"),
        (json!(true), "RFC 3339"),
        (json!(-1), "1970 to 9999"),
        (json!(u64::MAX), "1970 to 9999"),
    ];
    for (given, advice) in cases {
        assert!(from_value::<Time>(given.clone()).unwrap_err().to_string().contains(advice), "{given}");
    }
}

#[test]
fn ids_cannot_bend_a_path_but_a_uid_may_hold_anything() {
    for plain in ["a", "A-9_z", "__a", "a__", &"x".repeat(128)] {
        assert!(is_plain(plain), "{plain}");
    }
    for bent in ["", "a/b", ".", "..", "__x__", "é", "a b", &"x".repeat(129)] {
        assert!(RideId::try_from(bent.to_owned()).is_err(), "{bent}");
    }
    let is_uid = |text: &str| Uid::try_from(text.to_owned()).is_ok();
    assert_eq!(["a/b", &"é".repeat(128), "", &"é".repeat(129)].map(is_uid), [true, true, false, false]);
}

#[test]
fn ids_carry_their_hints() {
    let group = GroupId::new(Entropy(1));
    let ride = RideId::new(Some(&group), Entropy(u128::MAX));
    assert_eq!((ride.home_group(), RideId::new(None, Entropy(2)).home_group()), (Some(group), None));
    for sees_riders in [true, false] {
        let session = SessionId::new(&ride, sees_riders, Entropy(3));
        assert_eq!((session.ride_hint(), session.sees_riders_hint()), (Some(ride.clone()), sees_riders));
        assert!(is_plain(session.as_str()));
    }
}

#[test]
fn an_asset_is_a_ride_or_a_group() {
    let (ride_id, group_id) = (RideId::new(None, Entropy(1)), GroupId::new(Entropy(2)));
    let (ride, group) = (Asset::Ride(ride_id.clone()), Asset::Group(group_id.clone()));
    assert_eq!((ride.ride_id(), ride.group_id()), (Some(&ride_id), None));
    assert_eq!((group.ride_id(), group.group_id()), (None, Some(&group_id)));
    assert_eq!(Label { asset: group, name: "Club".to_owned() }.to_string(), "group “Club”");
}

#[test]
fn an_invite_code_forgives_typing_and_nothing_else() {
    let code = InviteCode::new(Entropy(u128::from_le_bytes([0, 1, 1, 10, 31, 32 + 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 9])));
    assert_eq!(json!(code), "011AZ2345678");
    for typed in ["011AZ2345678", " oiLa-z234 5678 "] {
        assert!(code.matches(typed), "{typed}");
    }
    for typed in ["", "011AZ234567", "011AZ23456789", "011AZ2345679"] {
        assert!(!code.matches(typed), "{typed}");
    }
}

#[test]
fn a_task_names_everyone_whom_a_purge_must_find() {
    let people = [uid("ann"), uid("ben")];
    assert_eq!(Task::ReviewOffers { uid: uid("ann") }.spec().people, [&people[0]]);
    assert_eq!(Task::ExpireBuddyRequest { people: people.clone() }.spec().people, [&people[0], &people[1]]);
}
