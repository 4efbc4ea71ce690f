// A proxy between a plain HTTP/2 client and a stub that only notes what lands.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http2 from 'node:http2';
import { startProxy } from '../../support/proxy.js';
import { decode, encode, pathOf } from '../../support/proxy/messages.js';

const DATABASE = 'projects/demo/databases/other';
export const nameOf = (path) => `${DATABASE}/documents/${path}`;
export const set = (path, fields, more) => ({ update: { name: nameOf(path), fields }, ...more });
export const ignore = () => {};

/** The stub answers reads from `stored`, by path, and keeps commits' writes in `landed`. `before` may take a call. */
async function startStub(t) {
  const stub = { stored: {}, landed: [] };
  const answer = (path, body) => {
    if (path.endsWith('/Commit')) {
      stub.landed.push(...decode('CommitRequest', body)[0].writes);
      return [encode('CommitResponse', { commitTime: { seconds: 1 } })];
    }
    const [{ database, documents }] = decode('BatchGetDocumentsRequest', body);
    assert.equal(database, DATABASE);
    return documents.map((name) => {
      const fields = stub.stored[pathOf(name)];
      return encode('BatchGetDocumentsResponse', fields ? { found: { name, fields } } : { missing: name });
    });
  };
  const server = http2.createServer().on('stream', async (stream, headers) => {
    const chunks = [];
    await once(
      stream.on('error', ignore).on('data', (chunk) => chunks.push(chunk)),
      'end',
    );
    await stub.before?.(stream, headers);
    if (stream.headersSent || stream.destroyed) return;
    stream.respond({ ':status': 200 }, { waitForTrailers: true });
    stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': '0' }));
    stream.end(Buffer.concat(answer(headers[':path'], Buffer.concat(chunks))));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  return Object.assign(stub, { host: `127.0.0.1:${server.address().port}`, close: () => server.close() });
}

export function connect(t, proxy) {
  const session = http2.connect(`http://${proxy.host}`).on('error', ignore);
  t.after(() => session.destroy());
  const goAways = [];
  session.on('goaway', (code, lastId, reason) => goAways.push({ code, lastId, reason: `${reason ?? ''}` }));
  const send = (method, request, headers) => {
    const stream = session.request({
      ':method': 'POST',
      ':path': `/google.firestore.v1.Firestore/${method}`,
      ...headers,
    });
    const [chunks, seen] = [[], {}];
    const keep = (received) => Object.assign(seen, received);
    stream.on('error', ignore).on('response', keep).on('trailers', keep);
    stream
      .on('data', (chunk) => chunks.push(chunk))
      .end(encode(`${method}Request`, { database: DATABASE, ...request }));
    const result = () => ({
      status: seen['grpc-status'],
      message: seen['grpc-message'],
      reset: stream.rstCode,
      body: Buffer.concat(chunks),
    });
    return Object.assign(new Promise((resolve) => stream.on('close', () => resolve(result()))), { stream });
  };
  return {
    session,
    goAways,
    commit: (writes, headers) => send('Commit', { writes }, headers),
    write: (path, headers) => send('Commit', { writes: [set(path)] }, headers),
    read: (...paths) => send('BatchGetDocuments', { documents: paths.map(nameOf) }),
  };
}

export async function bench(t, options) {
  const stub = await startStub(t);
  const proxy = await startProxy(() => stub.host, options);
  t.after(proxy.close);
  const landed = () => stub.landed.map((write) => pathOf(write.update.name));
  return { stub, proxy, landed, client: connect(t, proxy) };
}
