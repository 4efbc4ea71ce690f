// Spreads cloned groups over a city. Left at one point, they would all tie for nearest.
import { geohash } from '../../tests/js/support/geo.js';

/** @import { StoredDocument } from '../../tests/js/support/sandbox.js' */
/** @typedef {{ lat: number, lng: number }} Point */

const CITY_DEGREES = 0.3;
// Multiples of these fill a square evenly, and the same way in every run.
const STEPS = { lat: 0.7548776662, lng: 0.569840291 };

/** @type {(documents: StoredDocument[], centre: Point) => void} Moves the public groups among `documents`. */
export function scatterGroups(documents, centre) {
  for (const [index, { fields }] of documents.filter((document) => document.fields.geohash).entries()) {
    const along = (/** @type {keyof Point} */ axis) =>
      centre[axis] + (((index * STEPS[axis]) % 1) - 0.5) * CITY_DEGREES;
    const [lat, lng] = [along('lat'), along('lng')];
    Object.assign(fields.baseLocation.mapValue.fields, { lat: { doubleValue: lat }, lng: { doubleValue: lng } });
    fields.geohash.stringValue = geohash({ lat, lng });
  }
}
