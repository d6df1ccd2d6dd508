// Many comparisons of commits, each kind in one git process.
import { createHash } from 'node:crypto';
import type { Repo } from './repo.ts';
import { git, gitText } from './run.ts';

export interface Span {
  from: string;
  to: string;
}

/** The new mode and object id of each changed path. Paths hold one character per byte. */
export type ChangedFiles = Map<string, string>;

/** Stands for the lines that a change adds and removes, wherever in their files they are. */
export interface Fingerprint {
  forward: string;
  /** That of the change that would take this one back. */
  reverse: string;
}

type OnProgress = (done: number, total: number) => void;

const DIFF_TREE = [
  ...['diff-tree', '--stdin', '--always', '-r'],
  ...['--no-renames', '--ignore-submodules=none'],
];

/** In the order of `spans`. */
export async function readChangedFiles(
  repo: Repo,
  spans: Span[],
  onProgress: OnProgress,
): Promise<ChangedFiles[]> {
  const results: ChangedFiles[] = [];
  let entry: string | undefined;
  await diffEach(repo, spans, { args: ['-z'], separator: '\0' }, (record) => {
    if (entry !== undefined) {
      results.at(-1)?.set(record, entry);
      entry = undefined;
    } else if (record.startsWith(':')) {
      const [, mode, , oid] = record.split(' ');
      entry = `${mode} ${oid}`;
    } else {
      results.push(new Map());
      onProgress(results.length, spans.length);
    }
  });
  return results;
}

/** In the order of `spans`. Equal fingerprints are a reason to look closer, not a proof. */
export async function readFingerprints(
  repo: Repo,
  spans: Span[],
  onProgress: OnProgress,
): Promise<Fingerprint[]> {
  const hashes: Record<'added' | 'removed', ReturnType<typeof createHash>>[] = [];
  let isInHunk = false;
  const args = ['--patch', '--unified=0', '--full-index', '--no-ext-diff', '--no-textconv'];
  let blobs: string[] = [];
  await diffEach(repo, spans, { args, separator: '\n' }, (line) => {
    const { added, removed } = hashes.at(-1) ?? {};
    if (isInHunk && line.startsWith('+')) added?.update(`${line.slice(1)}\n`);
    else if (isInHunk && line.startsWith('-')) removed?.update(`${line.slice(1)}\n`);
    else if (line.startsWith('@@')) isInHunk = true;
    else if (line.startsWith('diff --git ')) {
      isInHunk = false;
      added?.update(line);
      removed?.update(line);
    } else if (line.startsWith('index ')) blobs = line.split(/ |\.\./).slice(1);
    else if (line.startsWith('Binary files ')) {
      removed?.update(blobs[0] ?? '');
      added?.update(blobs[1] ?? '');
    } else if (/^[\da-f]{40,}$/.test(line)) {
      hashes.push({ added: createHash('sha1'), removed: createHash('sha1') });
      onProgress(hashes.length, spans.length);
    }
  });
  return hashes.map((hash) => {
    const added = hash.added.digest('base64');
    const removed = hash.removed.digest('base64');
    return { forward: added + removed, reverse: removed + added };
  });
}

/** The tree that merging each pair would give, or undefined where they conflict. */
export async function tryMerges(
  repo: Repo,
  pairs: { ours: string; theirs: string }[],
): Promise<(string | undefined)[]> {
  if (pairs.length === 0) return [];
  const args = ['merge-tree', '--stdin', '--no-messages', '--name-only'];
  const output = await gitText(repo, [...args, '--allow-unrelated-histories'], {
    input: pairs.map(({ ours, theirs }) => `${ours} ${theirs}\n`).join(''),
    config: ['merge.directoryRenames=false', 'merge.renormalize=false', 'merge.default=text'],
    env: await withoutMergeDrivers(repo),
  });
  const results = output.split('\0\0').slice(0, pairs.length);
  return results.map((result) => {
    const [isClean, tree] = result.split('\0');
    return isClean === '1' ? tree : undefined;
  });
}

/** A driver may drop one side and call that a merge, so each is made to report a conflict. */
async function withoutMergeDrivers(repo: Repo): Promise<NodeJS.ProcessEnv> {
  const query = ['config', '--name-only', '--get-regexp', '^merge\\..*\\.driver$'];
  const keys = (await gitText(repo, query, { expect: [1] })).split('\n').filter(Boolean);
  const settings = keys.map((key) => `'${key.replaceAll("'", "'\\''")}'='exit 1'`);
  const inherited = repo.env.GIT_CONFIG_PARAMETERS ?? '';
  return { GIT_CONFIG_PARAMETERS: [inherited, ...settings].filter(Boolean).join(' ') };
}

/** Git heads each comparison with the id of its commit. The output may be too large to hold. */
async function diffEach(
  repo: Repo,
  spans: Span[],
  { args, separator }: { args: string[]; separator: string },
  onRecord: (record: string) => void,
): Promise<void> {
  if (spans.length === 0) return;
  let unfinished = '';
  await git(repo, [...DIFF_TREE, ...args], {
    input: spans.map(({ from, to }) => `${to} ${from}\n`).join(''),
    onData: (chunk) => {
      const records = chunk.toString('latin1').split(separator);
      records[0] = unfinished + records[0];
      unfinished = records.pop() ?? '';
      for (const record of records) onRecord(record);
    },
  });
}
