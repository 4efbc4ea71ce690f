// Makes up the calls that remove, bar, block, report and take down. `choices` are the pickers of calls.js.
const REASONS = ['spam', 'harassment', 'unsafe', 'inappropriate', 'other'];

export function safetyCallMakers(world, random, choices) {
  const { riders, anyone, mostly, oneOf, byAnyone, onRide, onGroup, actorFor, someRide, someoneIn, operatorCall } =
    choices;
  const idOf = (asset) => ({ [`${asset.kind}Id`]: asset.id });
  const byOperator = (make) => () => {
    const args = make();
    return args && operatorCall(() => args)();
  };

  /** Prefers an asset with someone in `set`, and names that someone. */
  const onHeld = (assets, set, more) => () => {
    const asset = mostly(
      assets().filter((one) => one[set].size > 0),
      () => random.pick(assets()),
    );
    return asset && [actorFor(asset), { ...idOf(asset), ...more?.(mostly([...asset[set].keys()], anyone)) }];
  };
  const onWaiting = (more) => onHeld(() => world.liveRides.filter((ride) => !ride.completed), 'waiting', more);
  const onBarred = (more) => onHeld(() => world.assets, 'barred', more);
  const verdict = ({ uid }) => ({ uid, approve: random.chance(0.7) });
  const complaint = () => ({ reason: random.pick(REASONS), note: `note ${world.reportsMade}` });
  const blocker = () =>
    mostly(
      riders.filter((user) => user.blocks.size > 0),
      anyone,
    );

  function detachment() {
    const ride = mostly(
      world.liveRides.filter(({ group, completed }) => group && !completed),
      someRide,
    );
    return ride && [actorFor(ride.group ?? ride), idOf(ride)];
  }

  /** Mostly between two who have something to end. */
  function block() {
    const offers = world.openOffers.map(({ from, to }) => [from, to]);
    const requests = world.assets.flatMap((asset) =>
      [...(asset.waiting ?? asset.applicants).keys()].map((user) => [asset.owner, user]),
    );
    const bonds = [...world.bonds.values()].map(({ people }) => people);
    const pair = mostly(random.pick([offers, requests, bonds]), () => [anyone(), anyone()]);
    const [me, other] = random.chance(0.5) ? pair : pair.toReversed();
    return other ? [me, { uid: other.uid }] : undefined;
  }

  function unblock() {
    const me = blocker();
    return [me, { uid: mostly([...me.blocks], anyone).uid }];
  }

  function resolution() {
    const report = random.pick(world.reports.filter(({ id }) => id));
    // Whether banning a purged user reaches an account that they have made since is left open.
    return report && { reportId: report.id, ban: Boolean(report.subject?.hasAccount) && random.chance(0.2) };
  }

  function takedown() {
    const down = random.pick(world.assets.filter((asset) => asset.takenDown));
    if (down && random.chance(0.6)) return { ...idOf(down), down: false };
    const asset = random.chance(0.6) ? someRide() : random.pick(world.liveGroups);
    return asset && { ...idOf(asset), down: random.chance(0.9) };
  }

  function reassignment() {
    const group = mostly(
      world.liveGroups.filter(({ owner }) => owner.person.ban),
      () => random.pick(world.liveGroups),
    );
    return group && { ...idOf(group), toUid: someoneIn(group).uid };
  }

  return {
    'remove-participant': [9, onRide((ride) => ({ uid: someoneIn(ride).uid }))],
    'list-rsvp-requests': [3, onWaiting()],
    'decide-rsvp': [
      12,
      oneOf(
        onWaiting(verdict),
        onWaiting(verdict),
        onHeld(() => world.liveRides, 'leavers', verdict),
      ),
    ],
    'list-barred': [3, onBarred()],
    readmit: [6, onBarred(({ uid }) => ({ uid }))],
    'detach-ride': [6, detachment],
    'block-user': [6, block],
    'unblock-user': [5, unblock],
    'list-blocked-users': [2, () => [blocker(), {}]],
    report: [
      6,
      oneOf(
        onRide(complaint),
        onGroup(complaint),
        byAnyone(() => ({ uid: anyone().uid, ...complaint() })),
      ),
    ],
    'list-reports': [4, byOperator(() => ({}))],
    'resolve-report': [4, byOperator(resolution)],
    'take-down': [7, byOperator(takedown)],
    'reassign-group': [2, byOperator(reassignment)],
    'export-account': [2, byAnyone()],
  };
}
