// The parts of the stored schema, by name: `users/{uid}` is a kind of document, `Ride` a type, `Ride.title` a field,
// and `Task.push` or `NoticeKind.taken_down` one of an enum's cases.
import { kindOf } from '../../support/stored-kinds.js';
import { STORED } from '../faults/catalogue.js';

/** The plain enums whose every case counts as a part: the kinds of record, and what decides a format or an id. */
export const ENUMS = ['Audience', 'AuditKind', 'Basis', 'Departure', 'NoticeKind'];

/** A schema and all that it refers to or offers, each as [its name, itself], down to the cases that `fits`. */
function forms(name, schema, fits) {
  const type = schema.$ref?.split('/').pop();
  const cases = (schema.oneOf ?? schema.anyOf ?? []).filter(fits).flatMap((form) => {
    const tag = form.properties?.kind?.const;
    return forms(tag ? `${name}.${tag}` : name, form, fits);
  });
  return [[name, schema], ...(type ? forms(type, STORED.$defs[type], fits) : []), ...cases];
}

export function allParts() {
  const everyForm = Object.entries(STORED.$defs).flatMap(([type, schema]) => forms(type, schema, () => true));
  const named = everyForm.flatMap(([name, form]) => {
    const members = ENUMS.includes(name)
      ? (form.enum ?? [form.const ?? []].flat())
      : Object.keys(form.properties ?? {});
    return members.flatMap((member) => [name, `${name}.${member}`]);
  });
  return [...new Set([...Object.keys(STORED.kinds), ...named])].sort();
}

/** The parts that a database uses, and the fields in it that the schema does not know. */
export function partsIn(database) {
  const [used, unknown] = [new Set(), new Set()];

  function visit(value, schema, where) {
    if (value === null) return;
    const fits = ({ properties, required = [] }) =>
      required.every((field) => value[field] !== undefined) &&
      [undefined, value.kind].includes(properties?.kind?.const);
    const matches = forms(where, schema, fits);
    for (const [name] of matches) used.add(name).add(typeof value === 'string' ? `${name}.${value}` : name);
    if (typeof value !== 'object' || '$time' in value || '$double' in value) return;
    for (const [field, inner] of Object.entries(value)) {
      const known = matches.flatMap(([name, form]) => {
        const innerSchema = form.items ?? form.properties?.[field] ?? form.additionalProperties;
        return innerSchema ? [[innerSchema, `${name}.${field}`]] : [];
      });
      if (known.length === 0) unknown.add(`${where}.${field}`);
      for (const [innerSchema, name] of known) visit(inner, innerSchema, name);
    }
  }

  for (const [path, document] of Object.entries(database)) {
    const { document: schema, carried, derived } = STORED.kinds[kindOf(path)];
    // A board's expiry is for Firestore's TTL alone, so its type lacks it.
    const outside = ['format', ...carried, ...derived, ...(kindOf(path).includes('/positions/') ? ['expireAt'] : [])];
    const fields = Object.entries(document).filter(([field]) => !outside.includes(field));
    visit(Object.fromEntries(fields), schema, kindOf(path));
  }
  // A notice in an inbox is a `Notice` with a few more fields.
  for (const part of [...used]) used.add(part.replace(/^InboxNotice\./, 'Notice.'));
  return { used, unknown: [...unknown].sort() };
}
