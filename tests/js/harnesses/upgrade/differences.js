// The released tests that this build fails on purpose, by name, each with its reason.
const SHORTENED = 'A list that is harmless to shorten now passes over a row that is too new.';
const COUNTED = "A look-up is counted against its user's limit, whatever becomes of its call.";
const MARKED = 'The first delivery sweep records that it queued the backfill, so it differs from every later one.';
const KEPT = 'A webhook that cannot be applied now stores a job.';
const NOT_RETRIED = 'Google says not to send a push again after this status.';
const NEW_FUNCTIONS = '`get-permissions` names functions for which the released grid has no column.';
const NEW_FIELDS = 'It compares a whole result, which has gained fields.';
const ANY_WORD = 'Search now also matches the start of a later word.';
const NEW_RULES =
  "The released model knows nothing of `ride_ending`, of a removed member's rides being detached, or of a repeated sync being run afresh once its segment has ended.";
const LOST = 'ends as a clean run does, whichever Firestore call is lost';
const GRID_TABLES = [
  'The account',
  'Standalone ride, upcoming',
  'Standalone ride, started',
  'Standalone ride, completed, never started',
  'Standalone ride, completed after a Start',
  'Standalone ride, with an open offer',
  "Standalone ride, in handoff (day 1 of its owner's lapse)",
  'Standalone ride, frozen (day 7), unless its owner has a slot',
  'Standalone ride, frozen (day 7), unless its owner has a slot, with an open offer',
  'Group ride, upcoming',
  'Group ride, started',
  'Group ride, completed after a Start',
  'Group ride, with an open offer',
  "Group ride, in handoff (day 1 of its owner's lapse)",
  'Group ride, frozen (day 7), unless its owner has a slot',
  'Public group',
  'Private group',
  'Public group with requireApproval',
  'Public group with membersCanCreateRides',
  'Private group with both settings',
  'Public group with an open offer',
  "Public group in handoff (day 1 of its owner's lapse)",
  'Public group, frozen (day 7)',
  'Private group, frozen (day 7), with an open offer',
];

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
  'the comparison catches a retry that acts twice': MARKED,
  [`recheckSubscription, finding a lapse, ${LOST}`]: MARKED,
  'a purchase from apple is applied once, whichever Firestore call is lost': MARKED,
  'sweeps finish the saved jobs, but for those that need a store to know the purchase':
    'A healthy store that has not known an ended subscription for 30 days no longer holds up the deletion.',
  ...Object.fromEntries(
    GRID_TABLES.map((title) => [`${title}: each call and its prediction follow the policy`, NEW_FUNCTIONS]),
  ),
  'grid.txt is up to date': NEW_FUNCTIONS,
  'after a 401 from FCM the token is kept and the push is sent once, later': NOT_RETRIED,
  'after a 403 from FCM the token is kept and the push is sent once, later': NOT_RETRIED,
  'an idle sweep reads as many documents with 10,000 users as with 100':
    "It lists the jobs' queues, and the stores' routine checks have one of their own.",
  'a look-up that gets a 500 and no state changes nothing, and the retry succeeds': KEPT,
  'a look-up that gets a 403 and no state changes nothing, and the retry succeeds': KEPT,
  'a look-up that gets a 200 and no state changes nothing, and the retry succeeds': KEPT,
  'subscriber, reading a ride by its id: allow': NEW_FIELDS,
  'free_premium, reading a ride by its id: allow': NEW_FIELDS,
  'free_essential, reading a ride by its id: allow': NEW_FIELDS,
  'an account begins in onboarding and becomes active with a name': NEW_FIELDS,
  'the creator is going, and cannot answer no': NEW_FIELDS,
  'name search goes by the start of the name, ignoring case and accents': ANY_WORD,
  'removal cancels RSVPs and admin roles, but not a started RSVP or an owned ride':
    "A removed member's own ride is detached, so only its riders see it.",
  'a new group has its creator as owner and only member, and both settings off': NEW_FIELDS,
  'an update changes only what it names, down to a single setting': NEW_FIELDS,
  'an account that is not active can call only its few functions':
    'An account can now ask for deletion while it is onboarding.',
  'an offer that ends because its ride is deleted on day 30 is not pushed either':
    'The offer now expires when its ride is due to be deleted, so it is not cancelled.',
  'random riders get the answers that the model predicts, with seed 1': NEW_RULES,
  'random riders get the answers that the model predicts, with seed 2': NEW_RULES,
  'random riders get the answers that the model predicts, with seed 3': NEW_RULES,
  'those seeds make every function succeed at least once': NEW_RULES,
  'search goes by the start of a name, ignoring case and accents on either side': ANY_WORD,
  'a result holds a UID and the present name, and nothing else': NEW_FIELDS,
};
