// The index entries of a document, by https://firebase.google.com/docs/firestore/query-data/index-overview.
import { elementsOf, keyOf, nameSize, namesOf, stringSize, sum, valueAt, valueSize } from './values.js';

const AUTOMATIC = [{ order: 'ASCENDING' }, { order: 'DESCENDING' }, { arrayConfig: 'CONTAINS' }];
/** An index keeps only the start of a longer value. */
const MOST_VALUE_BYTES = 1500;
/** What Google adds to each entry, and to a single-field entry of a collection group in its place. */
const [ENTRY_BYTES, GROUP_FIELD_ENTRY_BYTES] = [32, 48];

const indexedSize = (value) => Math.min(valueSize(value), MOST_VALUE_BYTES);
const isGroupWide = (index) => index.queryScope === 'COLLECTION_GROUP';

/** An ordered index holds a field's whole value, and an array-contains one holds each of its elements. */
const valuesHeld = (mode, value) => (mode.arrayConfig ? elementsOf(value) : value ? [value] : []);

/** Gives each entry's size, by a key that stays the same for as long as the entry does. */
export function indexEntries(ids, fields, { indexes = [], fieldOverrides = [] }) {
  const applies = ({ collectionGroup }) => collectionGroup === ids.at(-2);
  // A top-level document has no parent. It is our guess that it counts the 16 bytes of an empty name.
  const sizes = { name: nameSize(ids), parent: nameSize(ids.slice(0, -2)) };
  return new Map([
    ...singleFieldEntries(sizes, fields, fieldOverrides.filter(applies)),
    ...indexes.filter(applies).flatMap((index, place) => compositeEntries(sizes, fields, index, place)),
  ]);
}

function singleFieldEntries({ name, parent }, fields, overrides) {
  const forAll = overrides.find(({ fieldPath }) => fieldPath === '*')?.indexes;
  const byField = new Map(overrides.map(({ fieldPath, indexes }) => [JSON.stringify(namesOf(fieldPath)), indexes]));
  // A map's fields inherit its indexes, unless they have an override of their own.
  const within = (map = {}, above, inherited) =>
    Object.entries(map).flatMap(([last, value]) => {
      const names = [...above, last];
      const field = JSON.stringify(names);
      const indexes = byField.get(field) ?? inherited;
      const entries = indexes.flatMap((index, place) => {
        const fixed =
          name + stringSize(names.join('.')) + (isGroupWide(index) ? GROUP_FIELD_ENTRY_BYTES : parent + ENTRY_BYTES);
        return valuesHeld(index, value).map((held) => [`${field} ${place} ${keyOf(held)}`, fixed + indexedSize(held)]);
      });
      return [...entries, ...within(value.mapValue?.fields, names, indexes)];
    });
  return within(fields, [], forAll ?? AUTOMATIC);
}

/** A document that lacks one of the index's fields has no entry in it. */
function compositeEntries({ name, parent }, fields, index, place) {
  let rows = [[]];
  for (const mode of index.fields.filter(({ fieldPath }) => fieldPath !== '__name__')) {
    const values = valuesHeld(mode, valueAt(fields, namesOf(mode.fieldPath)));
    rows = rows.flatMap((row) => values.map((value) => [...row, value]));
  }
  const fixed = name + (isGroupWide(index) ? 0 : parent) + ENTRY_BYTES;
  return rows.map((row) => [`${place} ${row.map(keyOf)}`, fixed + sum(row.map(indexedSize))]);
}
