// Reads and edits the bytes of Firestore's Commit call. The numbers are those of its protobuf fields.
const GRPC_PREFIX = 5;
const [COMMIT_WRITES, WRITE_UPDATE, WRITE_DELETE, WRITE_PRECONDITION, DOCUMENT_NAME] = [2, 1, 2, 4, 1];

/** The path of each document that the call names in a write. */
export function pathsWritten(body) {
  return valuesOf(body.subarray(GRPC_PREFIX), COMMIT_WRITES).map((write) => {
    const [deleted] = valuesOf(write, WRITE_DELETE);
    const [name] = deleted ? [deleted] : valuesOf(valuesOf(write, WRITE_UPDATE)[0], DOCUMENT_NAME);
    return name.toString().split('/documents/')[1];
  });
}

/** The same call, but it lands whatever has changed since its documents were read. */
export function withoutPreconditions(body) {
  const strip = (write) => encode(decode(write).filter(([number]) => number !== WRITE_PRECONDITION));
  const fields = decode(body.subarray(GRPC_PREFIX));
  const message = encode(fields.map(([number, value]) => [number, number === COMMIT_WRITES ? strip(value) : value]));
  const prefix = Buffer.alloc(GRPC_PREFIX);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

const valuesOf = (message, wanted) => decode(message).flatMap(([number, value]) => (number === wanted ? [value] : []));

/** Gives [number, bytes] for each field. These messages have only strings and messages, which carry their length. */
function decode(message) {
  let at = 0;
  const varint = () => (message[at] < 128 ? message[at++] : message[at++] - 128 + 128 * varint());
  const fields = [];
  while (at < message.length) {
    const [tag, length] = [varint(), varint()];
    if (tag % 8 !== 2) throw new Error(`field ${tag >> 3} of a commit has no length`);
    fields.push([tag >> 3, message.subarray(at, (at += length))]);
  }
  return fields;
}

function encode(fields) {
  const varint = (value) => (value < 128 ? [value] : [128 + (value % 128), ...varint(value >> 7)]);
  const head = (number, { length }) => Buffer.from([...varint(number * 8 + 2), ...varint(length)]);
  return Buffer.concat(fields.flatMap(([number, value]) => [head(number, value), value]));
}
