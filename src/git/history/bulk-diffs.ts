// Many comparisons of commits, each kind in one git process.
import type { Progress } from '../../ui/progress.ts';
import { parseTreeChange, type TreeChange } from '../objects/trees.ts';
import { fromBytes, narrowedTo, type RepoPath } from '../paths.ts';
import { isFullId } from '../refs/reflog.ts';
import type { Repo } from '../repo.ts';
import { git, gitRecords } from '../run.ts';
import { configSection } from '../settings/config.ts';

/** Two commits, or two trees. Git compares trees the other way round, from `to` to `from`. */
export interface Span {
  from: string;
  to: string;
}

export interface Diff extends Span {
  files: Map<RepoPath, TreeChange>;
}

/** What a diff does to one file. */
export interface FileDiff {
  span: Span;
  change: TreeChange;
}

/** Adjacent lines that a change replaces. Lines hold one character per byte. */
export interface Hunk {
  removed: string[];
  added: string[];
}

export type HunksOf = (change: TreeChange) => Hunk[];

const DIFF_TREE = [
  ...['diff-tree', '--stdin', '--always', '-r'],
  ...['--no-renames', '--ignore-submodules=none'],
];
const PATCH = [
  ...['--patch', '--unified=0', '--full-index'],
  ...['--text', '--no-ext-diff', '--no-textconv'],
];

/** Returns a look-up of the diffs of `spans`. With `only`, other files are left out. */
export async function readDiffs(
  repo: Repo,
  spans: Span[],
  progress: Progress,
  only?: Set<RepoPath>,
): Promise<(span: Span) => Diff> {
  const asked = distinct(spans.filter(({ from, to }) => from !== to));
  const onProgress = progress('Listing changed files');
  const results: Diff['files'][] = [];
  let summary: string | undefined;
  const args = ['-z', ...(only ? narrowedTo([...only]) : [])];
  await diffEach(repo, asked, { args, separator: '\0' }, (record) => {
    if (summary !== undefined) {
      const path = fromBytes(record);
      if (only?.has(path) ?? true) results.at(-1)?.set(path, parseTreeChange(path, summary));
      summary = undefined;
      return;
    }
    // Git ends the heading of two commits with a NUL, but that of two trees with a newline.
    for (const part of record.split('\n').filter(Boolean)) {
      if (part.startsWith(':')) summary = part;
      else onProgress(results.push(new Map()), asked.length);
    }
  });
  const filesOf = lookUpIn(asked, results);
  const none: Diff['files'] = new Map();
  return (span) => ({ ...span, files: span.from === span.to ? none : filesOf(span) });
}

/** Returns a look-up of the hunks of the `wanted` changes. Binary files are read as lines too. */
export async function readHunks(
  repo: Repo,
  wanted: FileDiff[],
  onProgress: ReturnType<Progress>,
): Promise<HunksOf> {
  const spans = distinct(wanted.map(({ span }) => span));
  const paths = new Set(wanted.map(({ change }) => change.path));
  const unread = new Set(wanted.flatMap(({ change }) => blobPairsOf(change)));
  const byBlobs = new Map<string, Hunk[]>();
  let hunks: Hunk[] | undefined;
  let lastLines: string[] | undefined;
  let spansRead = 0;

  const args = [...PATCH, ...narrowedTo([...paths])];
  await diffEach(repo, spans, { args, separator: '\n' }, (line) => {
    if (line.startsWith('+') || line.startsWith('-')) {
      lastLines = hunks?.at(-1)?.[line.startsWith('+') ? 'added' : 'removed'];
      lastLines?.push(line.slice(1));
    } else if (line.startsWith('\\')) {
      lastLines?.push(`${lastLines.pop()}\n\\`);
    } else if (line.startsWith('@@')) {
      hunks?.push({ removed: [], added: [] });
    } else if (line.startsWith('index ')) {
      const pair = (line.split(' ')[1] ?? '').replace(/\b0+\b/, '');
      hunks = unread.delete(pair) ? [] : undefined;
      if (hunks) byBlobs.set(pair, hunks);
    } else if (isFullId(line)) {
      onProgress(++spansRead, spans.length);
    }
  });
  return (change) => blobPairsOf(change).flatMap((pair) => byBlobs.get(pair) ?? []);
}

/** Git prints a change of type, as from a file to a symlink, as a deletion and a creation. */
function blobPairsOf({ before, after }: TreeChange): string[] {
  const changesType = before && after && before.mode.slice(0, 2) !== after.mode.slice(0, 2);
  if (changesType) return [`${before.oid}..`, `..${after.oid}`];
  return [`${before?.oid ?? ''}..${after?.oid ?? ''}`];
}

/** Returns a look-up of what merging the two commits of each span would give. */
export async function tryMerges(
  repo: Repo,
  spans: Span[],
): Promise<(span: Span) => { tree: string; conflicts: Set<RepoPath> }> {
  const asked = distinct(spans);
  const args = ['merge-tree', '--stdin', '--no-messages', '--name-only'];
  const records = await gitRecords(repo, [...args, '--allow-unrelated-histories'], {
    input: asked.map(({ from, to }) => `${from} ${to}\n`).join(''),
    config: ['merge.directoryRenames=false', 'merge.renormalize=false', 'merge.default=text'],
    env: await withoutMergeDrivers(repo),
  });
  // Each merge gives a status, a tree, the conflicted paths and an empty record.
  let start = 0;
  const merges = asked.map(() => {
    const end = records.indexOf('', start);
    const [, tree = '', ...conflicts] = records.slice(start, end);
    start = end + 1;
    return { tree, conflicts: new Set(conflicts.map(fromBytes)) };
  });
  return lookUpIn(asked, merges);
}

/** A driver may drop one side and call that a merge, so each is made to report a conflict. */
async function withoutMergeDrivers(repo: Repo): Promise<NodeJS.ProcessEnv> {
  const drivers = await configSection(repo, 'merge');
  const settings = drivers.map(({ key }) => `'${key.replaceAll("'", "'\\''")}'='exit 1'`);
  const inherited = repo.env.GIT_CONFIG_PARAMETERS ?? '';
  return { GIT_CONFIG_PARAMETERS: [inherited, ...settings].filter(Boolean).join(' ') };
}

function distinct(spans: Span[]): Span[] {
  return [...new Map(spans.map((span) => [span.from + span.to, span])).values()];
}

/** Git's `answers` are in the order of the spans that it was `asked` about. */
function lookUpIn<Answer>(asked: Span[], answers: Answer[]): (span: Span) => Answer {
  const bySpan = new Map(asked.map(({ from, to }, position) => [from + to, answers[position]]));
  return ({ from, to }) => {
    const answer = bySpan.get(from + to);
    if (!answer) throw new Error(`git did not compare ${from} with ${to}.`);
    return answer;
  };
}

/** Git heads each comparison with what it compares. The output may be too large to hold. */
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
  if (unfinished !== '') onRecord(unfinished);
}
