// One HTTP request, with its whole answer.
import http from 'node:http';

// Idle sockets are dropped before the server would drop them.
const agent = new http.Agent({ keepAlive: true, timeout: 30_000 });

/** Gives {status, headers, text, json}. A body that is not a string or a Buffer is sent as JSON. */
export function request(url, { method = 'POST', headers = {}, body } = {}) {
  const payload = typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  return new Promise((resolve, reject) => {
    const sent = http.request(url, { method, headers, agent }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      response.on('end', () => {
        const text = Buffer.concat(chunks).toString();
        const isJson = response.headers['content-type']?.includes('json') && text !== '';
        resolve({
          status: response.statusCode,
          headers: response.headers,
          text,
          json: isJson ? JSON.parse(text) : null,
        });
      });
    });
    sent.on('error', reject).end(payload);
  });
}
