//! What is stored, as a committed file, so that a change to a stored type cannot pass unseen.

use octane_policy::effects::Task;
use octane_store::backfill;
use octane_store::documents::kinds::{self, KINDS};

use crate::support::assert_current;

#[test]
fn the_committed_schema_of_what_is_stored_is_current() {
    assert_current("docs/stored.json", &kinds::schema());
}

#[test]
fn every_lasting_collection_with_fields_for_queries_can_be_backfilled() {
    let with_derived =
        KINDS.iter().filter(|kind| !kind.derived.is_empty() && !["jobs", "limits"].contains(&kind.collection()));
    for collection in with_derived.map(|kind| kind.collection().to_owned()) {
        let task = Task::Backfill { collection };
        assert!(backfill::tasks().any(|queued| queued == task), "{task:?}");
    }
}
