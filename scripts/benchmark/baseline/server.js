// The Node baseline: `onCall` functions behind express, set up as the Functions Framework sets it up.
//
// It does less than the Rust functions, and only off the measured paths: it has no `requestId` and no rate limits, leaves queued jobs
// to the sweeps, and does not put a lapsed owner's rides at risk when their last slot goes.
import express from 'express';
import { onCall } from 'firebase-functions/v2/https';
import { getAccount } from './accounts.js';
import { rsvp } from './rides.js';
import { startRide } from './start.js';

const app = express();
app.enable('trust proxy');
app.disable('x-powered-by');
app.disable('etag');
app.use(express.json({ verify: (request, _response, rawBody) => Object.assign(request, { rawBody }) }));

for (const [name, handler] of Object.entries({ 'get-account': getAccount, rsvp, 'start-ride': startRide })) {
  const callable = onCall(/** @type {(request: import('./common.js').Request) => Promise<object>} */ (handler));
  app.post(`/${name}`, /** @type {any} */ (callable));
}

const server = app.listen(0, '127.0.0.1', () => {
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`listening on http://127.0.0.1:${port}`);
});
