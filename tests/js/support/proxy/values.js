// Firestore's values and field paths. Sizes follow https://firebase.google.com/docs/firestore/storage-size.
import { pathOf } from './messages.js';

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export const stringSize = (text) => Buffer.byteLength(text) + 1;

/** `ids` are the collection and document ids of a path. */
export const nameSize = (ids) => sum(ids.map(stringSize)) + 16;

export const fieldsSize = (fields = {}) =>
  sum(Object.entries(fields).map(([name, value]) => stringSize(name) + valueSize(value))) + 32;

export function valueSize(value) {
  if ('stringValue' in value) return stringSize(value.stringValue);
  if ('bytesValue' in value) return value.bytesValue.length;
  if ('referenceValue' in value) return nameSize(pathOf(value.referenceValue).split('/'));
  if ('arrayValue' in value) return sum(elementsOf(value).map(valueSize));
  if ('mapValue' in value) return fieldsSize(value.mapValue.fields);
  if ('geoPointValue' in value) return 16;
  return 'nullValue' in value || 'booleanValue' in value ? 1 : 8;
}

export const elementsOf = (value) => value?.arrayValue?.values ?? [];

/** The same text for equal values, in whatever order their maps list their fields. */
export function keyOf(value) {
  if (value.arrayValue) return `[${elementsOf(value).map(keyOf)}]`;
  if (!value.mapValue) return JSON.stringify(value);
  const fields = Object.entries(value.mapValue.fields ?? {});
  return `{${fields.map(([name, inner]) => JSON.stringify(name) + keyOf(inner)).sort()}}`;
}

/** The names in a field path. A name that is not a plain word stands between backticks. */
export function namesOf(fieldPath) {
  const names = [...fieldPath.matchAll(/`((?:\\.|[^`\\])*)`|[^.]+/g)];
  return names.map(([plain, quoted]) => quoted?.replace(/\\(.)/g, '$1') ?? plain);
}

export const valueAt = (fields, [name, ...rest]) =>
  rest.length === 0 ? fields?.[name] : valueAt(fields?.[name]?.mapValue?.fields, rest);

/** A copy of `fields` with this value, or with none if it is undefined. */
export function withValue(fields, [name, ...rest], value) {
  if (!value && !valueAt(fields, [name, ...rest])) return fields;
  const inner = rest.length > 0 && withValue(fields?.[name]?.mapValue?.fields, rest, value);
  const copy = { ...fields, [name]: inner ? { mapValue: { fields: inner } } : value };
  if (!copy[name]) delete copy[name];
  return copy;
}
