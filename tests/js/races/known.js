// The races that an earlier release lost, as [the move that is held, its rival].
export const KNOWN_RACES = {
  'a position outlives its segment': ['sync-session by rider', 'stop-ride by rider'],
  'a ride is extended as it closes': ['update-ride by admin', 'closeRide of runningRide'],
  'an extension gives an owner a fifth pending ride': ['update-ride by admin', 'create-ride by owner'],
  'one requestId gets two answers': ['accept-transfer by admin', 'accept-transfer by admin'],
  'a receipt outlives the purge of its user': ['purgeAccount of leaver', 'open-app by leaver'],
};

/** Every wrong ending of one pair of moves. */
export async function findingsOf(explorer, [move, rival]) {
  const findings = [];
  const contests = await explorer.contests(explorer.move(move), explorer.move(rival));
  for (const contest of contests) findings.push(...(await explorer.explore(contest)));
  return { findings, contests: contests.length };
}
