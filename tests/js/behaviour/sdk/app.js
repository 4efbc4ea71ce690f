// The stock Firebase SDK, signed in as one of the sandbox's riders.
import { once } from 'node:events';
import http from 'node:http';
import { json } from 'node:stream/consumers';
import { deleteApp, initializeApp } from 'firebase/app';
import { connectAuthEmulator, getAuth, signInWithCustomToken } from 'firebase/auth';
import { getFunctions } from 'firebase/functions';

/** Hands the SDK the sandbox's own token, since Firebase's Auth emulator takes many seconds to start. */
async function signIn(app, { uid, idToken }) {
  const server = http.createServer(async (request, response) => {
    await json(request);
    const answer = request.url.includes('accounts:lookup')
      ? { users: [{ localId: uid }] }
      : { idToken, refreshToken: 'unused', expiresIn: '3600' };
    response.setHeader('connection', 'close').end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const auth = getAuth(app);
    connectAuthEmulator(auth, `http://127.0.0.1:${server.address().port}`, { disableWarnings: true });
    await signInWithCustomToken(auth, 'unused');
  } finally {
    server.close();
  }
}

/** The SDK's `Functions` for this rider, until the test `t` ends. */
export async function functionsOf(t, rider) {
  const app = initializeApp({ projectId: rider.sandbox.projectId, apiKey: 'demo-key' }, rider.uid);
  t.after(() => deleteApp(app));
  await signIn(app, rider);
  return getFunctions(app, rider.sandbox.url);
}
