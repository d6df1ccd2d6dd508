// What git's state files say about an operation: whose it is, and how far it has come.
import { commitsBeyond } from '../objects/packs.ts';
import { HEADS } from '../refs/branches.ts';
import { isFullId } from '../refs/reflog.ts';
import type { Repo } from '../repo.ts';
import type { Head } from '../work-tree/status.ts';
import type { OperationState } from './state.ts';

const REBASE_HEAD_NAMES = ['rebase-merge/head-name', 'rebase-apply/head-name'];
const REBASE_COUNTERS = [
  ['rebase-merge/msgnum', 'rebase-merge/end'],
  ['rebase-apply/next', 'rebase-apply/last'],
] as const;

export interface OperationProgress {
  step: number;
  /** Unknown in a bisect. */
  steps: number | null;
}

/** The branch that is being rebased, bisected from or merged into. Null for a detached HEAD. */
export function owningBranch({ files }: OperationState, head: Head): string | null {
  const rebased = REBASE_HEAD_NAMES.map((name) => textOf(files, name)).find(Boolean);
  if (rebased?.startsWith(HEADS)) return rebased.slice(HEADS.length);
  const bisected = textOf(files, 'BISECT_START');
  return bisected && !isFullId(bisected) ? bisected : head.branch;
}

/** Rewrites the files of `state` that name the branch `from`, which has since been renamed `to`. */
export function withBranchRenamed(state: OperationState, from: string, to: string): OperationState {
  const files = new Map(state.files);
  for (const name of REBASE_HEAD_NAMES) {
    if (textOf(files, name) === HEADS + from) files.set(name, Buffer.from(`${HEADS}${to}\n`));
  }
  if (textOf(files, 'BISECT_START') === from) files.set('BISECT_START', Buffer.from(`${to}\n`));
  return { ...state, files };
}

/** The refs that `rebase --update-refs` will move, each with the commit that it expects there. */
export function refsToUpdate({ files }: OperationState): Map<string, string> {
  const triples = textOf(files, 'rebase-merge/update-refs').matchAll(/^(refs\/.*)\n(\w+)\n\w+$/gm);
  return new Map([...triples].map(([, ref = '', before = '']) => [ref, before]));
}

/** The words that may be ids of commits. Todo lists abbreviate them. */
export function mentionedIds({ files, refs }: OperationState): string[] {
  const isProse =
    /(_MSG|MERGE_RR|BISECT_RUN|\/(\d+|patch.*|msg|info|message.*|final-commit|rebased-patches))$/;
  const texts = [...files]
    .filter(([name]) => !isProse.test(name))
    .map(([, content]) => content.toString());
  const ids = texts.flatMap(
    (text) => text.match(/\b[\da-f]{7,64}\b|(?<=^\w+ )[\da-f]{4,6}\b/gm) ?? [],
  );
  return [...new Set([...ids, ...refs.values()])].filter((id) => !/^0+$/.test(id));
}

export async function readProgress(
  repo: Repo,
  { files }: OperationState,
): Promise<OperationProgress | undefined> {
  for (const [current, last] of REBASE_COUNTERS) {
    const step = Number(textOf(files, current));
    if (step > 0) return { step, steps: Number(textOf(files, last)) };
  }
  const start = textOf(files, 'sequencer/head');
  if (isFullId(start)) {
    const picked = (await commitsBeyond(repo, ['HEAD'], [start])).length;
    const left = textOf(files, 'sequencer/todo').match(/^\w/gm)?.length ?? 0;
    return { step: picked + 1, steps: picked + left };
  }
  if (!files.has('BISECT_START')) return undefined;
  const answers = textOf(files, 'BISECT_LOG').match(/^git bisect (?!start|terms)/gm) ?? [];
  return { step: answers.length + 1, steps: null };
}

function textOf(files: OperationState['files'], name: string): string {
  return files.get(name)?.toString().trim() ?? '';
}
