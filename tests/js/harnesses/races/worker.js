// A process of main.js, with a world of its own. It names its moves, and then plays each move that it is sent.
import { Explorer } from './explorer.js';

// The sandboxes are stopped on exit, which a signal would otherwise skip.
for (const event of ['SIGINT', 'SIGTERM', 'disconnect']) process.once(event, () => process.exit());

const explorer = await Explorer.start();

process.on('message', async ({ move, rivals }) => {
  const [before, findings] = [explorer.trials, []];
  for (const rival of rivals) {
    for (const schedule of await explorer.schedules(explorer.move(move), explorer.move(rival))) {
      findings.push(...(await explorer.explore(schedule)).map((text) => ({ rival, text })));
    }
  }
  process.send({ races: explorer.trials - before, findings });
});
process.send(explorer.moves.map(({ name }) => name));
