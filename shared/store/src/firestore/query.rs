//! Queries. Each is made from a declared [`Shape`], so a test can check that every query has its index.

use std::marker::PhantomData;

use gcloud_sdk::google::firestore::v1::run_query_request::QueryType;
use gcloud_sdk::google::firestore::v1::structured_query::field_filter::Operator;
use gcloud_sdk::google::firestore::v1::structured_query::filter::FilterType;
use gcloud_sdk::google::firestore::v1::structured_query::{
    self, CollectionSelector, CompositeFilter, FieldFilter, FieldReference, Filter, Order, composite_filter,
};
use gcloud_sdk::google::firestore::v1::value::ValueType;
use gcloud_sdk::google::firestore::v1::{
    self as wire, RunQueryRequest, StructuredQuery, Value, structured_aggregation_query as aggregation,
};
use octane_policy::values::is_plain;
use serde::Serialize;

use crate::firestore::client::Stored;
use crate::firestore::codec::{self, Fields, value};
use crate::firestore::cursor::SortValue;
use crate::random::digest;
use crate::{Cursor, Document, Key, Path, ReadTime, Store, StoreError, StoreResult};

const MOST_SKIPPED_AT_ONCE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

/// The parts of a query that decide which index it needs.
#[derive(Debug)]
#[non_exhaustive]
pub struct Shape {
    pub name: &'static str,
    pub collection: &'static str,
    /// Whether the query covers every collection of this name, under any parent. If so, it has a `top_level`.
    pub collection_group: bool,
    /// For a collection group, the top-level collection under which its documents are ours.
    pub(crate) top_level: Option<&'static str>,
    /// An array field that must contain a given value.
    pub contains: Option<&'static str>,
    /// The fields that must equal given values.
    pub equal: &'static [&'static str],
    /// The sort field, which is also the only one that may have a range.
    pub order: Option<(&'static str, Direction)>,
}

impl Shape {
    /// Whether a row is ours. A collection group also holds the app's own collections of that name, at any depth.
    fn owns(&self, path: &Path) -> bool {
        self.top_level.is_none_or(|name| path.0.split('/').next() == Some(name) && path.0.split('/').count() == 4)
    }

    /// If a collection group is sorted by path alone, ours lie together. This gives the place of an id among them.
    fn bound(&self, store: &Store, id: &str) -> Option<wire::Cursor> {
        let name = self.top_level.filter(|_| self.order.is_none())?;
        Some(position(store, &format!("{name}/{id}"), None))
    }
}

/// A [`Shape`] with its values filled in.
pub struct Query<T> {
    shape: &'static Shape,
    parent: Path,
    /// The value for the shape's `contains` field, then one for each `equal` field. An array matches any of its items.
    values: Vec<Value>,
    range: Vec<(Operator, Value)>,
    /// The range depends on the current time. It is left out of the scope, so a page token still works later.
    range_follows_clock: bool,
    after: Option<Cursor>,
    skips_newer_formats: bool,
    document: PhantomData<fn() -> T>,
}

pub struct Row<T> {
    pub key: Key<T>,
    pub document: T,
    pub cursor: Cursor,
}

/// Some of a query's rows. If there may be more, `resume` is the cursor from which to continue.
pub struct Batch<T> {
    pub rows: Vec<Row<T>>,
    pub resume: Option<Cursor>,
}

impl<T: Document> Query<T> {
    pub(crate) fn new(shape: &'static Shape, values: Vec<Value>) -> Self {
        Self {
            shape,
            parent: Path(String::new()),
            values,
            range: Vec::new(),
            range_follows_clock: false,
            after: None,
            skips_newer_formats: false,
            document: PhantomData,
        }
    }

    pub(crate) fn under<Parent>(self, parent: Key<Parent>) -> Self {
        Self { parent: parent.path, ..self }
    }

    pub(crate) fn at_least(self, bound: impl Serialize) -> Self {
        self.bounded(Operator::GreaterThanOrEqual, bound)
    }

    pub(crate) fn at_most(self, bound: impl Serialize) -> Self {
        self.bounded(Operator::LessThanOrEqual, bound)
    }

    pub(crate) fn below(self, bound: impl Serialize) -> Self {
        self.bounded(Operator::LessThan, bound)
    }

    pub(crate) fn above(self, bound: impl Serialize) -> Self {
        self.bounded(Operator::GreaterThan, bound)
    }

    pub(crate) fn following_the_clock(self) -> Self {
        Self { range_follows_clock: true, ..self }
    }

    pub(crate) fn starting_with(self, prefix: &str) -> Self {
        self.at_least(prefix).at_most(format!("{prefix}{}", char::MAX))
    }

