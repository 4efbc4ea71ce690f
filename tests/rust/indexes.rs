//! The emulator enforces no index, so each query shape is checked against `firestore.indexes.json` here.

use octane_store::documents::kinds::{KINDS, Kind};
use octane_store::queries::SHAPES;
use octane_store::{Direction, Shape};
use serde_json::{Value, json};

use crate::support::{project_file, read_json};

fn index_file() -> Value {
    read_json(&project_file("firestore.indexes.json"))
}

fn fields(shape: &Shape) -> Vec<Value> {
    let contains = shape.contains.map(|field| json!({"fieldPath": field, "arrayConfig": "CONTAINS"}));
    let equal = shape.equal.iter().map(|field| json!({"fieldPath": field, "order": "ASCENDING"}));
    let order = shape.order.map(|(field, direction)| {
        json!({"fieldPath": field, "order": if direction == Direction::Ascending { "ASCENDING" } else { "DESCENDING" }})
    });
    contains.into_iter().chain(equal).chain(order).collect()
}

fn scope(shape: &Shape) -> &'static str {
    if shape.collection_group { "COLLECTION_GROUP" } else { "COLLECTION" }
}

fn composite(shape: &Shape) -> Value {
    json!({"collectionGroup": shape.collection, "queryScope": scope(shape), "fields": fields(shape)})
}

fn is_served(shape: &Shape, file: &Value) -> bool {
    let fields = fields(shape);
    let [field] = fields.as_slice() else {
        // Google's index overview says that a query with no filter and no order needs none, even of a collection group.
        return fields.is_empty() || file["indexes"].as_array().unwrap().contains(&composite(shape));
    };
    // An override replaces the automatic indexes of its field and of the fields inside it. The narrowest one counts.
    let path = field["fieldPath"].as_str().unwrap();
    let overrides = file["fieldOverrides"].as_array().unwrap();
    let overridden = [path, path.split('.').next().unwrap(), "*"].into_iter().find_map(|covered| {
        overrides.iter().find(|entry| entry["collectionGroup"] == shape.collection && entry["fieldPath"] == covered)
    });
    overridden.map_or(!shape.collection_group, |entry| {
        entry["indexes"].as_array().unwrap().iter().any(|index| {
            index["queryScope"] == scope(shape)
                && index["order"] == field["order"]
                && index["arrayConfig"] == field["arrayConfig"]
        })
    })
}

fn unserved(file: &Value) -> Vec<&'static str> {
    SHAPES.iter().filter(|shape| !is_served(shape, file)).map(|shape| shape.name).collect()
}

#[test]
fn every_query_has_its_index() {
    assert_eq!(unserved(&index_file()), [""; 0]);
}

#[test]
fn every_index_is_needed() {
    let file = index_file();
    for list in ["indexes", "fieldOverrides"] {
        let entries = file[list].as_array().unwrap().iter().enumerate();
        for (position, entry) in entries.filter(|(_, entry)| entry["indexes"] != json!([])) {
            let mut without = file.clone();
            without[list].as_array_mut().unwrap().remove(position);
            assert!(!unserved(&without).is_empty(), "no query needs {entry}");
        }
    }
}

/// Apps may query their inbox as they like, so it keeps its automatic indexes.
#[test]
fn no_field_is_indexed_unless_a_query_uses_it() {
    let file = index_file();
    for collection in KINDS.iter().map(Kind::collection) {
        let exemption = json!({"collectionGroup": collection, "fieldPath": "*", "indexes": []});
        assert_eq!(
            file["fieldOverrides"].as_array().unwrap().contains(&exemption),
            collection != "inbox",
            "{collection}"
        );
    }
}

#[test]
fn the_manual_lists_each_name_that_the_file_reaches() {
    let manual = std::fs::read_to_string(project_file("docs/deploying.md")).unwrap();
    let (_, section) = manual.split_once("## Sharing the database").unwrap();
    for entry in index_file()["fieldOverrides"].as_array().unwrap() {
        assert!(section.contains(&format!("`{}`", entry["collectionGroup"].as_str().unwrap())), "{entry}");
    }
}

#[test]
fn short_lived_documents_have_a_ttl_that_is_not_indexed() {
    let file = index_file();
    for collection in ["limits", "positions", "receipts", "sessions", "wishes"] {
        let expected = json!({"collectionGroup": collection, "fieldPath": "expireAt", "ttl": true, "indexes": []});
        assert!(file["fieldOverrides"].as_array().unwrap().contains(&expected), "{collection}");
    }
}
