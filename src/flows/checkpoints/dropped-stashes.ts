// What `git stash drop` and `git stash clear` destroy.
import type { Repo } from '../../git/repo.ts';
import { readStashList } from '../../git/stashes/list.ts';
import { listStashes, moveToPast } from '../../stash/store/catalog.ts';
import type { Change } from '../../state/log/action.ts';
import { describeOthersStash } from '../../state/others-stashes.ts';
import { DETACHED, isStashShaped, type Stash } from '../../state/ownership.ts';
import type { Damage } from './damage.ts';
import type { Ticket } from './ticket.ts';

/** gitsw's stashes and everyone else's, in the order of git's list. */
export async function listEveryStash(repo: Repo): Promise<Stash[]> {
  const own = new Map((await listStashes(repo)).map((stash) => [stash.oid, stash]));
  return (await readStashList(repo)).flatMap((commit) => {
    const { oid, parents, time, message } = commit;
    const described = own.get(oid) ?? describeOthersStash(commit);
    if (described || !isStashShaped(parents)) return described ?? [];
    // The message of an autostash, or one given to `git stash store`, names no branch.
    const unowned = { branch: null, madeOn: DETACHED, note: message, applied: false };
    return { oid, id: oid, parents, time, message, ...unowned };
  });
}

/** Git still has the dropped commits, so they are copied to the private store only now. */
export async function findDroppedStashes(repo: Repo, { stashes }: Ticket): Promise<Damage> {
  const left = new Set((await readStashList(repo)).map(({ oid }) => oid));
  const changes: Change[] = [];
  for (const [position, stash] of stashes.entries()) {
    if (left.has(stash.oid)) continue;
    await moveToPast(repo, stash, 'dropped');
    const depth = stashes.length - position - 1;
    changes.push({ type: 'listing', stash, isListed: false, depth });
  }
  return { changes, hasDestroyed: changes.length > 0 };
}
