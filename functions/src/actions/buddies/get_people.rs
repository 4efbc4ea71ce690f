use std::collections::HashSet;

use octane_policy::limits::PEOPLE_AT_ONCE;
use octane_policy::{Refuse, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::views::{Person, account_if_visible, person_reads};
use crate::app::error::Result;
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks::{self, Blocks};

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
        let blocks = Blocks::loaded(call.work, call.uid)?;
        let mut seen = HashSet::new();
        self.uids.retain(|uid| seen.insert(uid.clone()));
        call.work.load(self.uids.iter().flat_map(|uid| person_reads(&blocks, uid)).collect()).await?;
        let people = self.uids.iter().filter_map(|uid| account_if_visible(call.work, &blocks, uid).transpose());
        Ok(People { items: people.map(|person| Ok(Person::of(&person?))).collect::<Result<_>>()? })
    }
}
