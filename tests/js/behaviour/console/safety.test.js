// A removal and a report, from the rider's side and the operator's.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { shows, skip, useConsole } from './browser.js';

describe('the console keeps riders safe', { skip }, () => {
  const shared = useConsole();

  test('a rider reports a ride and is removed from it, and an operator takes it down', async (t) => {
    const [owner, guest] = [await shared.sandbox.subscriber(), await shared.sandbox.free({ name: 'Gita' })];
    const { id: rideId } = await owner.createRide({ title: 'Street race', settings: { requireApproval: true } });
    await guest.rsvp(rideId);
    const screen = await shared.open(t, guest.uid);
    await screen.act('report', { fields: { Reason: { label: 'Unsafe' }, 'What happened': 'No helmets' } });

    await screen.pickRider(owner.uid);
    await screen.act('decide-rsvp', { fields: {} });
    await shows(screen.region('Going'), /Gita/);
    await screen.act('remove-participant', { fields: {} });
    await shows(screen.region('Barred'), /Gita/);
    await guest.refused('get-ride', { rideId }, 'NOT_FOUND');

    await screen.openTab('Reports');
    await shows(screen.region('Reports'), /Ride: Street race[^]*Unsafe.*from Gita.*No helmets/);
    await screen.press('Take down');
    await screen.submit();
    assert.equal((await owner.call('get-ride', { rideId })).ride.takenDown, true);
    await screen.press('Resolve');
    await screen.submit({ 'Ban the person reported': true });
    await shows(screen.region('Reports'), /No open reports/);
    assert.equal((await owner.account()).status, 'banned');
  });
});
