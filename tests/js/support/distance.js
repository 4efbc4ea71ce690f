// A TCP proxy that puts Firestore a network away, and can make its open connections go silent.
import { once } from 'node:events';
import net from 'node:net';

/**
 * @param {() => string} upstream Asked at each connection.
 * @param {number} roundTripMillis
 */
export async function startDistance(upstream, roundTripMillis) {
  /** @type {Set<{ silent: boolean, sockets: net.Socket[] }>} */
  const links = new Set();
  let documents = 0;
  const server = net.createServer({ noDelay: true }, (client) => {
    const [host, port] = upstream().split(':');
    const link = { silent: false, sockets: [client, net.connect({ host, port: Number(port), noDelay: true })] };
    links.add(link);
    link.sockets[1].on('data', (chunk) => (documents += chunk.toString('latin1').split('/documents/').length - 1));
    for (const [from, to] of [link.sockets, link.sockets.toReversed()]) {
      const later = (/** @type {() => void} */ act) =>
        roundTripMillis === 0 ? act() : void setTimeout(act, roundTripMillis / 2);
      from.on('data', (chunk) => link.silent || later(() => to.write(chunk)));
      from.on('error', () => {}).on('close', () => later(() => (links.delete(link), to.destroy())));
    }
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  return {
    host: `127.0.0.1:${/** @type {net.AddressInfo} */ (server.address()).port}`,
    /** From now on the connections that are open carry nothing, and stay open. New ones work. */
    silence: () => links.forEach((link) => (link.silent = true)),
    /** Each is known by its name, which also comes back for one that is missing. */
    documentsReturned: () => documents,
    close() {
      server.close();
      links.forEach((link) => link.sockets.forEach((socket) => socket.destroy()));
    },
  };
}
