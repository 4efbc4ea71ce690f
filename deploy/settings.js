// Reads and checks a deployment's settings file, so that a mistake stops the deploy before it changes anything.
import { parseEnv } from 'node:util';

/** @typedef {Record<string, string>} Values */
/** @typedef {{service: Values, target: Values, secretNames: string[], project: string}} Settings */

export class DeployError extends Error {}

/** Each is a set of settings that work only together. */
const ALWAYS = {
  names: ['GOOGLE_CLOUD_PROJECT', 'LIVEKIT_URL'],
  secrets: ['PLACES_API_KEY', 'LIVEKIT_API_KEY', 'LIVEKIT_API_SECRET'],
};
const STORES = [
  {
    names: ['APPLE_BUNDLE_ID', 'APPLE_APP_ID', 'APPLE_ISSUER_ID', 'APPLE_KEY_ID', 'APPLE_PRODUCT_IDS'],
    secrets: ['APPLE_PRIVATE_KEY'],
  },
  { names: ['PLAY_PACKAGE_NAME', 'PLAY_PRODUCT_IDS'], secrets: [] },
  { names: ['REVENUECAT_PRODUCT_IDS'], secrets: ['REVENUECAT_API_KEY', 'REVENUECAT_WEBHOOK_AUTHORIZATION'] },
];
const OPTIONAL = ['TEST_PURCHASE_UIDS', 'ENFORCE_APP_CHECK', 'HOLD_DELETION_DURING_BILLING_RETRY', 'RATE_LIMIT_SCALE'];
const SERVICE_NAMES = [...[ALWAYS, ...STORES].flatMap((group) => group.names), ...OPTIONAL];
const SECRET_NAMES = ['LEDGER_KEY', ...[ALWAYS, ...STORES].flatMap((group) => group.secrets)];

const TARGET_NAMES = {
  google: ['GOOGLE_REGION', 'HOSTING_SITE', 'MAX_INSTANCES'],
  aws: ['AWS_REGION', 'AWS_STACK', 'AWS_GOOGLE_CREDENTIALS', 'AWS_REQUESTS_PER_SECOND'],
};

/** @typedef {[RegExp, string]} Form */
/** @type {Form} */
const NAME = [/^[a-z0-9][a-z0-9-]{1,28}[a-z0-9]$/, '3 to 30 lower-case letters, digits and hyphens'];
/** @type {Form} */
const COUNT = [/^[1-9]\d*$/, 'a whole number above 0'];
/** @type {Form} */
const FLAG = [/^(true|false)$/, 'true or false'];
/** @type {Record<string, Form>} */
const FORMS = {
  GOOGLE_CLOUD_PROJECT: NAME,
  GOOGLE_REGION: NAME,
  HOSTING_SITE: NAME,
  AWS_REGION: NAME,
  AWS_STACK: NAME,
  APPLE_APP_ID: COUNT,
  MAX_INSTANCES: COUNT,
  AWS_REQUESTS_PER_SECOND: COUNT,
  ENFORCE_APP_CHECK: FLAG,
  HOLD_DELETION_DURING_BILLING_RETRY: FLAG,
  RATE_LIMIT_SCALE: [/^(1000|[1-9]\d{0,2}(\.\d+)?|0\.0?[1-9]\d*)$/, 'a number from 0.01 to 1000'],
  AWS_GOOGLE_CREDENTIALS: [/^(federation|key)$/, 'federation or key'],
  LIVEKIT_URL: [/^(ws|http)s?:\/\/\S+$/, 'a URL such as wss://example.livekit.cloud'],
};

/**
 * @param {string} text
 * @param {keyof typeof TARGET_NAMES} target
 * @returns {Settings}
 */
export function parseSettings(text, target) {
  const given = /** @type {[string, string][]} */ (Object.entries(parseEnv(text)).filter(([, value]) => value));
  const values = Object.fromEntries(given);
  const stores = STORES.filter((store) => store.names.some((name) => name in values));
  const groups = [ALWAYS, ...stores];
  const required = [...groups.flatMap((group) => group.names), ...TARGET_NAMES[target]];

  const problems = given.flatMap(([name, value]) => problemWith(name, value) ?? []);
  problems.push(...required.filter((name) => !(name in values)).map((name) => `${name} is not set`));
  if (stores.length === 0) problems.push('no store is on');
  if (problems.length > 0) throw new DeployError(`the settings are wrong: ${problems.join('; ')}`);

  /** @param {string[]} names */
  const pick = (names) => Object.fromEntries(given.filter(([name]) => names.includes(name)));
  return {
    project: values.GOOGLE_CLOUD_PROJECT,
    service: pick(SERVICE_NAMES),
    target: pick(TARGET_NAMES[target]),
    secretNames: groups.flatMap((group) => group.secrets),
  };
}

/**
 * @param {string} name
 * @param {string} value
 */
function problemWith(name, value) {
  if (SECRET_NAMES.includes(name)) return `${name} is a secret, and does not belong in the file`;
  if (![...SERVICE_NAMES, ...Object.values(TARGET_NAMES).flat()].includes(name)) {
    // The parser can take a stray line, such as part of a pasted key, for a name.
    return `${/^[A-Z_]+$/.test(name) ? name : 'one line'} is not a deployment setting`;
  }
  const [pattern, expected] = FORMS[name] ?? [];
  return pattern && !pattern.test(value) ? `${name} must be ${expected}` : undefined;
}
