use std::collections::HashSet;

use octane_policy::limits::PEOPLE_AT_ONCE;
use octane_policy::visibility::{Person, Visibility};
use octane_policy::{Refuse, Uid};
use octane_store::{Path, Work, keys};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks;

/// The names of up to 100 users, in the order asked for. It leaves out anyone who is hidden from the caller.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GetPeople {
    #[schemars(length(max = PEOPLE_AT_ONCE))]
    uids: Vec<Uid>,
}

#[derive(Serialize, JsonSchema)]
pub struct People {
    items: Vec<Person>,
}

impl Callable for GetPeople {
    const NAME: &str = "get-people";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerId("uids");
    type Output = People;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![blocks::summary(call.uid)]
    }

    async fn run(mut self, call: &mut Call<'_>) -> Result<People> {
        Refuse::TooManyUids.unless(self.uids.len() <= PEOPLE_AT_ONCE)?;
        let mut seen = HashSet::new();
        self.uids.retain(|uid| seen.insert(uid.clone()));
        let people = call.work.peek_all(self.uids.iter().map(keys::account).collect()).await?;
        let show =
            |_: &Work, gate: Visibility| people.iter().filter_map(|person| gate.person(call.uid, person)).collect();
        Ok(People { items: call.work.consult(show).await? })
    }
}
