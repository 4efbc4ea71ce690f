// What the product has, read from its generated files, so that a new job or collection cannot go untested.
import { readFileSync } from 'node:fs';
import path from 'node:path';

import { ROOT } from '../../support/sandbox.js';

export const STORED = JSON.parse(readFileSync(path.join(ROOT, 'docs/stored.json'), 'utf8'));

/** As they are stored in a job's `task.kind`. */
export function jobKinds() {
  return STORED.$defs.Task.oneOf.map((variant) => variant.properties.kind.const).sort();
}

/** The last collection of each kind of document's path. */
export function collections() {
  return [...new Set(Object.keys(STORED.kinds).map((template) => template.split('/').at(-2)))].sort();
}
