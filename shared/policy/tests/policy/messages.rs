//! Messages that quote a limit.

use octane_policy::rides::RideDraft;
use octane_policy::social::SearchLog;
use octane_policy::{Account, Decision};

use crate::support::*;

fn message<T>(decision: Decision<T>) -> String {
    decision.err().unwrap().message.into_owned()
}

#[test]
fn each_unit_reads_as_a_person_would_say_it() {
    let invalid = |draft: RideDraft| message(draft.validate(at(0)));
    assert_eq!(invalid(draft(-HOUR, HOUR)), "startAt must lie between 5 minutes ago and 31 days ahead.");
    assert_eq!(invalid(draft(0, 2 * DAY)), "endAt must be at most 24 hours after startAt.");
    assert_eq!(invalid(RideDraft { max_riders: Some(0), ..draft(0, HOUR) }), "maxRiders must be from 1 to 1,000.");
    assert_eq!(
        message(ride(DAY, DAY + HOUR).may_start(READY)),
        "A ride can be started from 2 hours before its start time until its end time."
    );
    let searches = SearchLog { times: vec![at(0); 100] };
    assert_eq!(message(searches.may_search(at(0))), "You can search 100 times an hour. Try again later.");
    let deleted = Account { purge_at: Some(at(0)), ..free("rider") };
    assert_eq!(
        message(deleted.may_cancel_deletion(at(0))),
        "Your account is being deleted. The 7 days in which to cancel are over."
    );
}
