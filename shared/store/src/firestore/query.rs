//! A query, which can be made only from a [`Shape`] in the catalogue, so a test can check each against the indexes.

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
use crate::{Cursor, Document, Key, Path, Store, StoreError, StoreResult};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

/// All that decides which index a query needs.
#[derive(Debug)]
#[non_exhaustive]
pub struct Shape {
    pub name: &'static str,
    pub collection: &'static str,
    /// Across every collection of this name.
    pub collection_group: bool,
    /// An array that must hold a value.
    pub contains: Option<&'static str>,
    pub equal: &'static [&'static str],
    /// The sort field, which is also the only one that may have a range.
    pub order: Option<(&'static str, Direction)>,
}

pub struct Query<T> {
    shape: &'static Shape,
    parent: Path,
    /// For `contains`, then for each of `equal`. An array matches any of its values.
    values: Vec<Value>,
    range: Vec<(Operator, Value)>,
    /// The range moves with the clock, so it is no part of what a page token is for.
    range_moves: bool,
    after: Option<Cursor>,
    passes_over_newer: bool,
    document: PhantomData<fn() -> T>,
}

pub struct Row<T> {
    pub key: Key<T>,
    pub document: T,
    pub cursor: Cursor,
}

/// Some of a query's rows, and where to go on from if there may be more.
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
            range_moves: false,
            after: None,
            passes_over_newer: false,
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

    pub(crate) fn by_the_clock(self) -> Self {
        Self { range_moves: true, ..self }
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

    /// For a list that is harmless to shorten: [`Work::batch`](crate::Work::batch) leaves out a row that is too new.
    pub fn passing_over_newer(self) -> Self {
        Self { passes_over_newer: true, ..self }
    }

    pub fn page_token(&self, cursor: &Cursor) -> String {
        Cursor::encode(&self.scope(), cursor)
    }

    /// Reads a token that [`Query::page_token`] gave. A forged one can at most move the reader within this query.
    pub fn read_page_token(&self, token: &str) -> Option<Cursor> {
        let cursor: Cursor = Cursor::decode(&self.scope(), token)?;
        let segments: Vec<_> = cursor.path.split('/').collect();
        let [parent @ .., collection, _] = segments.as_slice() else { return None };
        let placed = if self.shape.collection_group { parent.len() == 2 } else { parent.join("/") == self.parent.0 };
        let sound = segments.iter().all(|segment| is_plain(segment.strip_prefix('~').unwrap_or(segment)))
            && cursor.sorted_by.is_some() == self.shape.order.is_some();
        (placed && sound && *collection == self.shape.collection).then_some(cursor)
    }

    /// Differs between any two queries.
    pub fn scope(&self) -> String {
        let bounds = self.values.iter().chain(self.range.iter().filter(|_| !self.range_moves).map(|(_, bound)| bound));
        let bounds = serde_json::to_string(&bounds.map(SortValue::of).collect::<Vec<_>>()).unwrap_or_default();
        digest(&[self.shape.name, &self.parent.0, &bounds]).to_string()
    }

    pub(crate) fn batch(&self, found: &[(Path, Stored)], limit: usize) -> StoreResult<Batch<T>> {
        let mut rows = Vec::with_capacity(found.len());
        for (path, Stored { fields, .. }) in found {
            match codec::decode(path, fields) {
                Err(StoreError::NewerFormat { .. }) if self.passes_over_newer => {}
                document => rows.push(Row {
                    key: Key::new(path.0.clone()),
                    document: document?,
                    cursor: self.cursor(path, fields),
                }),
            }
        }
        let last = found.last().filter(|_| found.len() >= limit);
        Ok(Batch { rows, resume: last.map(|(path, stored)| self.cursor(path, &stored.fields)) })
    }

    fn cursor(&self, path: &Path, fields: &Fields) -> Cursor {
        Cursor {
            path: path.0.clone(),
            sorted_by: self.shape.order.and_then(|(field, _)| SortValue::of(fields.get(field)?)),
        }
    }

    pub(crate) fn to_wire(&self, store: &Store, limit: usize) -> RunQueryRequest {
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
            start_at: self.after.as_ref().map(|cursor| {
                let name =
                    Value { value_type: Some(ValueType::ReferenceValue(store.name_of(&Path(cursor.path.clone())))) };
                let values = cursor.sorted_by.iter().map(SortValue::to_wire).chain([name]).collect();
                wire::Cursor { values, before: false }
            }),
            limit: Some(i32::try_from(limit).unwrap_or(i32::MAX)),
            ..Default::default()
        };
        let query_type = Some(QueryType::StructuredQuery(query));
        RunQueryRequest { parent: store.name_of(&self.parent), query_type, ..Default::default() }
    }

    fn filter(&self) -> Option<Filter> {
        let shape = self.shape;
        let contains = shape.contains.map(|name| (name, Operator::ArrayContains));
        let exact =
            contains.into_iter().chain(shape.equal.iter().map(|name| (*name, Operator::Equal))).zip(&self.values);
        let sorted = shape.order.map_or("__name__", |(name, _)| name);
        // Firestore can refuse a cursor that the range has moved past, and the cursor bounds that side anyway.
        let applies = !self.range_moves || self.after.is_none();
        let range = self.range.iter().filter(|_| applies).map(|(operator, bound)| ((sorted, *operator), bound));
        let mut filters: Vec<_> = exact
            .chain(range)
            .map(|((name, operator), operand)| {
                let is_a_choice = matches!(operand.value_type, Some(ValueType::ArrayValue(_)));
                let operator = match operator {
                    Operator::ArrayContains if is_a_choice => Operator::ArrayContainsAny,
                    _ if is_a_choice => Operator::In,
                    operator => operator,
                };
                let filter = FieldFilter { field: field(name), op: operator.into(), value: Some(operand.clone()) };
                Filter { filter_type: Some(FilterType::FieldFilter(filter)) }
            })
            .collect();
        if filters.len() <= 1 {
            return filters.pop();
        }
        let all = CompositeFilter { op: composite_filter::Operator::And.into(), filters };
        Some(Filter { filter_type: Some(FilterType::CompositeFilter(all)) })
    }
}

fn field(name: &str) -> Option<FieldReference> {
    Some(FieldReference { field_path: name.to_owned() })
}

impl Store {
    /// How many rows a query has, up to `most`. Firestore bills it as one read.
    pub async fn count<T: Document>(&self, query: &Query<T>, most: usize) -> StoreResult<usize> {
        let RunQueryRequest { parent, query_type, .. } = query.to_wire(self, most);
        let counted =
            query_type.map(|QueryType::StructuredQuery(query)| aggregation::QueryType::StructuredQuery(query));
        let count = aggregation::aggregation::Operator::Count(Default::default());
        let aggregations = vec![aggregation::Aggregation { alias: "count".to_owned(), operator: Some(count) }];
        let query = wire::StructuredAggregationQuery { aggregations, query_type: counted };
        let query_type = Some(wire::run_aggregation_query_request::QueryType::StructuredAggregationQuery(query));
        self.run_count(wire::RunAggregationQueryRequest { parent, query_type, ..Default::default() }).await
    }

    /// Runs a query apart from any unit of work, so several can run at once. Its rows cannot be guarded.
    pub async fn scan<T: Document>(&self, query: &Query<T>, limit: usize) -> StoreResult<Vec<Row<T>>> {
        Ok(self.scan_batch(query, limit).await?.rows)
    }

    pub async fn scan_batch<T: Document>(&self, query: &Query<T>, limit: usize) -> StoreResult<Batch<T>> {
        query.batch(&self.run_query(query.to_wire(self, limit)).await?, limit)
    }
}
