//! Paging through lists in which some rows are hidden from the caller.
//!
//! Hidden rows are skipped and more are read, until the page is full or the read budget is used up.

use std::collections::BTreeSet;

use octane_policy::Refuse;
use octane_policy::limits::{DEFAULT_PAGE_SIZE, LARGEST_PAGE, READS_PER_ITEM};
use octane_policy::visibility::Visibility;
use octane_store::{Batch, Cursor, Document, Path, Query, Row, StoreError, Work};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::args::{Count, Text};
use super::page_tokens;
use crate::app::App;
use crate::app::error::Result;

const LARGEST_BATCH: usize = 400;
/// Kept back for reading the secret that encrypts a token, which happens outside the unit of work.
const SPARE_READS: usize = 1;

pub type PageSize = Count<LARGEST_PAGE>;
pub type PageToken = Text<0, 60_000>;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Page<Item> {
    pub items: Vec<Item>,
    /// Null on the last page only. Any page can be short or empty, so keep going until this is null.
    pub next_page_token: Option<String>,
}

pub struct Paging<'a> {
    app: &'a App,
    pub size: usize,
    token: Option<String>,
}

impl<'a> Paging<'a> {
    pub(super) fn new(app: &'a App, size: Option<PageSize>, token: Option<PageToken>) -> Self {
        let token = token.map(|token| token.0).filter(|token| !token.is_empty());
        Self { app, size: size.map_or(DEFAULT_PAGE_SIZE, |size| size.0 as usize), token }
    }

    /// Paging for `size` more rows, after a page that ended with `token`.
    pub fn rest(&self, size: usize, token: Option<String>) -> Self {
        Self { app: self.app, size, token }
    }

    pub fn reads_left(work: &Work) -> usize {
        work.reads_left().saturating_sub(SPARE_READS)
    }

    /// Where the page begins, or `None` for the first page. An encrypted token must be for `scope`, and a plain token
    /// is decoded by `read`.
    pub async fn position<T: DeserializeOwned>(
        &self,
        scope: &str,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let position = match self.token.as_deref() {
            None => return Ok(None),
            Some(token) if page_tokens::is_encrypted(token) => page_tokens::decrypt(self.app, scope, token).await?,
            Some(token) => read(token),
        };
        Ok(Some(position.ok_or(Refuse::ForeignPageToken)?))
    }

    /// A page of rows that can be shown without other documents. `show` returns `None` for a hidden row.
    pub async fn rows<T: Document + Clone + Sync, Item>(
        &self,
        work: &mut Work,
        query: Query<T>,
        show: impl Fn(T) -> Option<Item>,
    ) -> Result<Page<Item>> {
        self.joined(work, query, |_| Vec::new(), |_, _, row| Ok(show(row))).await
    }

    /// Like [`Paging::joined`], but runs through several queries in order. A token for any query but the first begins
    /// with the query's number and a dot.
    pub async fn chained<T: Document + Clone + Sync, Item>(
        &self,
        work: &mut Work,
        queries: Vec<Query<T>>,
        reads: impl Fn(&T) -> Vec<Path>,
        show: impl Fn(&Work, Visibility, T) -> Result<Option<Item>>,
    ) -> Result<Page<Item>> {
        let numbered = self.token.as_deref().and_then(|token| token.split_once('.'));
        let (first, mut token) = match numbered.and_then(|(number, rest)| Some((number.parse().ok()?, rest))) {
            Some((number, rest)) if number < queries.len() => (number, (!rest.is_empty()).then(|| rest.to_owned())),
            _ => (0, self.token.clone()),
        };
        let mut items = Vec::new();
        for (number, query) in queries.into_iter().enumerate().skip(first) {
            let numbered = |rest: String| Some(if number == 0 { rest } else { format!("{number}.{rest}") });
            if Self::reads_left(work) < 2 * READS_PER_ITEM {
                return Ok(Page { items, next_page_token: numbered(String::new()) });
            }
            // If the page is full, read one more row to learn whether there is a next page.
            let room = self.size - items.len();
            let page = self.rest(room.max(1), token.take()).joined(work, query, &reads, &show).await?;
            if room == 0 && (!page.items.is_empty() || page.next_page_token.is_some()) {
                return Ok(Page { items, next_page_token: numbered(String::new()) });
            }
            items.extend(page.items);
            if let Some(rest) = page.next_page_token {
                return Ok(Page { items, next_page_token: numbered(rest) });
            }
        }
        Ok(Page { items, next_page_token: None })
    }

