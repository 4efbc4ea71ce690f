// How a query finds a name.
const wordsOf = (text) =>
  text
    .normalize('NFD')
    .replace(/[\u0300-\u036f\p{Cf}'’]/gu, '')
    .toLowerCase()
    .split(' ')
    .filter(Boolean);

/** Every word typed begins some word of the name, in any order. */
export const finds = (query, name) =>
  wordsOf(query).every((typed) => wordsOf(name).some((word) => word.startsWith(typed)));
