import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../support/sandbox.js';
import { OK, UPSELL } from './model/terms.js';

const api = JSON.parse(readFileSync(path.join(ROOT, 'docs/openapi.json'), 'utf8'));
const FUNCTIONS = Object.keys(api.paths).map((route) => route.slice(1));
const REASONS = [...api.components.schemas.Reason.enum, UPSELL];

const add = (counts, key) => void (counts[key] = (counts[key] ?? 0) + 1);
const row = (name, ...counts) => name.padEnd(36) + counts.map((count = 0) => String(count).padStart(10)).join('');

/** How often each function, reason and event was reached. */
export class Coverage {
  allowed = {};
  refused = {};
  reasons = {};
  events = {};

  countCall(name, outcome, wasOpen) {
    add(outcome === OK ? this.allowed : this.refused, name);
    if (outcome !== OK) add(this.reasons, outcome);
    if (outcome === UPSELL) this.countEvent(`upsell from ${name}`);
    if (wasOpen) this.countEvent('call with more than one right answer');
  }

  countEvent(kind) {
    add(this.events, kind);
  }

  get neverAllowed() {
    return FUNCTIONS.filter((name) => !this.allowed[name]);
  }

  get neverReached() {
    return [...this.neverAllowed, ...REASONS.filter((reason) => !this.reasons[reason])];
  }

  toString() {
    return [
      row('Function', 'allowed', 'refused'),
      ...FUNCTIONS.map((name) => row(name, this.allowed[name], this.refused[name])),
      '',
      row('Reason', 'given'),
      ...REASONS.map((reason) => row(reason, this.reasons[reason])),
      '',
      row('Event', 'times'),
      ...Object.keys(this.events)
        .sort()
        .map((kind) => row(kind, this.events[kind])),
      '',
      `Never reached: ${this.neverReached.join(', ') || 'nothing'}`,
    ].join('\n');
  }
}
