// gRPC's framing, and Firestore's messages by the definitions that Google's Node client ships.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
/** A flag for compression, and then four bytes of length. */
const PREFIX_BYTES = 5;

export function framed(message) {
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

export function messagesIn(body) {
  const messages = [];
  for (let at = 0; at < body.length;) {
    const start = at + PREFIX_BYTES;
    at = start + body.readUInt32BE(at + 1);
    messages.push(body.subarray(start, at));
  }
  return messages;
}

export const isWhole = (body) => body.length >= PREFIX_BYTES && body.length >= PREFIX_BYTES + body.readUInt32BE(1);

// The definitions are loaded when first needed, which an opaque proxy never does.
let whole, namesOnly;

function definitions() {
  const { Root } = require('protobufjs/light');
  return Root.fromJSON(require('@google-cloud/firestore/build/protos/v1.json')).lookup('google.firestore.v1');
}

const typeNamed = (name) => (whole ??= definitions()).get(name);

/** The body that carries one message of this type. */
export function encode(name, object) {
  const type = typeNamed(name);
  return framed(type.encode(type.fromObject(object)).finish());
}

/** Each message of a body, as a plain object with its 64-bit integers as strings. */
export function decode(name, body) {
  const type = typeNamed(name);
  return messagesIn(body).map((message) => type.toObject(type.decode(message), { longs: String }));
}

export const nameWritten = (write) => write.update?.name ?? write.transform?.document ?? write.delete;

/** What follows `projects/P/databases/D/documents/`. */
export const pathOf = (name) => name.split('/').slice(5).join('/');

/** Every commit comes through here, so it uses definitions that skip the documents' fields. */
export function pathsWritten(body) {
  if (!namesOnly) {
    namesOnly = definitions();
    const document = namesOnly.get('Document');
    document.remove(document.get('fields'));
  }
  const { writes } = namesOnly.get('CommitRequest').decode(body.subarray(PREFIX_BYTES));
  return writes.map((write) => pathOf(nameWritten(write)));
}

/** The same commit, but it lands whatever has changed since its documents were read. */
export function withoutPreconditions(body) {
  const [commit] = decode('CommitRequest', body);
  commit.writes?.forEach((write) => delete write.currentDocument);
  return encode('CommitRequest', commit);
}
