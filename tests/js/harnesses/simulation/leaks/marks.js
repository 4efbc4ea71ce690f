// Makes each value that a rider enters unique, and finds such values again in any text.
const MARK = /^qzx\d{6}z$|\./;
const TOKENS = /qzx\d{6}z|\d+\.\d{9}(?![\dZ])|[\da-f]{32,}|\b[\dA-Z]{12}\b/gi;
const BASE64 = /[\w-]{16,}/g;
const ID_LENGTH = 32;

export class Marks {
  #count = 0;

  /** The mark is a word of its own, so a search still finds the others. */
  text(words) {
    return `${words} Qzx${this.#next()}z`;
  }

  /** Within a kilometre of the given point. The last digit keeps JSON from dropping zeros. */
  point({ lat, lng }) {
    const digits = `${this.#next()}7`;
    return { lat: Number(lat.toFixed(2) + digits), lng: Number(lng.toFixed(2) + digits) };
  }

  place(town) {
    return { name: this.text(town.name), ...this.point(town), placeId: `place-qzx${this.#next()}z` };
  }

  /** Long enough that no signature or page token holds a mark by chance. */
  #next() {
    return String(++this.#count).padStart(6, '0');
  }
}

/** Whether a token was made by `Marks`. Any other may be an id or an invite code, or just look like one. */
export const isMark = (token) => MARK.test(token);

/** A group's id begins its ride's, so the end is what tells them apart. */
export const tokenOfId = (id) => id.slice(-ID_LENGTH);

/** Encoded text may begin anywhere in a run of such letters, so each of the four alignments is tried. */
function decodings(text) {
  const runs = (text.match(BASE64) ?? []).filter((run) => /\d/.test(run) && /[A-Z]/.test(run));
  return runs.flatMap((run) =>
    [0, 1, 2, 3].map((skip) => Buffer.from(run.slice(skip), 'base64url').toString('latin1')),
  );
}

function windows(token) {
  if (token.length <= ID_LENGTH) return token;
  return Array.from({ length: token.length - ID_LENGTH + 1 }, (_, at) => token.slice(at, at + ID_LENGTH));
}

/** All that could be a mark, an id or an invite code in a value's JSON, plain or in base64. */
export function tokensIn(value) {
  const text = JSON.stringify(value) ?? '';
  const tokens = [text, ...decodings(text)].join(' ').match(TOKENS) ?? [];
  return new Set(tokens.flatMap((token) => windows(token.toLowerCase())));
}
