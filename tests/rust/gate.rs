//! No result can get round the policy's gate. Clippy keeps the functions from the stored words, field by field: see
//! `functions/clippy.toml`. These tests close what it cannot see.

use std::collections::BTreeSet;

use octane_store::documents::kinds;
use serde_json::Value;

use crate::support::{project_file, read_json, sources};

/// The stored types that hold what people have entered.
const WITH_WORDS: [&str; 10] =
    ["Account", "AuditEvent", "Block", "Entry", "Group", "Label", "Notice", "Offer", "Report", "Ride"];

/// Every schema that has named fields, at any depth.
fn objects(schema: &Value) -> Vec<&Value> {
    let inner: Vec<_> = match schema {
        Value::Object(parts) => parts.values().collect(),
        Value::Array(parts) => parts.iter().collect(),
        _ => Vec::new(),
    };
    inner.into_iter().flat_map(objects).chain(schema.get("properties").map(|_| schema)).collect()
}

fn fields(object: &Value) -> BTreeSet<&String> {
    object["properties"].as_object().unwrap().keys().collect()
}

/// The stored types that some result of `api` contains whole.
fn whole_in(api: &Value) -> Vec<&'static str> {
    let stored = kinds::schema();
    let is_whole =
        |name: &&str| objects(api).iter().any(|shown| fields(shown).is_superset(&fields(&stored["$defs"][name])));
    WITH_WORDS.into_iter().filter(is_whole).collect()
}

#[test]
fn no_result_holds_a_stored_document_whole() {
    // Only operators can call `list-audit-events`.
    assert_eq!(whole_in(&read_json(&project_file("docs/openapi.json"))), ["AuditEvent"]);
    assert_eq!(whole_in(&kinds::schema()), WITH_WORDS);
}

/// Each time that one of `texts` occurs under `folder`, as the path of its file from there.
fn occurrences(folder: &str, texts: &[&str]) -> Vec<String> {
    let root = project_file(folder);
    let mut found = Vec::new();
    for file in sources(&root) {
        let source = std::fs::read_to_string(&file).unwrap();
        let count = texts.iter().map(|text| source.matches(text).count()).sum();
        found.extend(vec![file.strip_prefix(&root).unwrap().to_str().unwrap().to_owned(); count]);
    }
    found.sort();
    found
}

#[test]
fn only_the_export_builds_a_result_that_has_no_type() {
    assert_eq!(occurrences("functions/src/actions", &["serde_json"]), ["accounts/exported.rs"]);
}

#[test]
fn the_exceptions_to_the_gate_are_a_readers_own_name_operators_and_the_map() {
    let expected = [
        "actions/accounts/view.rs",
        "actions/billing/inspect_account.rs",
        "actions/safety/list_reports.rs",
        "actions/sessions/sync_session.rs",
    ];
    assert_eq!(occurrences("functions/src", &["clippy::disallowed", "clippy::style", "clippy::all"]), expected);
}