    fn bounded(mut self, operator: Operator, bound: impl Serialize) -> Self {
        self.range.push((operator, value(bound)));
        self
    }

    pub fn after(self, cursor: Option<Cursor>) -> Self {
        Self { after: cursor, ..self }
    }

    /// Makes [`Work::batch`](crate::Work::batch) skip a row whose format is too new, instead of failing. Use it only
    /// for a list in which a missing row does no harm.
    pub fn passing_over_newer(self) -> Self {
        Self { skips_newer_formats: true, ..self }
    }

    pub fn page_token(&self, cursor: &Cursor) -> String {
        Cursor::encode(&self.scope(), cursor)
    }

    /// Reads a token that [`Query::page_token`] gave. A forged one can at most move the reader within this query.
    pub fn read_page_token(&self, token: &str) -> Option<Cursor> {
        let cursor: Cursor = Cursor::decode(&self.scope(), token)?;
        let segments: Vec<_> = cursor.path.split('/').collect();
        let [parent @ .., collection, _] = segments.as_slice() else { return None };
        let has_right_parent = if self.shape.collection_group {
            self.shape.owns(&Path(cursor.path.clone()))
        } else {
            parent.join("/") == self.parent.0
        };
        let well_formed = segments.iter().all(|segment| is_plain(segment.strip_prefix('~').unwrap_or(segment)))
            && cursor.sorted_by.is_some() == self.shape.order.is_some();
        (has_right_parent && well_formed && *collection == self.shape.collection).then_some(cursor)
    }

    /// A hash that identifies this query, so that its page tokens are refused by any other.
    pub fn scope(&self) -> String {
        let mut operands: Vec<_> = self.values.iter().map(SortValue::of).collect();
        if !self.range_follows_clock {
            operands.extend(self.range.iter().map(|(_, bound)| SortValue::of(bound)));
        }
        let operands = serde_json::to_string(&operands).unwrap_or_default();
        digest(&[self.shape.name, &self.parent.0, &operands]).to_string()
    }

    pub(crate) fn batch(&self, found: &[(Path, Stored)], limit: usize) -> StoreResult<Batch<T>> {
        let mut rows = Vec::with_capacity(found.len());
        for (path, Stored { fields, .. }) in found {
            match codec::decode(path, fields) {
                Err(StoreError::NewerFormat { .. }) if self.skips_newer_formats => {}
                document => rows.push(Row {
                    key: Key::new(path.0.clone()),
                    document: document?,
                    cursor: self.cursor(path, fields),
                }),
            }
        }
        let resume = match found.last() {
            Some((path, stored)) if found.len() >= limit => Some(self.cursor(path, &stored.fields)),
            _ => None,
        };
        Ok(Batch { rows, resume })
    }

    fn cursor(&self, path: &Path, fields: &Fields) -> Cursor {
        Cursor {
            path: path.0.clone(),
            sorted_by: self.shape.order.and_then(|(field, _)| SortValue::of(fields.get(field)?)),
        }
    }

    /// Up to `limit` rows, which are fewer only if the query has no more. It reads on past rows that are not ours.
    pub(crate) async fn run(&self, store: &Store, limit: usize) -> StoreResult<(Vec<(Path, Stored)>, ReadTime)> {
        let (mut ours, mut asked) = (Vec::new(), limit);
        let mut after = self.start(store);
        loop {
            let (rows, read_time) = store.run_query(&self.to_wire(store, after, asked)).await?;
            let sorted_by = |stored: &Stored| stored.fields.get(self.shape.order?.0).cloned();
            after = rows.get(asked.saturating_sub(1)).map(|(path, stored)| position(store, &path.0, sorted_by(stored)));
            ours.extend(rows.into_iter().filter(|(path, _)| self.shape.owns(path)).take(limit - ours.len()));
            if ours.len() == limit || after.is_none() {
                return Ok((ours, read_time));
            }
            asked = asked.saturating_mul(2).min(MOST_SKIPPED_AT_ONCE);
        }
    }

    fn start(&self, store: &Store) -> Option<wire::Cursor> {
        // The last release sorted the backfill of seats by a field. A job that it began starts again.
        let after = self.after.as_ref().filter(|cursor| cursor.sorted_by.is_none() || self.shape.order.is_some());
        after.map(|cursor| position(store, &cursor.path, cursor.sorted_by.as_ref().map(SortValue::to_wire)))
    }

