use octane_policy::Refusal;
use octane_policy::groups::Group;
use octane_policy::limits::DEFAULT_RADIUS_KM;
use octane_policy::place::Point;
use octane_store::{Cursor, Work, queries, random, text};
use schemars::JsonSchema;
use serde::Deserialize;

use super::nearby::{Rank, Search};
use super::view::{self, GroupView};
use crate::app::error::Result;
use crate::call::args::{Object, PointInput, Text, Within};
use crate::call::paging::{Page, PageSize, PageToken, Paging};
use crate::call::{Call, Callable};
use crate::scenes;

/// Public groups that are not frozen: nearest first if `near` is given, else by name.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DiscoverGroups {
    near: Option<Object<PointInput>>,
    /// 50 by default. The most is half of the way round the Earth.
    radius_km: Option<Within<0, 20_040>>,
    /// The start of a name, ignoring case and accents.
    query: Option<Text<0, 100>>,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for DiscoverGroups {
    const NAME: &str = "discover-groups";
    const REMEMBERED: bool = false;
    type Output = Page<GroupView>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let (paging, caller, now) = (Paging::new(self.page_size, self.page_token), call.caller()?, call.now());
        let prefix = text::fold(&self.query.unwrap_or_default());
        let wanted = |group: &Group| group.is_discoverable(now) && text::fold(&group.name).starts_with(&prefix);
        let Some(centre) = self.near.map(Point::from) else {
            if self.radius_km.is_some() {
                return Err(Refusal::invalid("near", "is required with radiusKm").into());
            }
            let show = |work: &Work, group| {
                if wanted(&group) { view::listed(work, &caller, &group.id) } else { Ok(None) }
            };
            let reads = |group: &Group| scenes::group::reads(&group.id, &caller.uid);
            return paging.joined(&mut call.work, queries::groups_by_name(&prefix), reads, show).await;
        };

        let radius_km = self.radius_km.map_or(DEFAULT_RADIUS_KM, |radius| radius.0);
        let scope = random::digest(&[&format!("{} {} {radius_km}", centre.lat, centre.lng), &prefix]).to_string();
        let after = paging.position(|token| Cursor::unseal::<Rank>(&scope, token))?;
        let search = Search { store: &call.app.store, centre, radius_km, prefix: &prefix, after, wanted: &wanted };
        let mut ranks = search.nearest(paging.size + 1).await?;
        let more = ranks.len() > paging.size;
        ranks.truncate(paging.size);
        call.work.load(ranks.iter().flat_map(|(_, id)| scenes::group::reads(id, &caller.uid)).collect()).await?;
        let items = ranks
            .iter()
            .filter_map(|(_, id)| view::listed(&call.work, &caller, id).transpose())
            .collect::<Result<_>>()?;
        Ok(Page { items, next_page_token: ranks.last().filter(|_| more).map(|last| Cursor::seal(&scope, last)) })
    }
}
