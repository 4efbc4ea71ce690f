// Distances, and groups put straight into the database at any points.
import { createHash } from 'node:crypto';
import { store } from './emulator.js';

const EARTH_RADIUS_KM = 6371.0088;
const GEOHASH_DIGITS = '0123456789bcdefghjkmnpqrstuvwxyz';
const radians = (degrees) => (degrees * Math.PI) / 180;
const degrees = (angle) => (angle * 180) / Math.PI;

export function distanceKm(from, to) {
  const northing = Math.sin(radians(to.lat - from.lat) / 2) ** 2;
  const easting =
    Math.sin(radians(to.lng - from.lng) / 2) ** 2 * Math.cos(radians(from.lat)) * Math.cos(radians(to.lat));
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(1, northing + easting)));
}

/** The point `km` from `centre`, at `turn` of a whole turn from north. */
export function pointAt(centre, km, turn) {
  const [angle, bearing, lat] = [km / EARTH_RADIUS_KM, turn * 2 * Math.PI, radians(centre.lat)];
  const north = Math.sin(angle) * Math.cos(bearing);
  const x = Math.cos(angle) * Math.cos(lat) - north * Math.sin(lat);
  const y = Math.sin(angle) * Math.sin(bearing);
  const z = Math.cos(angle) * Math.sin(lat) + north * Math.cos(lat);
  const lng = ((centre.lng + degrees(Math.atan2(y, x)) + 540) % 360) - 180;
  return { lat: degrees(Math.atan2(z, Math.hypot(x, y))), lng };
}

export function geohash({ lat, lng }) {
  const fractions = [(lng + 180) / 360, (lat + 90) / 180];
  const bit = (index) => Math.floor(fractions[index % 2] * 2 ** ((index >> 1) + 1)) % 2;
  const digit = (place) => [0, 1, 2, 3, 4].reduce((sum, n) => 2 * sum + bit(5 * place + n), 0);
  return Array.from({ length: 9 }, (_, place) => GEOHASH_DIGITS[digit(place)]).join('');
}

/** A public group at each point, copied from a real one that is then deleted. A point can be `frozen`. Gives their ids. */
export async function plantGroups(sandbox, points) {
  const owner = await sandbox.subscriber();
  const groupId = (await owner.createGroup()).id;
  const originals = (await sandbox.documents()).filter(({ path }) => path.endsWith(groupId));
  await owner.call('delete-group', { groupId });
  const ids = points.map((_, index) => createHash('md5').update(`${groupId} ${index}`).digest('hex'));
  const longAgo = { timestampValue: '2020-01-01T00:00:00Z' };
  const copies = points.flatMap((point, index) => {
    const [book, group] = JSON.parse(JSON.stringify(originals).replaceAll(groupId, ids[index]));
    Object.assign(group.fields.baseLocation.mapValue.fields, {
      lat: { doubleValue: point.lat },
      lng: { doubleValue: point.lng },
    });
    group.fields.geohash.stringValue = geohash(point);
    if (point.frozen) group.fields.deadlines = { mapValue: { fields: { freezeAt: longAgo, deleteAt: longAgo } } };
    return [book, group];
  });
  await store(sandbox, copies);
  return ids;
}
