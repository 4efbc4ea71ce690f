//! Pages that stay whole when some rows are hidden from the caller.

use octane_policy::Refusal;
use octane_policy::limits::{DEFAULT_PAGE_SIZE, LARGEST_PAGE};
use octane_store::{Batch, Document, Path, Query, Work};
use schemars::JsonSchema;
use serde::Serialize;

use crate::app::error::Result;
use crate::call::args::{Count, Text};

const LARGEST_BATCH: usize = 400;

pub type PageSize = Count<LARGEST_PAGE>;
pub type PageToken = Text<0, 4_096>;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Page<Item> {
    pub items: Vec<Item>,
    /// Null on the last page.
    pub next_page_token: Option<String>,
}

#[derive(Clone)]
pub struct Paging {
    pub size: usize,
    token: Option<PageToken>,
}

impl Paging {
    pub fn new(size: Option<PageSize>, token: Option<PageToken>) -> Self {
        Self {
            size: size.map_or(DEFAULT_PAGE_SIZE, |size| size.0 as usize),
            token: token.filter(|token| !token.is_empty()),
        }
    }

    /// Where the page begins, as `read` finds it in the token.
    pub fn position<T>(&self, read: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>> {
        let foreign = || Refusal::invalid("pageToken", "is not one that this list gave");
        Ok(self.token.as_deref().map(|token| read(token).ok_or_else(foreign)).transpose()?)
    }

    /// A page of rows that need nothing else to be shown. `show` gives `None` for a hidden one.
    pub async fn rows<T: Document, Item>(
        self,
        work: &mut Work,
        query: Query<T>,
        show: impl Fn(T) -> Option<Item>,
    ) -> Result<Page<Item>> {
        self.joined(work, query, |_| Vec::new(), |_, row| Ok(show(row))).await
    }

    /// A page of rows, each shown with the help of the documents that `reads` names for it.
    pub async fn joined<T: Document, Item>(
        self,
        work: &mut Work,
        query: Query<T>,
        reads: impl Fn(&T) -> Vec<Path>,
        show: impl Fn(&Work, T) -> Result<Option<Item>>,
    ) -> Result<Page<Item>> {
        let start = self.position(|token| query.read_page_token(token))?;
        let mut query = query.after(start);
        let (mut items, mut last_shown) = (Vec::new(), None);
        // One row beyond the page shows whether there is a next one.
        let mut batch = self.size + 1;
        loop {
            let Batch { rows, resume } = work.batch(&query, batch).await?;
            work.load(rows.iter().flat_map(|row| reads(&row.document)).collect()).await?;
            for row in rows {
                let Some(item) = show(work, row.document)? else { continue };
                if items.len() == self.size {
                    return Ok(Page { items, next_page_token: last_shown.map(|cursor| query.page_token(&cursor)) });
                }
                items.push(item);
                last_shown = Some(row.cursor);
            }
            if resume.is_none() {
                return Ok(Page { items, next_page_token: None });
            }
            query = query.after(resume);
            batch = (batch * 2).min(LARGEST_BATCH);
        }
    }
}
