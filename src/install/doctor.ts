import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../config/config.ts';
import { KEYS } from '../config/schema.ts';
import { runHook } from '../git/hooks.ts';
import type { Repo } from '../git/repo.ts';
import { requireSupportedGit } from '../git/version.ts';
import { hasJournal } from '../state/journal.ts';
import { DETACHED, listOwnedStashes } from '../state/ownership.ts';
import { peekState } from '../state/state-file.ts';
import { emptyState } from '../state/state.ts';
import { findProgram, isExecutable } from '../system/commands.ts';
import { messageOf } from '../system/errors.ts';
import { counted } from '../ui/text.ts';
import { readAlias } from './alias.ts';
import { HOOK_NAMES, startsWithBlock } from './block.ts';
import { type HookFolder, findHookFolder, isJoined, readHook, shownFile } from './hook-folder.ts';
import { findClashes } from './other-owners.ts';
import { compareVersions, readRuntime } from './runtime.ts';

export interface Diagnosis {
  topic: string;
  text: string;
  /** Present for a problem. */
  fix?: string;
}

const REINSTALL = 'Run: npx gitsw install';

/** Looks at everything that gitsw depends on, and changes nothing. */
export async function examine(repo: Repo): Promise<Diagnosis[]> {
  const checks = [checkGit, checkRuntime, checkHooks, checkAlias, checkConfig, checkWork];
  return (await Promise.all(checks.map(async (check) => check(repo)))).flat();
}

function checkGit(repo: Repo): Promise<Diagnosis> {
  return requireSupportedGit(repo).then(
    (version) => ({ topic: 'git', text: version }),
    (error: unknown) => ({ topic: 'git', text: messageOf(error), fix: 'Upgrade git.' }),
  );
}

function checkRuntime(repo: Repo): Diagnosis[] {
  const runtime = readRuntime(repo);
  const node: Diagnosis = {
    topic: 'node',
    text: `${process.versions.node} at ${process.execPath}`,
  };
  if (!runtime?.isWhole)
    return [
      node,
      {
        topic: 'runtime',
        text: runtime
          ? 'Some of its files are missing.'
          : 'gitsw is not installed in this repository.',
        fix: REINSTALL,
      },
    ];
  const isOlder = compareVersions(runtime.version, GITSW_VERSION) < 0;
  return [
    isExecutable(runtime.node)
      ? node
      : {
          topic: 'node',
          text: `${runtime.node} is gone, and hooks need it where PATH has no Node${findProgram('node') ? ', as in some editors' : ''}.`,
          fix: REINSTALL,
        },
    isOlder
      ? {
          topic: 'runtime',
          text: `${runtime.version}, older than this gitsw ${GITSW_VERSION}.`,
          fix: REINSTALL,
        }
      : { topic: 'runtime', text: runtime.version },
  ];
}

async function checkHooks(repo: Repo): Promise<Diagnosis[]> {
  const folder = await findHookFolder(repo);
  if (folder.kind === 'off')
    return [
      {
        topic: 'hooks',
        text: 'core.hooksPath turns all hooks off.',
        fix: 'Run: git config core.hooksPath .git/hooks && npx gitsw install',
      },
    ];
  const switches = ['GITSW', ...(folder.kind.startsWith('husky') ? ['HUSKY'] : [])].filter(
    (name) => process.env[name] === '0',
  );
  if (switches.length > 0)
    return switches.map((name) => ({
      topic: 'hooks',
      text: `${name}=0 turns them off.`,
      fix: `Run: unset ${name}`,
    }));
  const clashes = findClashes(repo, folder).map(({ problem, fix }) => ({
    topic: 'hooks',
    text: problem,
    fix,
  }));
  return [
    ...(await Promise.all(HOOK_NAMES.map((hook) => checkHook(repo, folder, hook)))),
    ...clashes,
  ];
}

async function checkHook(
  repo: Repo,
  { path: folder, kind }: HookFolder,
  hook: string,
): Promise<Diagnosis> {
  const file = path.join(folder, hook);
  const topic = hook;
  const shown = shownFile(repo, file);
  if (!isJoined(folder, hook)) {
    const text = fs.existsSync(file) ? `${shown} does not run gitsw.` : `There is no ${shown}.`;
    return { topic, text, fix: kind === 'shared' ? `${REINSTALL} --global-hooks` : REINSTALL };
  }
  // A trial would also run whatever stands before gitsw's lines, or is the branch's own file.
  if (!startsWithBlock(readHook(file) ?? '') || kind === 'work tree' || kind === 'husky 8')
    return { topic, text: `${shown} has gitsw's lines` };
  const token = `reached-${process.pid}`;
  const isReached = (await runHook(repo, hook, { GITSW_PROBE: token })).includes(token);
  return isReached
    ? { topic, text: `git reaches gitsw through ${shown}` }
    : { topic, text: `git does not get through ${shown} to gitsw.`, fix: REINSTALL };
}

async function checkAlias(repo: Repo): Promise<Diagnosis> {
  const { isOurs, local } = await readAlias(repo);
  if (isOurs) return { topic: 'alias', text: 'git sw runs gitsw' };
  return local === undefined
    ? { topic: 'alias', text: 'git sw is not set.', fix: REINSTALL }
    : { topic: 'alias', text: `git sw runs: ${local}`, fix: `${REINSTALL} --force` };
}

async function checkConfig(repo: Repo): Promise<Diagnosis[]> {
  const config = await loadConfig(repo);
  const complaints = [
    ...(config.problem === undefined ? [] : [config.problem]),
    ...config.warnings,
  ];
  const trust = config.trusted
    ? {
        topic: 'trust',
        text: config.powers
          ? "the config's commands are approved"
          : 'the config asks to run nothing',
      }
    : {
        topic: 'trust',
        text: "The config's commands are not approved, so they only ask.",
        fix: 'Read and approve them with: npx gitsw trust',
      };
  return [
    ...complaints.map((text) => ({
      topic: 'config',
      text,
      fix: 'Correct it there. For the keys and their values: npx gitsw init -h',
    })),
    ...KEYS.map((key) => ({
      topic: 'config',
      text: `${key} = ${JSON.stringify(config[key])} (${config.sources[key]})`,
    })),
    trust,
  ];
}

async function checkWork(repo: Repo): Promise<Diagnosis[]> {
  const state = peekState(repo);
  const stashes = await listOwnedStashes(repo, state ?? emptyState());
  const orphans = stashes.filter(({ branch, madeOn }) => branch === null && madeOn !== DETACHED);
  return [
    { topic: 'stashes', text: counted(stashes.length, 'stash', 'stashes') },
    ...orphans.map(({ id, madeOn }) => ({
      topic: 'stashes',
      text: `The branch '${madeOn}' is gone, and its stash is orphaned.`,
      fix: `Run: git sw stash branch <new> ${id}, or: git sw stash drop ${id}`,
    })),
    ...(state
      ? []
      : [
          {
            topic: 'state',
            text: 'git-switch.json is damaged.',
            fix: 'Have it rebuilt from git with: git sw -s',
          },
        ]),
    hasJournal(repo)
      ? {
          topic: 'work',
          text: 'A stash, restore or switch was interrupted.',
          fix: 'Have it finished or rolled back with: git sw -s',
        }
      : { topic: 'work', text: 'nothing was interrupted' },
  ];
}
