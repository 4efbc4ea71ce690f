// Firestore clients that the security rules apply to, as an app's would be.
import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { initializeTestEnvironment } from '@firebase/rules-unit-testing';
import { doc, getDocFromServer, setLogLevel } from 'firebase/firestore';
import { startSandbox } from '../../support/sandbox.js';

setLogLevel('silent');

/** A sandbox, with the rules that it loaded itself, and its clients. `prepare` runs before the first test. */
export function sandboxWithClients(prepare) {
  const clients = new Map();
  let environment;
  const setting = {
    /** `null` is someone who is signed out. */
    clientOf(rider, claims) {
      const context = () =>
        rider ? environment.authenticatedContext(rider.uid, claims) : environment.unauthenticatedContext();
      if (!clients.has(rider)) clients.set(rider, context().firestore());
      return clients.get(rider);
    },
    mayGet: (rider, path) => isAllowed(getDocFromServer(doc(setting.clientOf(rider), path))),

    /** Rules go by real time. This moves the functions' clock to `seconds` before it. */
    async rewind(seconds) {
      await setting.sandbox.advance(Math.round((Date.now() - (await setting.sandbox.now())) / 1000) - seconds);
    },
  };
  before(async () => {
    setting.sandbox = await startSandbox();
    const [host, port] = setting.sandbox.firestoreHost.split(':');
    const { projectId } = setting.sandbox;
    environment = await initializeTestEnvironment({ projectId, firestore: { host, port: Number(port) } });
    await prepare?.();
  });
  after(async () => {
    await environment.cleanup();
    await setting.sandbox.stop();
  });
  return setting;
}

/** Any failure but the rules' own refusal fails the test. */
export async function isAllowed(operation) {
  try {
    await operation;
    return true;
  } catch (error) {
    assert.equal(error.code, 'permission-denied', error.message);
    return false;
  }
}
