import { shownPath } from '../git/paths.ts';
import type { Repo } from '../git/repo.ts';
import { listStashes } from '../stash/store/catalog.ts';
import { listPastFileVersions } from '../stash/store/file-versions.ts';
import { listDeletedBranches, listRecoverable } from '../stash/store/recoverable.ts';
import { DETACHED, type Stash, isPause } from '../state/ownership.ts';
import { gitswCommand } from '../ui/advice.ts';
import { STDOUT, colorsFor, print, printJson } from '../ui/output.ts';
import { age, printable, someOf } from '../ui/text.ts';

export async function printStashList(
  repo: Repo,
  { all, json }: { all: boolean; json: boolean },
): Promise<void> {
  const [listed, recoverable, deleted, versions] = await Promise.all([
    listStashes(repo),
    all ? listRecoverable(repo) : [],
    all ? listDeletedBranches(repo) : [],
    all ? listPastFileVersions(repo) : [],
  ]);
  const describe = (stash: Stash, branch: string | null, state: string, time: number) =>
    ({
      id: stash.id,
      commit: stash.oid,
      branch: branch ?? stash.madeOn,
      state,
      note: stash.note,
      since: new Date(time).toISOString(),
    }) as const;
  const rows = listed.map((stash) => describe(stash, stash.branch, stateOf(stash), stash.time));
  const past = recoverable.map(({ past, ...stash }) =>
    describe(stash, past.branch, past.reason, Date.parse(past.at)),
  );
  if (json) return printJson([...rows, ...past]);

  const { bold, dim, yellow } = colorsFor(STDOUT);
  const line = ({ id, branch, state, note, since }: (typeof rows)[number]): string =>
    `${yellow(id.slice(0, 12))} ${bold(printable(branch))}${note && `: ${printable(note)}`} ${dim(`(${state === 'waiting' ? '' : `${state}, `}${age(Date.parse(since))})`)}`;
  print(...(rows.length > 0 ? rows.map(line) : ['No stashes.']));
  if (past.length > 0)
    print('', `Recoverable, with: ${gitswCommand('stash apply <id>')}`, ...past.map(line));
  if (deleted.length > 0) {
    print(
      '',
      `Deleted branches, recoverable with: ${gitswCommand('stash branch <name> <commit>')}`,
    );
    print(
      ...deleted.map(
        ({ commit, branch, time }) =>
          `${yellow(commit.slice(0, 12))} ${bold(printable(branch))} ${dim(`(${age(time)})`)}`,
      ),
    );
  }
  if (versions.length > 0) {
    print('', `Past per-branch files, recoverable with: ${gitswCommand('env copy <id>')}`);
    for (const { id, branch, files, time } of versions) {
      const names = printable(someOf([...files.keys()].map(shownPath)) || 'none');
      print(`${yellow(id)} ${bold(printable(branch))}: ${names} ${dim(`(${age(time)})`)}`);
    }
  }
}

function stateOf(stash: Stash): string {
  if (stash.branch === null) return stash.madeOn === DETACHED ? 'detached' : 'orphaned';
  if (stash.applied) return 'applied';
  return isPause(stash) ? 'paused' : 'waiting';
}
