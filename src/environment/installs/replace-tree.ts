// Replaces the installed tree with a shelf's, by renaming whole folders under the journal.
// The rewrite that stashes use goes file by file, which a tree is too large for.
// The project's own node_modules leaves first and arrives last. A tree that is half moved therefore
// reads as not installed, and an install that is made meanwhile cannot go unnoticed.
import path from 'node:path';
import type { Repo } from '../../git/repo.ts';
import { amendJournal, type Journal, readJournal } from '../../state/journal.ts';
import { Failure, messageOf } from '../../system/errors.ts';
import { rename } from '../../system/files.ts';
import { gitswCommand } from '../../ui/advice.ts';
import { debug, info, warning } from '../../ui/output.ts';
import { writeLabel } from './labels.ts';
import { isPlainFolder } from './limits.ts';
import { markWhole, readShelf, removeShelf, type Shelf, treeOf } from './shelves.ts';
import { presentParts } from './tree.ts';

type Settled = 'finished' | 'rolled back' | 'given up';

/** `outgoing` is an empty shelf that lists the folders to take. The caller has the worktree's lock. */
export function replaceTree(repo: Repo, outgoing: Shelf, incoming: Shelf): void {
  const trees = { outgoing: outgoing.id, incoming: incoming.id, isOut: false };
  try {
    amendJournal(repo, { trees });
    for (const part of outgoing.parts) {
      rename(path.join(repo.top, part), path.join(treeOf(repo, outgoing.id), part));
    }
    amendJournal(repo, { trees: { ...trees, isOut: true } });
  } catch (error) {
    settle(repo, trees);
    throw error;
  }
  if (settle(repo, { ...trees, isOut: true }) !== 'finished') {
    throw new Failure('it could not be moved into place');
  }
}

/** Finishes or rolls back the replacement that the journal holds, if any. */
export function recoverReplacement(repo: Repo): void {
  const { trees } = readJournal(repo);
  if (!trees) return;
  const settled = settle(repo, trees);
  const what = 'an interrupted replacement of node_modules';
  if (settled === 'given up') {
    warning(`Gave up ${what}. To check what is installed now: ${gitswCommand('deps')}`);
  } else info(`${settled === 'finished' ? 'Finished' : 'Rolled back'} ${what}.`);
}

function settle(repo: Repo, { outgoing, incoming, isOut }: NonNullable<Journal['trees']>): Settled {
  const wanted = isOut ? incoming : outgoing;
  const shelf = readShelf(repo, wanted);
  // A shelf is removed last, so a missing one means that its tree has been moved in already.
  const isInPlace = shelf === undefined || moveIn(repo, shelf);
  if (isOut) markWhole(repo, outgoing);
  if (shelf && isInPlace) writeLabel(repo, shelf.folder, shelf.label);
  removeShelf(repo, wanted);
  amendJournal(repo, { trees: undefined });
  if (!isInPlace) return 'given up';
  return isOut ? 'finished' : 'rolled back';
}

/** Moves what is left on a shelf into the work tree. A tree can be installed again, so failing here must block nothing. */
function moveIn(repo: Repo, { id, parts }: Shelf): boolean {
  const tree = treeOf(repo, id);
  try {
    const left = presentParts(tree, parts);
    if (presentParts(repo.top, left).length > 0) return false;
    for (const part of left.toReversed()) {
      // The shelf may hold the leftovers of a workspace that this branch lacks.
      if (!isPlainFolder(repo.top, path.posix.dirname(part))) continue;
      rename(path.join(tree, part), path.join(repo.top, part));
    }
    return true;
  } catch (error) {
    debug(`moving a kept tree: ${messageOf(error)}`);
    return false;
  }
}
