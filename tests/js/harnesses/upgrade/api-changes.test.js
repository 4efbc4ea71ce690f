// The samples follow the templates in the source of cargo-semver-checks.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { breaksIn } from './api-changes.js';

const section = (lint, findings, level = 'failure') =>
  `\n--- ${level} ${lint}: its title ---\n\nDescription:\nWhat it means.\n        ref: a link\n       impl: a link\n\n` +
  `Failed in:\n${findings.map((finding) => `  ${finding} in src/lib.rs:1\n`).join('')}`;
const breaks = (stdout, { status = 100, crate = 'octane_policy' } = {}) =>
  breaksIn(crate, { status, stdout, stderr: '' }).map((line) => line.replace(' in src/lib.rs:1', ''));

test('enums, facts and results may grow', () => {
  const grown =
    section('enum_variant_added', ['variant Reason:Braked']) +
    section('constructible_struct_adds_field', ['field Ride.colour', 'field Started.tier']) +
    section('enum_struct_variant_field_added', ['field attempt of variant Task::Push']);
  assert.deepEqual(breaks(grown), []);
  assert.deepEqual(breaks('', { status: 0 }), []);
});

test('what a caller builds may not grow, nor may a type that is not listed for its crate', () => {
  const built = ['RideDraft', 'RideChanges', 'RideRevision', 'GroupDraft', 'GroupChanges', 'GroupSettings'];
  built.push('OwnerSettingChanges', 'StartRequest', 'Complaint', 'Place', 'NeverHeardOf');
  const findings = built.map((name) => `field ${name}.colour`);
  const lint = 'constructible_struct_adds_field';
  assert.deepEqual(
    breaks(section(lint, ['field Ride.colour', ...findings])),
    findings.map((finding) => `${lint}: ${finding}`),
  );
  assert.equal(breaks(section(lint, ['field Ride.colour']), { crate: 'octane_livekit' }).length, 1);
});

test('any other finding is a break, even on a fact or as a warning', () => {
  assert.deepEqual(breaks(section('constructible_struct_adds_private_field', ['field Ride.secret'])), [
    'constructible_struct_adds_private_field: field Ride.secret',
  ]);
  const warning = section('partial_ord_enum_variants_reordered', ['Ban::Banned moved'], 'warning');
  assert.deepEqual(breaks(warning, { status: 0 }), ['partial_ord_enum_variants_reordered: Ban::Banned moved']);
});

test('a run that failed, or whose output cannot be read, is a break', () => {
  assert.equal(breaks(section('enum_variant_added', ['variant Reason:Braked']), { status: 101 }).length, 1);
  assert.equal(breaks('Some other layout').length, 1);
  assert.equal(breaks('--- failure constructible_struct_adds_field: its title ---\nSome other layout').length, 1);
});
