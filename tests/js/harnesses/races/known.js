// The races that earlier releases lost, each as its two moves.
export const KNOWN_RACES = {
  'a position outlives its segment': ['sync-session by rider', 'stop-ride by rider'],
  'a ride is extended as it closes': ['update-ride by admin', 'closeRide of runningRide'],
  'an extension gives an owner a fifth pending ride': ['update-ride by admin', 'create-ride by owner'],
  'one requestId gets two answers': ['accept-transfer by admin', 'accept-transfer by admin'],
  'a repeat is refused because the first call took its report': [
    'resolve-report by operator',
    'resolve-report by operator',
  ],
  'a deletion takes the seat of a rider who was let in': ['update-ride by host', 'request-account-deletion by guest'],
  'a transfer makes an admin of an owner who has just lapsed': [
    'accept-transfer by admin',
    'watchSubscription of owner',
  ],
  'a receipt outlives the purge of its user': ['purgeAccount of leaver', 'open-app by leaver'],
};

/** Every wrong ending of one pair of moves, whichever is held. */
export async function findingsOf(explorer, names) {
  const findings = [];
  const [one, other] = names.map(explorer.move);
  const schedules = [...(await explorer.schedules(one, other)), ...(await explorer.schedules(other, one))];
  for (const schedule of schedules) findings.push(...(await explorer.explore(schedule)));
  return { findings, schedules: schedules.length };
}
