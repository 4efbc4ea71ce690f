// The released tests that this build fails on purpose, by name, each with its reason.
const SHORTENED = 'A list that is harmless to shorten now passes over a row that is too new.';

export const DIFFERENCES = {
  'a RevenueCat transfer moves the subscription once, whichever Firestore call is lost':
    'A job names the request that queued it, and the retry of a half-done transfer is another request.',
  'list-audit-events is refused, and changes nothing, when audit are of a newer format': SHORTENED,
  'list-notifications is refused, and changes nothing, when inbox are of a newer format': SHORTENED,
};
