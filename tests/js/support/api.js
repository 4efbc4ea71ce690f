// The functions as docs/openapi.json lists them.
import { readFileSync } from 'node:fs';

export const OPENAPI = JSON.parse(readFileSync(new URL('../../../docs/openapi.json', import.meta.url), 'utf8'));

/** By name: the `fields` that a function takes, those that are `required`, and whether it `takesRequestId`. */
export const SIGNATURES = Object.fromEntries(
  Object.values(OPENAPI.paths).map(({ post }) => {
    const { properties = {}, required = [] } = post.requestBody.content['application/json'].schema.properties.data;
    return [post.operationId, { fields: Object.keys(properties), required, takesRequestId: 'requestId' in properties }];
  }),
);

export const CALLABLES = Object.keys(SIGNATURES);
