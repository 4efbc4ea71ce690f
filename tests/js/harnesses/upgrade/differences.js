// Where this build is not held to the release's own tests. Go through both lists at each release.

/**
 * Released tests that fail because a wrong result was corrected, as {file: {test's name: reason}}. A file is a path
 * under the release's tests/js, or `shared/policy/tests`. A new field or function needs no waiver: see released-view.js.
 */
export const WAIVERS = {};

export const POLICY_TESTS = 'shared/policy/tests';

const DEPLOY_SCRIPT = "It tests the release's deploy script against a mock cloud, and starts no binary.";

/** The folders and files under the release's tests/js that are not run, each with its reason. */
export const LEFT_OUT = {
  'console/': "It tests the release's console page, which is for people and may change.",
  'deploy/closing.test.js': DEPLOY_SCRIPT,
  'deploy/docs.test.js': "It compares the release's manual with the release's example settings.",
  'deploy/first-run.test.js': DEPLOY_SCRIPT,
  'deploy/gcloud.test.js': DEPLOY_SCRIPT,
  'deploy/script.test.js': DEPLOY_SCRIPT,
  'deploy/settings.test.js': "It tests how the release's deploy script reads its settings file.",
  'format/completeness.test.js': "It compares the release's snapshot with the release's schema.",
  'upgrade/': 'It checks the release against the one before it.',
  'words/': "It reads the release's Rust source.",
};
