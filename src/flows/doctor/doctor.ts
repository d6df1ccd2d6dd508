import { checkCaller, checkStashSetting } from '../../config/caller-check.ts';
import type { Repo } from '../../git/repo.ts';
import { forgetGitConfig } from '../../git/settings/config.ts';
import {
  checkAlias,
  checkConfig,
  checkGit,
  checkHooks,
  checkRuntime,
} from '../../install/checks.ts';
import { checkStore } from '../../stash/store/diagnosis.ts';
import { isCancellation, messageOf } from '../../system/errors.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';
import { warning } from '../../ui/output.ts';
import { forEachKind } from '../kept/kinds.ts';
import { checkInterruption, checkStashes, checkState } from './work.ts';

type Findings = Diagnosis | Diagnosis[];
type Check = (repo: Repo) => Findings | Promise<Findings>;

/** By the topic under which a check's own failure is printed. The last lines are next to the prompt. */
const CHECKS = {
  git: checkGit,
  runtime: checkRuntime,
  hooks: checkHooks,
  alias: checkAlias,
  config: checkConfig,
  caller: checkCaller,
  stash: checkStashSetting,
  store: checkStore,
  kept: (repo) => forEachKind((kind) => kind.diagnose?.(repo)),
  stashes: checkStashes,
  state: checkState,
  work: checkInterruption,
} satisfies Record<string, Check>;

type Topic = keyof typeof CHECKS;

const TOPICS = Object.keys(CHECKS) as Topic[];
/** Every other repair reads the store and the state, and starts by settling interrupted work. */
const REPAIRED_FIRST: Topic[] = ['store', 'state', 'work'];

/** Looks at everything that gitsw depends on, and changes nothing. */
export async function examine(repo: Repo): Promise<Diagnosis[]> {
  return (await Promise.all(TOPICS.map((topic) => runCheck(repo, topic)))).flat();
}

/** Tries each repair once. One that fails does not stop the others. */
export async function repairAll(repo: Repo): Promise<void> {
  const tried = new Set<string | undefined>();
  const nextRepair = async (topic: Topic): Promise<Diagnosis | undefined> => {
    forgetGitConfig(repo);
    return (await runCheck(repo, topic)).find(({ fix, repair }) => repair && !tried.has(fix));
  };
  for (const topic of new Set([...REPAIRED_FIRST, ...TOPICS])) {
    tried.clear();
    for (let found = await nextRepair(topic); found; found = await nextRepair(topic)) {
      tried.add(found.fix);
      await found.repair?.().catch(warnOfFailure);
    }
  }
}

/** What is damaged may make a check itself fail, which must not hide the other findings. */
async function runCheck(repo: Repo, topic: Topic): Promise<Diagnosis[]> {
  try {
    return [await CHECKS[topic](repo)].flat();
  } catch (error) {
    if (isCancellation(error)) throw error;
    return [{ topic, text: messageOf(error), fix: 'This could not be checked.' }];
  }
}

function warnOfFailure(error: unknown): void {
  if (isCancellation(error)) throw error;
  warning(`A repair failed. ${messageOf(error)}`);
}
