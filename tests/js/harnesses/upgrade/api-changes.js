// Which findings of cargo-semver-checks break our promise. An enum may gain variants, and a fact or a result may gain
// public fields. Nothing else that the tool calls a major change is allowed.

const names = (text) => text.trim().split(/\s+/);

/**
 * The facts and results of each crate. A type that is not listed may not gain fields: those are the drafts, changes and
 * requests that a caller builds, the values inside them, and the clients that a caller sets up.
 */
const MAY_GAIN_FIELDS = {
  octane_billing: names('Concerned Customer Event LookupError Rejection WebhookError'),
  octane_firebase: names('Delivery Fate Identity Outage TokenError'),
  octane_functions: names('Error Function Report'),
  octane_policy: names(`
    Account AccountFacts AssetFacts AuditEntry Block BlockSummary Bond Claimants Deadlines Effect Entitlement Favorite
    Features Group GroupBook GroupScene GroupSubject Holdings Label Lapse LedgerEntry Lookup Membership Notice Offer
    OfferScene OwnerSettings Pair Predecessor Prospects Question Reassignment Refusal Report Ride RideScene RideSubject
    SearchLog Seat Session Sharer Started Subscription SubscriptionState Task Term Verdict Waiting Words`),
  octane_sandbox: names('Sandbox'),
  octane_store: names(`
    AnyDocument AuditEvent Batch Board Claim Committed Device EndedSession Entry InboxNotice Job Pause Position Receipt Row
    Secret StoreError Unread Upgrade Usage Wish`),
};

/** For each lint about a new field, where its finding names the type. */
const GROWN_TYPE = {
  constructible_struct_adds_field: /^field (\w+)\./,
  enum_struct_variant_field_added: /^field \w+ of variant (\w+)::/,
};

function isAllowed(crate, lint, finding) {
  return lint === 'enum_variant_added' || MAY_GAIN_FIELDS[crate]?.includes(GROWN_TYPE[lint]?.exec(finding)?.[1]);
}

/** The exit code with which the tool says that it ran, and found something. */
const FOUND_SOMETHING = 100;

/** The breaks in a run of the tool on one crate, as lines to print. A run that cannot be read counts as one. */
export function breaksIn(crate, { status, stdout, stderr }) {
  const sections = stdout.split(/^--- (?:failure|warning) /m).slice(1);
  if (status !== 0 && (status !== FOUND_SOMETHING || sections.length === 0)) return [`${stdout}${stderr}`];
  return sections.flatMap((section) => {
    const lint = section.split(':')[0];
    const findings = section.split(/^Failed in:$/m)[1]?.match(/(?<=^ {2})\S.*/gm) ?? [section];
    return findings.filter((finding) => !isAllowed(crate, lint, finding)).map((finding) => `${lint}: ${finding}`);
  });
}
