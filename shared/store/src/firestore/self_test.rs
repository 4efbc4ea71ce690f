//! Proves, on a scratch document, each behaviour of Firestore on which our commits rest.

use gcloud_sdk::google::firestore::v1::precondition::ConditionType::{self, Exists, UpdateTime};
use gcloud_sdk::google::firestore::v1::write::Operation;
use gcloud_sdk::google::firestore::v1::{self as wire, DocumentMask, Precondition, Write, WriteResult};

use crate::firestore::codec::{Fields, value};
use crate::firestore::patch::Patch;
use crate::firestore::retry::{describe, is_unmet_precondition};
use crate::{Document, Path, Query, Store};

type Proof<T = ()> = Result<T, String>;

struct Scratch<'a> {
    store: &'a Store,
    path: &'a Path,
}

/// Creates a document with `fields` at `path`, and removes it again. `finds_it` must match that document alone. The
/// error says what Firestore did wrong.
pub(crate) async fn run<T: Document>(store: &Store, path: &Path, fields: Fields, finds_it: &Query<T>) -> Proof {
    let scratch = Scratch { store, path };
    let outcome = scratch.prove(fields, finds_it).await;
    if outcome.is_err() {
        // The first failure says more than this one could.
        let _ = store.commit(vec![scratch.delete()]).await;
    }
    outcome
}

impl Scratch<'_> {
    async fn prove<T: Document>(&self, fields: Fields, finds_it: &Query<T>) -> Proof {
        let created = self.lands("a commit that creates a document", self.update(fields), Exists(false)).await?;
        let first = created.update_time.unwrap_or_default();
        self.fails("a guard on an absent document, when it exists", self.delete(), Exists(false)).await?;

        let guard = || Write { update_mask: Some(DocumentMask::default()), ..self.update(Fields::new()) };
        self.lands("a guard on an unchanged document", guard(), UpdateTime(first)).await?;
        let (found, _) =
            self.store.batch_get(std::slice::from_ref(self.path)).await.map_err(|error| error.to_string())?;
        let is_unchanged = found.iter().any(|(_, stored)| stored.as_ref().is_some_and(|it| it.update_time == first));
        holds(is_unchanged, "a write with an empty mask changed the document's updateTime")?;

        let raise = || Patch::of(self.path.clone()).raise("raised", 7).into_wire(self.store);
        let raised = self.lands("a transform of a document that exists", raise(), Exists(true)).await?;
        holds(raised.transform_results.last() == Some(&value(7)), "a transform gave the wrong value")?;
        self.fails("a guard on a changed document", guard(), UpdateTime(first)).await?;

        let count = self.store.count(finds_it, 2).await.map_err(|error| format!("a count failed: {error}"))?;
        holds(count == 1, "a count gave the wrong number")?;

        self.lands("a deletion", self.delete(), UpdateTime(raised.update_time.unwrap_or_default())).await?;
        self.fails("a transform of a deleted document", raise(), Exists(true)).await?;
        self.lands("a guard on an absent document", self.delete(), Exists(false)).await.map(drop)
    }

    async fn lands(&self, what: &str, write: Write, condition: ConditionType) -> Proof<WriteResult> {
        let outcome = self.store.commit(vec![on_condition(write, condition)]).await;
        let mut results = outcome.map_err(|status| format!("{what} failed: {}", describe(&status)))?;
        Ok(results.pop().unwrap_or_default())
    }

    async fn fails(&self, what: &str, write: Write, condition: ConditionType) -> Proof {
        match self.store.commit(vec![on_condition(write, condition)]).await {
            Ok(_) => Err(format!("{what} was accepted, though its precondition did not hold")),
            Err(status) if is_unmet_precondition(status.code()) => Ok(()),
            Err(status) => Err(format!("{what} got an unexpected error: {}", describe(&status))),
        }
    }

    fn update(&self, fields: Fields) -> Write {
        let document = wire::Document { name: self.store.name_of(self.path), fields, ..Default::default() };
        Write { operation: Some(Operation::Update(document)), ..Default::default() }
    }

    fn delete(&self) -> Write {
        Write { operation: Some(Operation::Delete(self.store.name_of(self.path))), ..Default::default() }
    }
}

fn on_condition(write: Write, condition: ConditionType) -> Write {
    Write { current_document: Some(Precondition { condition_type: Some(condition) }), ..write }
}

fn holds(condition: bool, problem: &str) -> Proof {
    if condition { Ok(()) } else { Err(problem.to_owned()) }
}
