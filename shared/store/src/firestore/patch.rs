//! Writes that need no read.

use gcloud_sdk::google::firestore::v1::document_transform::FieldTransform;
use gcloud_sdk::google::firestore::v1::document_transform::field_transform::TransformType;
use gcloud_sdk::google::firestore::v1::precondition::ConditionType;
use gcloud_sdk::google::firestore::v1::value::ValueType;
use gcloud_sdk::google::firestore::v1::write::Operation;
use gcloud_sdk::google::firestore::v1::{self as wire, DocumentMask, Precondition, Value, Write};

use crate::firestore::codec::{self, FIRST_FORMAT, FORMAT_FIELD, Fields, value};
use crate::{Path, Store};

/// A change to some fields of a document that was not read. It leaves the other fields alone, so it is safe on a
/// document of any format.
pub(crate) struct Patch {
    path: Path,
    fields: Fields,
    mask: Vec<String>,
    transforms: Vec<FieldTransform>,
    pub must_exist: bool,
    /// Whoever commits the patch reads its result.
    pub wants_result: bool,
}

impl Patch {
    /// Starts a patch. If the patch creates the document, the document gets the first format.
    pub fn of(path: Path) -> Self {
        Self {
            path,
            fields: Fields::new(),
            mask: Vec::new(),
            transforms: Vec::new(),
            must_exist: false,
            wants_result: false,
        }
        .raise(FORMAT_FIELD, FIRST_FORMAT)
    }

    pub fn set(mut self, field_path: &str, new_value: Value) -> Self {
        insert(&mut self.fields, field_path, new_value);
        self.mask.push(field_path.to_owned());
        self
    }

    pub fn remove(mut self, field_path: &str) -> Self {
        self.mask.push(field_path.to_owned());
        self
    }

    /// Sets the field to `floor` unless it is already higher.
    pub fn raise(mut self, field_path: &str, floor: i64) -> Self {
        let transform_type = Some(TransformType::Maximum(value(floor)));
        self.transforms.push(FieldTransform { field_path: field_path.to_owned(), transform_type });
        self
    }

    pub fn if_it_exists(self) -> Self {
        Self { must_exist: true, ..self }
    }

    pub fn into_wire(self, store: &Store) -> Write {
        let document = wire::Document { name: store.name_of(&self.path), fields: self.fields, ..Default::default() };
        Write {
            operation: Some(Operation::Update(document)),
            update_mask: Some(DocumentMask { field_paths: self.mask }),
            update_transforms: self.transforms,
            current_document: self
                .must_exist
                .then_some(Precondition { condition_type: Some(ConditionType::Exists(true)) }),
        }
    }
}

fn insert(fields: &mut Fields, field_path: &str, new_value: Value) {
    let Some((name, rest)) = field_path.split_once('.') else {
        fields.insert(field_path.to_owned(), new_value);
        return;
    };
    let parent = fields.entry(name.to_owned()).or_insert_with(|| codec::map(Fields::new()));
    if let Some(ValueType::MapValue(map)) = &mut parent.value_type {
        insert(&mut map.fields, rest, new_value);
    }
}
