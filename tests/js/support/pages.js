// Reads a list a page at a time, and checks each page.
import assert from 'node:assert/strict';

/** The items of every page, each page but the last checked to be full. */
export async function wholePages(rider, name, data, pageSize, { mayEndEmpty = false } = {}) {
  const items = [];
  let pageToken = null;
  do {
    const page = await rider.call(name, { ...data, pageSize, pageToken });
    if (page.nextPageToken) assert.equal(page.items.length, pageSize, `a page of ${name} is short`);
    if (pageToken && !mayEndEmpty) assert.notEqual(page.items.length, 0, `${name} promised a page that is empty`);
    items.push(...page.items);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return items;
}

/** The items of every page, in order. A page may be short, but each keeps to the read limit. */
export async function cheapPages(rider, name, data, pageSize) {
  const items = [];
  let page = { nextPageToken: null };
  do {
    const asked = { ...data, pageSize, pageToken: page.nextPageToken };
    const { reads } = await rider.sandbox.cost(async () => (page = await rider.call(name, asked)));
    assert.ok(reads <= 100 + 5 * pageSize, `a page of ${name} took ${reads} reads`);
    assert.ok(page.items.length <= pageSize);
    items.push(...page.items);
  } while (page.nextPageToken);
  return items;
}
