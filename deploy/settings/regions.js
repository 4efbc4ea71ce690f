/** Locations that Google's consoles show and Cloud Run does not take, each with the region that is inside it. */
const REGION_WITHIN = new Map([
  ['nam5', 'us-central1'],
  ['nam7', 'us-central1'],
  ['us-central', 'us-central1'],
  ['eur3', 'europe-west1'],
  ['europe-west', 'europe-west1'],
]);

/**
 * The Cloud Run region for a Firestore location, a zone or a region. Undefined for anything else.
 * @param {string} location
 */
export function cloudRunRegion(location) {
  return REGION_WITHIN.get(location) ?? /^([a-z]+-[a-z]+\d+)(-[a-z])?$/.exec(location)?.[1];
}
