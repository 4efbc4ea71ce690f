//! Wishes: batches of calls that wait in the database for one instance to decide them all.
//!
//! A wish expires at its calls' deadline, by Firestore's clock. Until then a live instance gives them no answer but the
//! wish's own, whatever fails. The calls of one that has died are carried out only if their users have made no other.

use std::sync::Arc;
use std::time::Duration;

use futures::future::try_join;
use octane_policy::Time;
use octane_store::documents::Wish;
use octane_store::{Key, ReadTime, Row, Work, deadline, keys, queries};
use tokio::time::{Instant, sleep};

use super::contents::{Answer, WishedCall, decode, encode};
use super::leader::Turn;
use crate::app::error::{Error, Result};
use crate::app::{App, request};
use crate::call::batch;
use crate::call::request::{Decided, Request};

/// A batch's answers do not wait longer than this for their wish to be deleted.
const TIME_TO_TIDY: Duration = Duration::from_secs(3);
/// Deciding takes several round trips, so polling more often would find nothing new.
const TRIPS_BETWEEN_POLLS: f64 = 2.0;
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);

/// A batch's calls, with what was read about them that a wish needs.
pub struct Draft<'a> {
    calls: &'a [Arc<Request>],
    asset_calls: Vec<i64>,
    read_time: ReadTime,
}

impl<'a> Draft<'a> {
    pub fn new(work: &Work, calls: &'a [Arc<Request>]) -> Result<Self> {
        let asset_calls = calls.iter().map(|call| work.asset_calls(&call.caller.uid)).collect();
        Ok(Self { calls, asset_calls, read_time: work.read_time().ok_or(Error::Internal("a batch read nothing"))? })
    }

    /// Stores the wish, and gives `outcomes` as they are once it has been answered. A call that failed for a reason of
    /// its own, such as an identity to link, keeps that outcome and stays out of the wish.
    pub async fn store_and_wait(
        self,
        app: &Arc<App>,
        queue: &str,
        mut outcomes: Vec<Result<Decided>>,
    ) -> Result<Vec<Result<Decided>>> {
        let (mut wished, mut open) = (Vec::new(), Vec::new());
        for (index, outcome) in outcomes.iter_mut().enumerate() {
            if matches!(outcome, Ok(_) | Err(Error::Refused(_))) {
                wished.push(WishedCall::new(&self.calls[index], self.asset_calls[index]));
                open.push(outcome);
            }
        }
        let wish = Wish {
            queue: Some(queue.to_owned()),
            content: encode(&wished)?,
            people: wished.into_iter().map(|call| call.uid).collect(),
            expire_at: self.read_time.time_by(self.calls[0].deadline),
        };
        let (key, mut work) = (keys::wish(self.read_time.time), app.work());
        work.create(&key, &wish)?;
        // Polling will tell whether a commit that failed has landed.
        let is_stored = work.commit().await.is_ok();

        let (expire_at, sample) = (wish.expire_at, &self.calls[0]);
        let mut waiting = Waiting { app, queue, key, expire_at, is_stored, sample, pause: SHORTEST_PAUSE, turn: None };
        let mut answers = waiting.until_answered().await?.into_iter();
        for outcome in open {
            *outcome = answers.next().map_or_else(batch::undecided, Answer::into_outcome);
        }
        Ok(outcomes)
    }
}

struct Waiting<'a> {
    app: &'a Arc<App>,
    queue: &'a str,
    key: Key<Wish>,
    expire_at: Time,
    is_stored: bool,
    /// Any one of our calls. It says which function the queue is for.
    sample: &'a Request,
    /// It follows the latest poll's time, so polling eases off while Firestore is slow.
    pause: Duration,
    turn: Option<Turn>,
}

enum Fate {
    Waiting,
    Answered(String),
    NeverStored,
    /// It has expired, or a purge has deleted it.
    Unknown,
}

impl Waiting<'_> {
    /// Only the batch's deadline ends this while the wish is waiting.
    async fn until_answered(&mut self) -> Result<Vec<Answer>> {
        loop {
            match self.poll().await {
                Ok(Fate::Waiting) => {}
                Ok(Fate::Answered(content)) => return decode(&content),
                Ok(Fate::NeverStored) => return Ok(Vec::new()),
                Ok(Fate::Unknown) => return Err(Error::Internal("a wish was deleted before its answers were read")),
                Err(error) if error.is_conflict() => sleep(self.pause.mul_f64(fastrand::f64())).await,
                Err(error) => {
                    tracing::warn!(%error, "a crowd's calls are still waiting");
                    sleep(LONGEST_PAUSE).await;
                }
            }
        }
    }

    /// Reads the wish. If it is still waiting, this leads once, or pauses.
    async fn poll(&mut self) -> Result<Fate> {
        let (mut work, waiting, began) = (self.app.work(), queries::wishes_waiting(self.queue), Instant::now());
        let (own, mut rows) = try_join(work.peek(&self.key), self.app.store.scan(&waiting, 1)).await?;
        self.pause = began.elapsed().mul_f64(TRIPS_BETWEEN_POLLS).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        let is_waiting = own.as_ref().is_some_and(|own| own.queue.is_some());
        let oldest = rows.pop().filter(|_| is_waiting);
        if let Some(over) = self.turn.take_if(|turn| oldest.as_ref().is_none_or(|row| row.key.path != turn.oldest)) {
            over.end(self.app).await;
        }
        if !is_waiting {
            return self.finish(work, own).await;
        }
        let Some(Row { key, document, .. }) = oldest else { return Ok(Fate::Waiting) };
        let is_live = work.read_time().is_some_and(|read| read.time < document.expire_at);
        let has_other_leader = is_live && key.path != self.key.path;
        let turn = self.turn.get_or_insert_with(|| Turn::new(key.path, has_other_leader));
        if turn.is_to_lead(self.app, self.sample).await? {
            turn.lead(self.app, self.queue, self.sample).await?;
        } else {
            sleep(self.pause.mul_f64(0.75 + fastrand::f64() / 2.0)).await;
        }
        Ok(Fate::Waiting)
    }

    /// Takes the answers from our wish, which is no longer waiting.
    async fn finish(&self, mut work: Work, own: Option<Wish>) -> Result<Fate> {
        match own {
            None if self.is_stored => Ok(Fate::Unknown),
            // Its commit failed, but may yet land. An empty answer in its place prevents that, and stays until it expires.
            None => {
                let empty = Wish { queue: None, content: String::new(), people: Vec::new(), expire_at: self.expire_at };
                work.put(&self.key, &empty)?;
                work.commit().await?;
                Ok(Fate::NeverStored)
            }
            Some(own) if own.content.is_empty() => Ok(Fate::NeverStored),
            Some(own) => {
                work.delete(&self.key);
                // If the deletion fails, the answers are still valid and the document expires by itself.
                deadline::until(Instant::now() + request::time_to_spare(TIME_TO_TIDY), work.commit()).await;
                Ok(Fate::Answered(own.content))
            }
        }
    }
}
