//! A callable as its handler sees the framework. `request` runs one; `crowd` runs many on one document together.

pub mod args;
mod crowd;
pub mod function;
mod pace;
mod packing;
pub mod page_tokens;
pub mod paging;
mod receipts;
mod request;

use std::sync::Arc;

use aws_lc_rs::hmac;
use futures::future::BoxFuture;
use octane_policy::accounts::Gate;
use octane_policy::groups::{Group, GroupScene};
use octane_policy::rides::RideScene;
use octane_policy::values::LedgerKey;
use octane_policy::{Account, GroupId, Refuse, RideId, Time, Uid};
use octane_store::{Path, Priority, Work, random};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::args::Text;
pub use self::function::{Need, ReadBudget};
pub use self::pace::Pace;
use self::paging::{PageSize, PageToken, Paging};
pub use self::request::invoke;
use crate::app::error::{Error, Result};
use crate::app::{App, configured};
use crate::scenes;
use crate::scenes::favorites::PlaceChecks;

pub type RequestId = Text<1, 128>;

/// A callable's arguments and its handler. The type's doc comment is its description in the OpenAPI file.
pub trait Callable: DeserializeOwned + JsonSchema + Send + 'static {
    const NAME: &'static str;
    const GATE: Gate = Gate::Active;
    /// False for a function that is harmless to repeat and whose first result should not be replayed.
    const REMEMBERED: bool = true;
    const NEEDS: &'static [Need] = &[];
    const READ_BUDGET: ReadBudget = ReadBudget::Fixed;
    const PACE: Pace = if Self::REMEMBERED { Pace::Change } else { Pace::Other };
    const PRIORITY: Priority = Priority::Ordinary;
    /// The argument that names a document which many people change through this function at once. Their calls are
    /// then decided in turn and committed together, maybe by another instance, so the handler must call no outside
    /// service, use no identity but the UID, and read only what `reads` and `later_reads` name.
    const CROWDS_ON: Option<&'static str> = None;
    /// Whether `inviteCode` can stand for `groupId`. The framework then finds [`Call::invited_to`] first.
    const TAKES_CODE_ALONE: bool = false;
    type Output: Serialize + JsonSchema;

    /// Documents to fetch in the same round trip as the caller's account.
    fn reads(&self, _call: &Call) -> Vec<Path> {
        Vec::new()
    }

    /// Documents that those name, so that a crowd's can be fetched in one more round trip.
    fn later_reads(&self, _call: &Call) -> Vec<Path> {
        Vec::new()
    }

    /// Whether a repeat of a `requestId` may still be given the first result. If not, it is run afresh.
    fn may_replay(&self, _call: &Call) -> bool {
        true
    }

    /// Loads, decides and stages writes. It runs again if the facts change before the commit.
    fn run(self, call: &mut Call) -> impl Future<Output = Result<Self::Output>> + Send;
}

/// A [`Callable`] with its types erased, so the code below is compiled once.
pub trait Parsed: Send {
    fn reads(&self, call: &Call) -> Vec<Path>;
    fn later_reads(&self, call: &Call) -> Vec<Path>;
    fn may_replay(&self, call: &Call) -> bool;
    fn run<'a>(self: Box<Self>, call: &'a mut Call) -> BoxFuture<'a, Result<String>>;
}

impl<C: Callable> Parsed for C {
    fn reads(&self, call: &Call) -> Vec<Path> {
        Callable::reads(self, call)
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        Callable::later_reads(self, call)
    }

    fn may_replay(&self, call: &Call) -> bool {
        Callable::may_replay(self, call)
    }

    fn run<'a>(self: Box<Self>, call: &'a mut Call) -> BoxFuture<'a, Result<String>> {
        Box::pin(async move {
            let output = Callable::run(*self, call).await?;
            serde_json::to_string(&output).map_err(|_| Error::Internal("a result could not be written as JSON"))
        })
    }
}

/// Who the ID token says is calling.
pub struct Caller {
    pub uid: Uid,
    pub operator: bool,
    pub providers: Vec<(String, String)>,
    pub sign_in_provider: Option<String>,
}

pub struct Call<'a> {
    pub app: &'a Arc<App>,
    pub uid: &'a Uid,
    pub operator: bool,
    providers: &'a [(String, String)],
    pub sign_in_provider: Option<&'a str>,
    /// Guarded from the start, so a ban or a lapse that lands first is never overtaken.
    pub account: Option<Account>,
    pub work: &'a mut Work,
    /// The group whose code the call brings in place of its id.
    pub invited_to: Option<&'a GroupId>,
    /// Kept across attempts.
    pub places: &'a PlaceChecks,
}

impl<'a> Call<'a> {
    pub fn paging(&self, size: Option<PageSize>, token: Option<PageToken>) -> Paging<'a> {
        Paging::new(self.app, size, token)
    }

    pub fn now(&self) -> Time {
        self.work.now()
    }

    /// The caller's account, which the gate has found unless the function admits callers who have none.
    pub fn caller(&self) -> Result<Account> {
        Ok(self.account.clone().ok_or(Refuse::NoAccount)?)
    }

    pub async fn open_ride(&mut self, id: &RideId) -> Result<RideScene> {
        let caller = self.caller()?;
        scenes::ride::open(self.work, caller, id).await
    }

    pub async fn open_ride_for_safety(&mut self, id: &RideId) -> Result<RideScene> {
        let caller = self.caller()?;
        scenes::ride::open_for_safety(self.work, caller, id).await
    }

    pub async fn open_group_for_safety(&mut self, id: &GroupId) -> Result<GroupScene> {
        let caller = self.caller()?;
        scenes::group::open_for_safety(self.work, caller, id).await
    }

    /// The group that a call names by its id, or else by a code that must then work.
    pub async fn open_invited(&mut self, id: Option<&GroupId>, code: Option<&str>) -> Result<GroupScene> {
        match (id, code) {
            (Some(id), _) => self.open_group(id, code).await,
            (None, None) => Err(Refuse::GroupRequired.into()),
            (None, Some(typed)) => {
                let scene = self.open_group(self.invited_to.ok_or_else(Group::missing)?, code).await?;
                if scene.group.is_opened_by(&scene.book, typed) { Ok(scene) } else { Err(Group::missing().into()) }
            }
        }
    }

    pub async fn open_group(&mut self, id: &GroupId, invite_code: Option<&str>) -> Result<GroupScene> {
        let caller = self.caller()?;
        scenes::group::open(self.work, caller, id, invite_code).await
    }

    /// Whether the caller's token shows a sign-in identity that their account has yet to take in.
    fn has_new_identity(&self) -> Result<bool> {
        let Some(account) = &self.account else { return Ok(false) };
        if self.providers.is_empty() || self.app.ledger_key.is_none() {
            return Ok(false);
        }
        Ok(account.has_identities_to_link(&self.ledger_keys()?, self.now()))
    }

    /// The ledger's keys for the caller's UID and for each identity in their token.
    pub fn ledger_keys(&self) -> Result<Vec<LedgerKey>> {
        let secret = configured(&self.app.ledger_key, "LEDGER_KEY is not set")?;
        let providers = self.providers.iter().map(|(provider, id)| format!("provider\0{provider}\0{id}"));
        let identities = [format!("uid\0{}", self.uid)].into_iter().chain(providers);
        Ok(identities
            .map(|identity| LedgerKey::new(random::truncate(hmac::sign(secret, identity.as_bytes()).as_ref())))
            .collect())
    }
}