    /// A page of rows that need other documents. `reads` names those for a row, and they are loaded before `show` is
    /// called. So are the blocks that the gate asks for. `show` returns `None` for a hidden row.
    pub async fn joined<T: Document + Clone + Sync, Item>(
        &self,
        work: &mut Work,
        mut query: Query<T>,
        reads: impl Fn(&T) -> Vec<Path>,
        show: impl Fn(&Work, Visibility, T) -> Result<Option<Item>>,
    ) -> Result<Page<Item>> {
        let scope = query.scope();
        let mut examined: Option<Cursor> = self.position(&scope, |token| query.read_page_token(token)).await?;
        let mut items = Vec::new();
        let mut last_shown = None;
        // Read one row more than the page holds, to learn whether there is a next page.
        let mut wanted = self.size + 1;
        let mut reads_per_row = READS_PER_ITEM;
        loop {
            let limit = wanted.min(Self::reads_left(work) / reads_per_row);
            if limit == 0 {
                break;
            }
            query = query.after(examined.clone());
            let Batch { rows, resume } = work.batch(&query, limit).await?;
            let reads_left = work.reads_left();
            let shown = show_rows(work, &rows, &reads, &show).await?;
            let all_affordable = shown.len() == rows.len();
            reads_per_row = 1 + (reads_left - work.reads_left()).div_ceil(shown.len().max(1));
            for (row, item) in rows.into_iter().zip(shown) {
                if let Some(item) = item {
                    if items.len() == self.size {
                        return Ok(Page { items, next_page_token: last_shown.map(|last| query.page_token(&last)) });
                    }
                    items.push(item);
                    last_shown = Some(row.cursor.clone());
                }
                examined = Some(row.cursor);
            }
            if !all_affordable {
                break;
            }
            if resume.is_none() {
                return Ok(Page { items, next_page_token: None });
            }
            examined = resume;
            wanted = (wanted * 2).min(LARGEST_BATCH);
        }
        // The read budget ran out. If the last row examined is hidden, the token must not reveal it.
        let token = match examined {
            Some(last) if last_shown.as_ref() == Some(&last) => query.page_token(&last),
            Some(hidden) => page_tokens::encrypt(self.app, &scope, &hidden).await?,
            None => return Err(StoreError::OverBudget.into()),
        };
        Ok(Page { items, next_page_token: Some(token) })
    }
}

/// Loads what the rows need, and shows as many of them as the read budget covers.
async fn show_rows<T: Clone + Sync, Item>(
    work: &mut Work,
    mut rows: &[Row<T>],
    reads: &impl Fn(&T) -> Vec<Path>,
    show: &impl Fn(&Work, Visibility, T) -> Result<Option<Item>>,
) -> Result<Vec<Option<Item>>> {
    let mut needed: Vec<_> = rows.iter().map(|row| reads(&row.document)).collect();
    loop {
        let (affordable, paths) = within_budget(work, needed.into_iter());
        rows = &rows[..affordable];
        work.load(paths).await?;
        let tried: Vec<_> =
            rows.iter().map(|row| work.try_consult(|gate| show(work, gate, row.document.clone()))).collect();
        if tried.iter().all(|answer| answer.is_ok()) {
            return tried.into_iter().flatten().collect();
        }
        needed = tried.into_iter().map(|answer| answer.err().unwrap_or_default()).collect();
    }
}

/// How many of the rows the read budget covers, and the documents to load for those rows.
fn within_budget(work: &Work, rows: impl Iterator<Item = Vec<Path>>) -> (usize, Vec<Path>) {
    let mut count = 0;
    let mut paths = BTreeSet::new();
    for mut needed in rows {
        needed.retain(|path| !work.is_loaded(path) && !paths.contains(path));
        if paths.len() + needed.len() > Paging::reads_left(work) {
            break;
        }
        paths.extend(needed);
        count += 1;
    }
    (count, paths.into_iter().collect())
}
