import assert from 'node:assert/strict';
import { test } from 'node:test';

import { assertTryAgain, signedIn, withStaleFavorite } from '../../support/stage.js';
import { FUNCTIONS, stageCall } from '../functions/index.js';
import { faultBench } from './trials.js';

const failEachCall = faultBench();

/** Each send has the same requestId, as a client's retries do. */
const sending = (caller, name, data, refusal) => async () => {
  const answer = await caller.attempt(name, { ...data, requestId: 'the-same-each-time' });
  if (answer.status >= 500) assertTryAgain(answer, name);
  else assert.equal(answer.reason, refusal, JSON.stringify(answer));
  return { failed: answer.status >= 500, answer: answer.result };
};

test('the comparison catches a retry that acts twice', async (context) => {
  const retryingWithNoRequestId = async (sandbox) => {
    const owner = await sandbox.subscriber();
    const draft = await owner.rideDraft();
    return { send: async () => ({ failed: (await owner.attempt('create-ride', draft)).status !== 200 }) };
  };
  await assert.rejects(failEachCall(context, retryingWithNoRequestId), /Commit.*lost after it lands/);
});

const WRITERS = FUNCTIONS.filter(({ writes }) => writes);

test('a function that takes a requestId counts as one that writes', () => {
  assert.ok(WRITERS.some(({ name }) => name === 'create-ride'));
});

for (const described of WRITERS) {
  const { name, excuse } = described;
  test(`${name} ends as a clean run does, whichever Firestore call is lost`, (context) =>
    failEachCall(context, async (sandbox) => {
      const { caller, data } = await stageCall(sandbox, described);
      return { send: sending(caller, name, data), excuse };
    }));
}

test('create-ride marks a stale favorite as a clean run does, whichever Firestore call is lost', (context) =>
  failEachCall(context, async (sandbox) => {
    const { rider, placeId } = await withStaleFavorite(sandbox);
    const draft = await rider.rideDraft({ origin: { favorite: placeId } });
    return { send: sending(rider, 'create-ride', draft, 'STALE_FAVORITE') };
  }));

test('create-account makes a subscriber of someone who already pays, whichever Firestore call is lost', (context) =>
  failEachCall(context, async (sandbox) => {
    const { rider } = await signedIn(sandbox);
    await rider.subscription('purchase', { store: 'revenuecat', deliver: false });
    return {
      send: async () => ({ failed: (await rider.attempt('create-account')).status !== 200 }),
      absorbs: (name) => name.startsWith('BatchGetDocuments(claims'),
      check: async () => assert.equal((await rider.account()).role, 'subscriber'),
    };
  }));

test('inspect-account applies a purchase that it finds once, whichever Firestore call is lost', (context) =>
  failEachCall(context, async (sandbox) => {
    const [rider, operator] = [await sandbox.free(), await sandbox.operator()];
    await rider.subscription('purchase', { store: 'revenuecat', deliver: false });
    const send = sending(operator, 'inspect-account', { uid: rider.uid, refresh: true });
    return { send, check: async () => assert.equal((await rider.account()).role, 'subscriber') };
  }));
