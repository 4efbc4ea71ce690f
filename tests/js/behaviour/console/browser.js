// Opens the console in headless Chromium, and works it as a person would.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { after, before } from 'node:test';
import { chromium } from 'playwright-core';
import { startSandbox } from '../../support/sandbox.js';

export const DESKTOP = { width: 1360, height: 900 };
export const PHONE = { width: 360, height: 740 };

const QUIET_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const executablePath =
  process.env.CHROMIUM ||
  (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)))
    .find(existsSync);

const NO_BROWSER = 'No Chromium was found: put it on PATH, or name it in CHROMIUM.';

/** Why the browser tests are skipped, if they are. In CI they fail instead. */
export const skip = !executablePath && !process.env.CI && NO_BROWSER;

export function launchBrowser() {
  assert.ok(executablePath, NO_BROWSER);
  return chromium.launch({ executablePath, args: QUIET_FLAGS });
}

/** OCTANE_CONSOLE names a folder to serve in place of the built-in copy. */
export function startConsoleSandbox(options) {
  const folder = process.env.OCTANE_CONSOLE;
  return startSandbox({ ...options, args: folder ? ['--console', path.resolve(folder)] : [] });
}

export async function openConsole(browser, sandbox, options) {
  const context = await browser.newContext({ viewport: DESKTOP, timezoneId: 'Asia/Kolkata', ...options });
  const screen = new Screen(await context.newPage(), sandbox.url);
  await screen.page.goto(sandbox.url);
  await screen.settled();
  return screen;
}

class Screen {
  /** Script errors, breaches of the content policy, missing files, and requests to anywhere but the sandbox. */
  faults = [];

  constructor(page, origin) {
    this.page = page;
    page.on('pageerror', (error) => this.faults.push(error.message));
    page.on('console', (message) => {
      // Chromium logs every refused call as a failure to load.
      const isFault = message.type() === 'error' && !message.text().startsWith('Failed to load resource');
      if (isFault) this.faults.push(message.text());
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== origin) this.faults.push(`left the sandbox: ${request.url()}`);
    });
    page.on('response', (response) => {
      const missing = response.request().method() === 'GET' && !response.ok();
      if (missing || response.status() >= 500) this.faults.push(`${response.status()} from ${response.url()}`);
    });
  }

  settled() {
    return this.page.locator('body[aria-busy=false]').waitFor();
  }

  region(name) {
    return this.page.getByRole('region', { name, exact: true });
  }

  get dialog() {
    return this.page.getByRole('dialog');
  }

  outcome() {
    return this.page.getByRole('status').innerText();
  }

  async click(locator) {
    await locator.click();
    await this.settled();
  }

  press(name, within = this.page) {
    return this.click(within.getByRole('button', { name, exact: typeof name === 'string' }));
  }

  pickRider(uid) {
    return this.click(this.page.locator(`[data-key="rider ${uid}"]`));
  }

  openTab(name) {
    return this.press(new RegExp(`^${name}`), this.page.getByRole('navigation'));
  }

  action(name, region = 'Details') {
    return this.region(region).locator(`[data-action="${name}"]`);
  }

  /** Chooses an action. With `fields`, fills in its form by label and sends it. */
  async act(name, { region, fields } = {}) {
    await this.click(this.action(name, region));
    if (fields) await this.submit(fields);
  }

  async submit(fields = {}) {
    for (const [label, value] of Object.entries(fields)) {
      const input = this.dialog.getByLabel(label);
      if (typeof value === 'boolean') await input.setChecked(value);
      else if (typeof value === 'string') await input.fill(value);
      else await input.selectOption(value);
    }
    await this.click(this.dialog.locator('button.primary'));
  }

  /** The pixels by which the page, or an open dialog, is wider than the room it has. */
  overflow() {
    const excess = (nodes) => Math.max(...nodes.map((node) => node.scrollWidth - node.clientWidth));
    return this.page.locator('html, dialog, .card').evaluateAll(excess);
  }

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }
}

/** Asserts on the text that a locator shows. */
export async function shows(locator, pattern) {
  assert.match(await locator.innerText(), pattern);
}

/**
 * Gives a file one browser and one sandbox. `open` loads the console as a rider, and the test fails at its end if
 * the page had any fault.
 */
export function useConsole(sandboxOptions) {
  let browser;
  const shared = {
    sandbox: null,
    async open(t, uid, options) {
      const screen = await openConsole(browser, shared.sandbox, options);
      t.after(() => screen.close());
      if (uid) await screen.pickRider(uid);
      return screen;
    },
  };
  before(async () => {
    browser = await launchBrowser();
    shared.sandbox = await startConsoleSandbox(sandboxOptions);
  });
  after(() => Promise.all([browser?.close(), shared.sandbox?.stop()]));
  return shared;
}
