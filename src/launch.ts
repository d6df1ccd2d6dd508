// The package's bin, and what the sh files start. It must load on any Node, to say that it is too old.
import fs from 'node:fs';
import path from 'node:path';
import { CACHE_FOLDER } from './system/cache-folder.ts';
import { load } from './system/code-cache.ts';

type Cli = typeof import('./cli/main.ts');
type QuickRecent = typeof import('./cli/quick/recent.ts');
type Hook = typeof import('./hooks/main.ts');
type QuietCheckpoint = typeof import('./cli/quick/checkpoint.ts');
type UnchangedCheckpoint = typeof import('./cli/quick/unchanged.ts');
type QuietSwitch = typeof import('./hooks/quiet-switch.ts');

const TOO_OLD = 97;
const { GITSW_ENTRANCE: entrance, GITSW_LAST_TRY: isLastTry } = process.env;
delete process.env.GITSW_ENTRANCE;
delete process.env.GITSW_LAST_TRY;

// hooks/run-node keeps these from this Node alone.
for (const name of ['NODE_EXTRA_CA_CERTS', 'NODE_OPTIONS']) {
  const value = process.env[`GITSW_${name}`];
  if (value) process.env[name] = value;
  delete process.env[`GITSW_${name}`];
}

if (parseInt(process.versions.node) < 20) {
  if (entrance && !isLastTry) process.exit(TOO_OLD);
  console.error(`error: gitsw needs Node 20 or later, and this is ${process.version}.`);
  process.exit(1);
}

const args = process.argv.slice(2);
// Only a copied runtime never changes, which a code cache relies on. Each hook and listing has its own cache.
const purpose = entrance && (/^(-[rls]|post-[a-z-]+)$/.exec(args[0] ?? '')?.[0] ?? '');

/** Some repositories never get an all-clear, and should not load the quiet entrance to find that out. */
function mayHaveAllClear(): boolean {
  const isMainWorktree = fs.existsSync('.git/HEAD');
  return !isMainWorktree || fs.existsSync(`.git/${CACHE_FOLDER}/main/all-clear.json`);
}

async function runHook(): Promise<void> {
  // Under an editor Node may not be on PATH, and package managers are found beside it.
  process.env.PATH = `${process.env.PATH}${path.delimiter}${path.dirname(process.execPath)}`;
  let earlyStatus: string | undefined;
  if (process.env.GITSW_STATUS_ON_STDIN === '1' && mayHaveAllClear()) {
    const quiet = load<QuietSwitch>('quiet.cjs', purpose);
    const outcome = quiet.exports.tryQuietSwitch(args.slice(1));
    if (outcome.isDone) return;
    quiet.markAsCutShort();
    earlyStatus = outcome.earlyStatus;
  }
  await load<Hook>('hook.cjs', purpose).exports.runHookEvent(args, { earlyStatus });
}

async function runCheckpoint(): Promise<void> {
  const { lookForNewWork } = load<UnchangedCheckpoint>('unchanged.cjs', undefined).exports;
  const { isDone, firstLook, runtime } = lookForNewWork();
  if (isDone) return;
  const bundle = load<QuietCheckpoint>('checkpoint.cjs', runtime && '', runtime);
  await bundle.exports.runQuietCheckpoint(firstLook);
}

async function runCommand(): Promise<void> {
  if (entrance === 'wrapper' && args.join(' ') === '-r') {
    if (await load<QuickRecent>('recent.cjs', purpose).exports.tryQuickRecent()) return;
  }
  if (!entrance && /^checkpoint (-q|--quiet)$/.test(args.join(' '))) {
    return runCheckpoint();
  }
  const { runCommandLine } = load<Cli>('cli.cjs', purpose).exports;
  return runCommandLine(args, { viaWrapper: entrance === 'wrapper' });
}

void (entrance === 'hook' ? runHook() : runCommand()).then(() => process.exit());
