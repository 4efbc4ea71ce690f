// Loaded with `--import` before each released test file. It shows every answer through the view of the release whose
// OpenAPI file RELEASED_OPENAPI names, whether that answer comes by fetch, by node:http or from a Lambda function.
import { readFileSync } from 'node:fs';
import { IncomingMessage, ServerResponse } from 'node:http';
import { gunzipSync, gzipSync } from 'node:zlib';
import { ReleasedView } from './released-view.js';

const view = new ReleasedView(JSON.parse(readFileSync(process.env.RELEASED_OPENAPI, 'utf8')));

/** Gives the same buffer if there is nothing to take out. */
function viewBytes(path, bytes, headers) {
  const isZipped = headers['content-encoding'] === 'gzip';
  const text = (isZipped ? gunzipSync(bytes) : bytes).toString();
  const seen = view.of(path, text);
  if (seen === text) return bytes;
  return isZipped ? gzipSync(seen) : Buffer.from(seen);
}

const realFetch = globalThis.fetch;
globalThis.fetch = async (...request) => {
  const response = await realFetch(...request);
  if (!view.concerns(response.url, response.status)) return response;
  const text = await response.clone().text();
  const seen = view.of(response.url, text);
  return seen === text ? response : new Response(seen, response);
};

// A test that plays Lambda's runtime hands out an event, and is then sent the answer. This is each runtime's last
// event, by its port.
const lambdaEvents = new Map();
const { end } = ServerResponse.prototype;
ServerResponse.prototype.end = function (...written) {
  if (this.req.url.endsWith('/invocation/next')) lambdaEvents.set(this.req.socket.localPort, written[0]);
  return end.apply(this, written);
};

function viewLambdaAnswer(event, bytes) {
  const [{ rawPath, path }, answer] = [JSON.parse(event), JSON.parse(bytes)];
  if (!answer?.body) return bytes;
  const encoding = answer.isBase64Encoded ? 'base64' : 'utf8';
  const body = viewBytes(rawPath ?? path ?? '', Buffer.from(answer.body, encoding), answer.headers ?? {});
  return Buffer.from(JSON.stringify({ ...answer, body: body.toString(encoding) }));
}

/** How to change the body of a message from node:http, if it is an answer. */
function changeFor({ req, statusCode, headers, url, socket }) {
  if (req && view.concerns(req.path, statusCode)) return (bytes) => viewBytes(req.path, bytes, headers);
  const event = /\/invocation\/.+\/response$/.test(url) && lambdaEvents.get(socket.localPort);
  return event && ((bytes) => viewLambdaAnswer(event, bytes));
}

// Node's parser pushes each piece of a body, and then null. An answer's pieces are held back until it is whole.
const heldBack = new WeakMap();
const { push } = IncomingMessage.prototype;
IncomingMessage.prototype.push = function (piece) {
  const [change, pieces] = [changeFor(this), heldBack.get(this) ?? []];
  if (change && piece !== null) {
    heldBack.set(this, [...pieces, piece]);
    return true;
  }
  if (pieces.length > 0) push.call(this, change(Buffer.concat(pieces)));
  return push.call(this, piece);
};
