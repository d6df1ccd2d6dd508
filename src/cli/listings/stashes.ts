import type { DiffFilter } from '../../git/history/commit-diffs.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { GitFailure } from '../../git/run.ts';
import { matchPathspecs } from '../../git/work-tree/index-entries.ts';
import { listCheckpoints } from '../../stash/checkpoints/list.ts';
import { listStashes } from '../../stash/store/catalog.ts';
import { listPastFileVersions } from '../../stash/branch-files/versions.ts';
import type { KeptBranch } from '../../stash/store/kept-commits.ts';
import { listDeletedBranches, listRecoverable } from '../../stash/store/recoverable.ts';
import { describeSummary, searchStashes, summarizeStashes } from '../../stash/store/summaries.ts';
import { listOthersStashes } from '../../state/others-stashes.ts';
import type { Stash } from '../../state/ownership.ts';
import { Failure } from '../../system/errors.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { colorsFor, print, printJson, STDOUT } from '../../ui/output.ts';
import { age, printable, someOf } from '../../ui/text.ts';
import { NO_CHANGE, type StashRow, stashRow } from './stash-row.ts';

interface ListRequest extends DiffFilter {
  all: boolean;
  json: boolean;
}

export async function printStashList(repo: Repo, request: ListRequest): Promise<void> {
  const { all, json, regex, pathspecs = [] } = request;
  const isFiltered = regex !== undefined || pathspecs.length > 0;
  const [listed, others, recoverable, checkpoints] = await Promise.all([
    listStashes(repo),
    // A program that reads the JSON takes every row for a stash of gitsw's.
    json ? [] : listOthersStashes(repo),
    all ? listRecoverable(repo) : [],
    all ? listCheckpoints(repo) : [],
  ]);
  const stashes = [...listed, ...others, ...recoverable, ...checkpoints];
  const summaries = isFiltered
    ? await searchStashes(repo, stashes, request).catch(explainBadFilter)
    : await summarizeStashes(repo, stashes);

  const rowsOf = (among: Stash[], state?: string): StashRow[] =>
    among
      .filter(({ id }) => !isFiltered || summaries.has(id))
      .map((stash) => stashRow(stash, summaries.get(stash.id), state));
  const waiting = [...rowsOf(listed), ...rowsOf(others, 'not made by gitsw')];
  const past = recoverable.flatMap(({ past, ...stash }) =>
    rowsOf([{ ...stash, branch: past.branch, time: Date.parse(past.at) }], past.reason),
  );
  const kept = rowsOf(checkpoints, 'checkpoint');
  // Per-branch files hold secrets, so they are found by path and never by what they say.
  const versions = all && regex === undefined ? await pastVersionRows(repo, pathspecs) : [];
  if (json) return printJson([...waiting, ...past, ...kept, ...versions].map(jsonOf));

  const deleted = all && !isFiltered ? await listDeletedBranches(repo) : [];
  if (waiting.length > 0) print(waiting.map(formatRow).join('\n'));
  else if (!isFiltered) print('No stashes.');
  else print(`No waiting stash matches.${all ? '' : ' To search past work too, add --all.'}`);
  printSection('Recoverable, with', 'stash apply <id>', past.map(formatRow));
  printSection('Checkpoints. To go back to one', 'rewind <id>', kept.map(formatRow));
  printSection(
    'Deleted branches, recoverable with',
    'stash branch <name> <commit>',
    deleted.map(formatBranch),
  );
  printSection(
    'Past per-branch files, recoverable with',
    'env copy <id>',
    versions.map(formatVersion),
  );
}

/** Git says what is wrong with a regular expression or a pathspec. */
function explainBadFilter(error: unknown): never {
  if (!(error instanceof GitFailure) || error.hint) throw error;
  const [reason = ''] = error.stderr.split('\n');
  throw new Failure(`Cannot search: ${reason.replace(/^(fatal|error): /, '')}`);
}

async function pastVersionRows(repo: Repo, pathspecs: string[]): Promise<StashRow[]> {
  const versions = await listPastFileVersions(repo);
  // Git matches pathspecs against an index, and any object id will do for its entries.
  const entries = versions.flatMap(({ files, commit }) =>
    [...files.keys()].map((file) => [file, { mode: '100644', oid: commit }] as const),
  );
  const isSearch = pathspecs.length > 0 && entries.length > 0;
  const named = new Set(isSearch ? await matchPathspecs(repo, new Map(entries), pathspecs) : []);

  return versions
    .map(({ id, commit, branch, files, time }) => {
      const summary = { ...NO_CHANGE, files: [...files.keys()] };
      return { id, commit, branch, state: 'per-branch files', note: '', time, ...summary };
    })
    .filter(({ files }) => files.some((file) => pathspecs.length === 0 || named.has(file)));
}

function jsonOf({ time, files, added, removed, ...row }: StashRow): object {
  const since = new Date(time).toISOString();
  return { ...row, since, files: files.map(shownPath), added, removed };
}

function printSection(title: string, command: string, lines: string[]): void {
  if (lines.length > 0) print('', `${title}: ${gitswCommand(command)}`, lines.join('\n'));
}

function formatRow(row: StashRow): string {
  const { id, branch, state, note, time, files } = row;
  const facts = state === 'waiting' ? age(time) : `${state}, ${age(time)}`;
  const line = formatLine(id.slice(0, 12), branch, note, facts);
  return files.length > 0 ? `${line} ${printable(describeSummary(row))}` : line;
}

function formatBranch({ commit, branch, time }: KeptBranch): string {
  return formatLine(commit.slice(0, 12), branch, '', age(time));
}

function formatVersion({ id, branch, files, time }: StashRow): string {
  return formatLine(id, branch, someOf(files.map(shownPath)), age(time));
}

function formatLine(id: string, branch: string, note: string, facts: string): string {
  const { bold, dim, yellow } = colorsFor(STDOUT);
  const name = `${bold(printable(branch))}${note && `: ${printable(note)}`}`;
  return `${yellow(id)} ${name} ${dim(`(${facts})`)}`;
}
