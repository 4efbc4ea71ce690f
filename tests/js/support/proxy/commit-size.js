// What a commit counts towards Firestore's 10 MiB: its documents, and the index entries that it adds or deletes.
import { randomUUID } from 'node:crypto';
import { indexEntries } from './index-entries.js';
import { nameWritten, pathOf } from './messages.js';
import { elementsOf, fieldsSize, keyOf, nameSize, namesOf, sum, valueAt, withValue } from './values.js';

/**
 * `present` maps the name of each document that exists to its fields, and `indexFile` is as firestore.indexes.json.
 * Google does not say how much of a partly updated document counts, so all of it does.
 */
export function commitSize(writes, present, indexFile) {
  const changed = new Map(present);
  for (const write of writes) changed.set(nameWritten(write), applied(write, changed.get(nameWritten(write))));
  const sizes = [...new Set(writes.map(nameWritten))].map((name) => {
    const [ids, before, after] = [pathOf(name).split('/'), present.get(name), changed.get(name)];
    const [old, fresh] = [before, after].map((fields) => indexEntries(ids, fields, indexFile));
    return nameSize(ids) + fieldsSize(after ?? before) + sizeOnlyIn(old, fresh) + sizeOnlyIn(fresh, old);
  });
  return sum(sizes);
}

const sizeOnlyIn = (entries, others) => sum([...entries].map(([key, size]) => (others.has(key) ? 0 : size)));

/** The document's fields after the write, or nothing if it is deleted. */
function applied({ update, updateMask, updateTransforms, transform }, before = {}) {
  if (!update && !transform) return undefined;
  let fields = update && !updateMask ? (update.fields ?? {}) : before;
  for (const names of (updateMask?.fieldPaths ?? []).map(namesOf)) {
    fields = withValue(fields, names, valueAt(update.fields, names));
  }
  for (const change of updateTransforms ?? transform?.fieldTransforms ?? []) {
    const names = namesOf(change.fieldPath);
    fields = withValue(fields, names, transformed(change, valueAt(fields, names)));
  }
  return fields;
}

function transformed({ appendMissingElements: added, removeAllFromArray: removed }, value) {
  // The other transforms give a number or a time. It is enough that it has 8 bytes and differs from the last.
  if (!added && !removed) return { integerValue: randomUUID() };
  const lacking = (values = [], others = []) => {
    const keys = new Set(others.map(keyOf));
    return values.filter((one) => !keys.has(keyOf(one)));
  };
  const kept = lacking(elementsOf(value), removed?.values);
  return { arrayValue: { values: [...kept, ...lacking(added?.values, kept)] } };
}
