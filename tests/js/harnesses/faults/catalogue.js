// What the product has, read from its generated files, so that a new function, job or collection cannot go untested.
import { readFileSync } from 'node:fs';
import path from 'node:path';

import { ROOT } from '../../support/sandbox.js';

const read = (file) => JSON.parse(readFileSync(path.join(ROOT, file), 'utf8'));

export const STORED = read('docs/stored.json');

/** Each callable as {name, takesRequestId}. */
export function callables() {
  return Object.values(read('docs/openapi.json').paths).map(({ post }) => {
    const { data } = post.requestBody.content['application/json'].schema.properties;
    return { name: post.operationId, takesRequestId: 'requestId' in (data.properties ?? {}) };
  });
}

/** As they are stored in a job's `task.kind`. */
export function jobKinds() {
  return STORED.$defs.Task.oneOf.map((variant) => variant.properties.kind.const).sort();
}

/** The last collection of each kind of document's path. */
export function collections() {
  return [...new Set(Object.keys(STORED.kinds).map((template) => template.split('/').at(-2)))].sort();
}
