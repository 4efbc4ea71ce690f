// The command line of scripts/deploy.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { checkOnAws, deployToAws } from './aws/index.js';
import { DeployError } from './error.js';
import { checkOnGoogle, deployToGoogle } from './google/index.js';
import { parseSettings } from './settings/index.js';
import { Shell, THIS_MACHINE } from './shell.js';

/** @typedef {(shell: Shell, settings: import('./settings/index.js').Settings, environment: NodeJS.ProcessEnv) => void} Target */

export const TARGETS = { google: deployToGoogle, aws: deployToAws };
export const CHECKS = { google: checkOnGoogle, aws: checkOnAws };
const USAGE = `usage: scripts/deploy google|aws [--check] [--dry-run] [--settings FILE]

  --check          Deploy nothing, and only run the check that ends a deploy.
  --dry-run        Print every step and run none. Needs no account and no cloud tool.
  --settings FILE  Default: deploy/settings.env, or for a dry run without one, deploy/settings.example.env.`;

/**
 * Gives the exit code.
 * @param {string[]} args
 */
export function main(args) {
  const scratch = mkdtempSync(path.join(tmpdir(), 'octane-deploy-'));
  // With a listener, Ctrl-C ends the running tool and not us, so the folder of secrets is still removed.
  process.on('SIGINT', () => {});
  try {
    deploy(args, scratch);
    return 0;
  } catch (error) {
    if (!(error instanceof DeployError)) throw error;
    console.error(`deploy: ${error.message}`);
    return 1;
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/**
 * @param {string[]} args
 * @param {string} scratch
 */
function deploy(args, scratch) {
  const { values, positionals } = parseCommandLine(args);
  if (values.help) return console.log(USAGE);
  const [target, ...extra] = positionals;
  if ((target !== 'google' && target !== 'aws') || extra.length > 0) throw new DeployError(`name one target\n${USAGE}`);

  const dryRun = values['dry-run'];
  let file = values.settings ?? path.join(import.meta.dirname, 'settings.env');
  if (dryRun && !values.settings && !existsSync(file)) file = path.join(import.meta.dirname, 'settings.example.env');
  const settings = parseSettings(readSettingsFile(file), target);
  for (const warning of settings.warnings) console.error(`deploy: warning: ${warning}`);

  const action = values.check ? `check on ${target}` : `deploy to ${target}`;
  console.log(`${dryRun ? 'Dry run of a' : 'Starting a'} ${action}, with ${file}`);
  const shell = new Shell({ machine: dryRun ? undefined : THIS_MACHINE, print: console.log, scratch });
  (values.check ? CHECKS : TARGETS)[target](shell, settings, process.env);
}

/** @param {string} file */
function readSettingsFile(file) {
  if (!existsSync(file)) throw new DeployError(`there is no ${file}. Start from deploy/settings.example.env`);
  try {
    return readFileSync(file);
  } catch (error) {
    throw new DeployError(`cannot read ${file}: ${/** @type {Error} */ (error).message}`);
  }
}

/** @param {string[]} args */
function parseCommandLine(args) {
  try {
    return parseArgs({
      args,
      allowPositionals: true,
      options: {
        check: { type: 'boolean' },
        'dry-run': { type: 'boolean' },
        settings: { type: 'string' },
        help: { type: 'boolean', short: 'h' },
      },
    });
  } catch (error) {
    throw new DeployError(`${/** @type {Error} */ (error).message}\n${USAGE}`);
  }
}
