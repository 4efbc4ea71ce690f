// What an export must have, and where it must hold less than its reader may once have seen.
import { tokensIn } from '../leaks/marks.js';

const uidsOf = (people) =>
  people
    .map(({ uid }) => uid)
    .sort()
    .join();

/** The seat or membership that a bar leaves must not be a way to an id, and no entry says who acted. */
function overtells(me, { kind, data }) {
  const { rides, groups, reports } = me.world;
  const [ride, group] = [rides.get(data.rideId), groups.get(data.groupId)];
  if (kind === 'seat') return ride && !ride.answerers.has(me);
  if (kind === 'membership') return group && !group.askers.has(me);
  if (kind === 'report') {
    const { wasSeen, asset, target } = reports.find(({ note }) => note === data.note);
    return tokensIn(data.words).size > 0 && (!wasSeen || (!asset && target.blocks.has(me)));
  }
  if (kind !== 'audit') return false;
  const isSomeoneElse = (value) => value !== me.uid && me.world.users.has(value);
  if (Object.values(data).some(isSomeoneElse)) return true;
  if (!ride && !group) return false;
  const hadPlace = (ride?.answerers ?? group.askers).has(me);
  return data.kind === 'readmitted' || (['rider_removed', 'barred'].includes(data.kind) && !hadPlace);
}

export function exportProblem(me, records) {
  const named = (kind) => uidsOf(records.filter((record) => kind.test(record.kind)).map(({ data }) => data));
  if (named(/^account$/) !== me.uid) return 'lacks the account';
  if (named(/^blocks?$/) !== uidsOf([...me.blocks])) return 'has other blocks than they made';
  const telling = records.find((record) => overtells(me, record));
  return telling && `says too much in ${JSON.stringify(telling)}`;
}
