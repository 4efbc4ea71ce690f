// The released tests that this build fails on purpose, by name, each with its reason.
const SHORTENED = 'A list that is harmless to shorten now passes over a row that is too new.';
const COUNTED = "A look-up is counted against its user's limit, whatever becomes of its call.";
const LOST = 'ends as a clean run does, whichever Firestore call is lost';

export const DIFFERENCES = {
  'a RevenueCat transfer moves the subscription once, whichever Firestore call is lost':
    'A job names the request that queued it, and the retry of a half-done transfer is another request.',
  'list-audit-events is refused, and changes nothing, when audit are of a newer format': SHORTENED,
  'list-notifications is refused, and changes nothing, when inbox are of a newer format': SHORTENED,
  [`register-purchase ${LOST}`]: COUNTED,
  [`add-favorite ${LOST}`]: COUNTED,
  [`list-favorites, marking a stale favorite, ${LOST}`]: COUNTED,
  [`create-ride, marking a stale favorite, ${LOST}`]: COUNTED,
  'add-favorite is refused, and changes nothing, when favorites are of a newer format': COUNTED,
  'register-purchase is refused, and changes nothing, when subscriptions are of a newer format': COUNTED,
  [`sync-session ${LOST}`]: 'It expects every sync to read the ride, and now only the first in a minute does.',
  'users to be deleted vanish from every list at once, pages stay whole, and cancelling brings them back':
    "A deletion request withdraws the user's join and buddy requests, so cancelling it does not bring those back.",
};
