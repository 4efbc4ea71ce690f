//! What each kind of job declares about itself.

use serde::Serialize;

use crate::Uid;
use crate::billing::Question;

/// How a job is stored, and who runs it.
#[derive(Debug)]
#[non_exhaustive]
pub struct TaskSpec<'a> {
    pub queue: Queue,
    /// The first stored format that has this job. A release that knows only earlier ones cannot run it.
    pub format: i64,
    pub id: JobId<'a>,
    /// The users whom the job names. The purge of an account finds the job by them.
    pub people: Vec<&'a Uid>,
    /// The outside service that the job needs. A function deployed without that service leaves the job to the sweep.
    pub service: Option<Service>,
}

/// Where a job waits. Each sweep runs the queue of its own name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Queue {
    Expiry,
    Freeze,
    Deletion,
    Delivery,
    /// The stores' routine checks. The expiry sweep takes a limited number after its own jobs, so that a backlog
    /// neither delays those nor spends a store's quota.
    Routine,
}

/// What a job's document id is made from. A new job replaces a waiting job that has the same id, which is how a timer
/// is moved. The parts are therefore stored data, and cannot change.
#[derive(Debug)]
pub enum JobId<'a> {
    Random,
    HashOf(Vec<&'a str>),
    /// A hash of the question's subscription and departure.
    OfQuestion(&'a Question),
}

/// An outside service that not every function has the settings for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Intercom,
    Push,
}

impl Queue {
    pub(super) fn in_format<'a>(self, format: i64) -> TaskSpec<'a> {
        TaskSpec { queue: self, format, id: JobId::Random, people: Vec::new(), service: None }
    }
}

impl<'a> TaskSpec<'a> {
    pub(super) fn one_per(self, parts: &[&'a str]) -> Self {
        Self { id: JobId::HashOf(parts.to_vec()), ..self }
    }

    pub(super) fn one_per_question(self, question: &'a Question) -> Self {
        Self { id: JobId::OfQuestion(question), ..self }
    }

    pub(super) fn naming(mut self, people: impl IntoIterator<Item = &'a Uid>) -> Self {
        self.people.extend(people);
        self
    }

    pub(super) fn needing(self, service: Service) -> Self {
        Self { service: Some(service), ..self }
    }
}
