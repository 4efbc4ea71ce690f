import assert from 'node:assert/strict';
import { argumentsOf, FUNCTIONS } from '../../harnesses/functions/index.js';
import { UNKNOWN_ID } from '../../support/calls.js';

/** Asserts that every call about the asset is answered, word for word, as one about an id that nothing has. */
export async function assertAbsent(rider, { inviteCode, ...asset }, { except = [] } = {}) {
  const [[field, id]] = Object.entries(asset);
  const known = { ...(await rider.rideDraft()), uid: 'someone-else', toUid: 'someone-else' };
  const isAsked = ({ name, fields, forOperators }) => fields.includes(field) && !forOperators && !except.includes(name);
  const calls = FUNCTIONS.filter(isAsked).map((described) => [described.name, argumentsOf(described, known, {})]);
  if (inviteCode) calls.push(['get-group', { inviteCode }], ['join-group', { inviteCode }]);
  for (const [name, data] of calls) {
    const ask = (value) => rider.attempt(name, { ...data, [field]: value });
    const answer = await ask(id);
    assert.deepEqual({ name, ...answer }, { name, ...(await ask(UNKNOWN_ID)) });
    if (name !== 'get-permissions') assert.equal(answer.reason, 'NOT_FOUND', name);
  }
}