    fn to_wire(&self, store: &Store, after: Option<wire::Cursor>, limit: usize) -> RunQueryRequest {
        let shape = self.shape;
        let direction = match shape.order {
            Some((_, Direction::Descending)) => structured_query::Direction::Descending,
            _ => structured_query::Direction::Ascending,
        };
        let sort_fields = shape.order.map(|(field, _)| field).into_iter().chain(["__name__"]);
        let query = StructuredQuery {
            from: vec![CollectionSelector {
                collection_id: shape.collection.to_owned(),
                all_descendants: shape.collection_group,
            }],
            r#where: self.filter(),
            order_by: sort_fields.map(|name| Order { field: field(name), direction: direction.into() }).collect(),
            // Every id of ours sorts between these two.
            start_at: after.or_else(|| shape.bound(store, "+")),
            end_at: shape.bound(store, "~~"),
            limit: Some(i32::try_from(limit).unwrap_or(i32::MAX)),
            ..Default::default()
        };
        let query_type = Some(QueryType::StructuredQuery(query));
        RunQueryRequest { parent: store.name_of(&self.parent), query_type, ..Default::default() }
    }

    fn filter(&self) -> Option<Filter> {
        let shape = self.shape;
        let contains = shape.contains.map(|name| (name, Operator::ArrayContains));
        let equal = shape.equal.iter().map(|name| (*name, Operator::Equal));
        let mut filters = Vec::new();
        for ((name, operator), operand) in contains.into_iter().chain(equal).zip(&self.values) {
            filters.push(field_filter(name, operator, operand));
        }
        // A range that follows the clock may have moved past the cursor, and Firestore can refuse such a query. The
        // cursor already bounds the same side, so the range is left out after the first page.
        if !self.range_follows_clock || self.after.is_none() {
            let sort_field = shape.order.map_or("__name__", |(name, _)| name);
            filters.extend(self.range.iter().map(|(operator, bound)| field_filter(sort_field, *operator, bound)));
        }
        if filters.len() <= 1 {
            return filters.pop();
        }
        let all = CompositeFilter { op: composite_filter::Operator::And.into(), filters };
        Some(Filter { filter_type: Some(FilterType::CompositeFilter(all)) })
    }
}

/// The place just after a row.
fn position(store: &Store, path: &str, sorted_by: Option<Value>) -> wire::Cursor {
    let name = Value { value_type: Some(ValueType::ReferenceValue(store.name_of(&Path(path.to_owned())))) };
    wire::Cursor { values: sorted_by.into_iter().chain([name]).collect(), before: false }
}

/// A filter on one field. An array as the operand matches any of its items.
fn field_filter(name: &str, operator: Operator, operand: &Value) -> Filter {
    let has_alternatives = matches!(operand.value_type, Some(ValueType::ArrayValue(_)));
    let operator = match operator {
        Operator::ArrayContains if has_alternatives => Operator::ArrayContainsAny,
        _ if has_alternatives => Operator::In,
        operator => operator,
    };
    let filter = FieldFilter { field: field(name), op: operator.into(), value: Some(operand.clone()) };
    Filter { filter_type: Some(FilterType::FieldFilter(filter)) }
}

fn field(name: &str) -> Option<FieldReference> {
    Some(FieldReference { field_path: name.to_owned() })
}

impl Store {
    /// How many rows a query of one collection has, up to `most`. Firestore bills it as one read.
    pub async fn count<T: Document>(&self, query: &Query<T>, most: usize) -> StoreResult<usize> {
        let RunQueryRequest { parent, query_type, .. } = query.to_wire(self, query.start(self), most);
        let counted =
            query_type.map(|QueryType::StructuredQuery(query)| aggregation::QueryType::StructuredQuery(query));
        let count = aggregation::aggregation::Operator::Count(Default::default());
        let aggregations = vec![aggregation::Aggregation { alias: "count".to_owned(), operator: Some(count) }];
        let query = wire::StructuredAggregationQuery { aggregations, query_type: counted };
        let query_type = Some(wire::run_aggregation_query_request::QueryType::StructuredAggregationQuery(query));
        self.run_count(&wire::RunAggregationQueryRequest { parent, query_type, ..Default::default() }).await
    }

    /// Runs a query outside any unit of work, so several can run at once. Its rows cannot be guarded.
    pub async fn scan<T: Document>(&self, query: &Query<T>, limit: usize) -> StoreResult<Vec<Row<T>>> {
        Ok(self.scan_batch(query, limit).await?.rows)
    }

    /// Like [`Store::scan`], but also returns the cursor from which to continue.
    pub async fn scan_batch<T: Document>(&self, query: &Query<T>, limit: usize) -> StoreResult<Batch<T>> {
        query.batch(&query.run(self, limit).await?.0, limit)
    }
}
