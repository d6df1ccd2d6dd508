import type { Repo } from '../git/repo.ts';
import { readCallerSettings } from '../git/settings/caller-settings.ts';
import { gitWords } from '../system/caller/command-line.ts';
import { callerOf } from '../system/caller/present.ts';
import { readLineage, type RunningProcess } from '../system/processes/table.ts';
import type { Diagnosis } from '../ui/diagnosis.ts';
import { shellWord } from '../ui/text.ts';
import { loadConfig } from './config.ts';

/** gitsw itself, and the shells that an alias or npx may put above it. */
const DEEPEST_ENTRANCE = 4;

/** Says what a plain `git switch` would get, if it stood where this command stands. */
export async function checkCaller(repo: Repo): Promise<Diagnosis> {
  const caller = callerOf(readChain, await readCallerSettings(repo));
  if (caller.kind === 'person') {
    const text = `a person, because ${caller.reason}. A plain switch restores waiting work`;
    return { topic: 'caller', text };
  }
  const remedy =
    caller.name === undefined
      ? 'set GITSW=1'
      : `git config --add gitsw.client ${shellWord(caller.name)}`;
  const text =
    `a program, because ${caller.reason}. A plain switch leaves waiting work stashed, ` +
    `and asks nothing. To count it as a person: ${remedy}`;
  return { topic: 'caller', text };
}

/** A client has no terminal to ask on, so changes that it carries along wait for a later answer. */
export async function checkStashSetting(repo: Repo): Promise<Diagnosis[]> {
  if ((await loadConfig(repo)).stash !== 'ask') return [];
  const text =
    'ask. If you switch in an editor or a client that cannot ask, ' +
    'use: git config gitsw.stash always';
  return [{ topic: 'stash', text }];
}

/** The processes from the command that was given upwards: `gitsw`, `git sw` or `npx gitsw`. */
function readChain(): RunningProcess[] {
  const lineage = readLineage();
  const entrance = lineage.slice(0, DEEPEST_ENTRANCE).findIndex(isEntrance);
  return lineage.slice(Math.max(entrance, 0));
}

function isEntrance(running: RunningProcess): boolean {
  return gitWords(running)?.[0] === 'sw' || /^npm exec\b/.test(running.args.join(' '));
}
