// What a page of `discover-groups` reads when a whole city's clubs give the same address.
import { plantGroups, pointAt } from '../../../tests/js/support/geo.js';
import { PLACE } from '../../../tests/js/support/sandbox.js';
import { table, verdict } from '../report.js';
import { withRig } from '../servers.js';

const [PAGE_SIZE, PAGES, MOST_READS] = [20, 5, 200];

/** @param {number} groups */
function firstPages(groups) {
  return withRig(async ({ sandbox }) => {
    await plantGroups(sandbox, Array(groups).fill(PLACE));
    const [rider, search] = [await sandbox.free(), { near: pointAt(PLACE, 3, 0.1), pageSize: PAGE_SIZE }];
    /** @type {{ items: object[], nextPageToken: string }[]} */
    const pages = [];
    const next = async () =>
      pages.push(await rider.call('discover-groups', { ...search, pageToken: pages.at(-1)?.nextPageToken }));
    const reads = [];
    while (pages.length < PAGES) reads.push((await sandbox.cost(next)).reads);
    const met = Math.max(...reads) <= MOST_READS && pages.every(({ items }) => items.length === PAGE_SIZE);
    return [groups, reads.join(', '), pages.map(({ items }) => items.length).join(', '), verdict(met)];
  });
}

/** @param {boolean} quick */
export async function discovery(quick) {
  const rows = [await firstPages(600), await firstPages(quick ? 1000 : 6000)];
  return [
    '## Groups at one point',
    table(['Groups', 'Reads of each page', 'Groups on each', 'Result'], rows),
    `The first ${PAGES} pages of ${PAGE_SIZE}, asked from 3 km away. The target is full pages of ${MOST_READS} reads at most.`,
  ];
}
