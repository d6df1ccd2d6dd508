// Turns the edits on the disk into the next version of each set. Nothing here is stored yet.
import type { RepoPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { databaseOf, partsOf } from '../../stash/files/databases.ts';
import { lookInto } from '../../stash/files/disk.ts';
import { sameWork } from '../../stash/snapshot.ts';
import { findDefaultFileSet } from '../../stash/branch-files/sets.ts';
import {
  changesBetween,
  type FileChanges,
  type FileMap,
  latestOf,
  newFollower,
  only,
  type OwnFiles,
  resolveFiles,
  withChanges,
} from '../../stash/branch-files/following.ts';
import { joinLists } from './globs.ts';
import type { Survey } from './survey.ts';

export interface Drafts {
  next: OwnFiles[];
  /** Edits that lost to a later edit of the same branch's file in another worktree. */
  overtaken: FileMap;
}

const NO_EDITS: FileChanges = new Map();

/** With an `heir`, which is a new set, the owner's edits go to the heir instead. */
export async function draftVersions(repo: Repo, survey: Survey, heir?: OwnFiles): Promise<Drafts> {
  const { owner, versions, edits } = survey;
  const next: OwnFiles[] = [];
  const overtaken: FileMap = new Map();
  for (const [set, changes] of edits) {
    const latest = latestOf(versions, set);
    const own = latest ?? newFollower(versions, set, await findDefaultFileSet(repo, versions));
    const kept = heir && set === owner.set ? NO_EDITS : changes;

    const isOvertaken = overtakenTest(repo, survey, own);
    for (const [file, work] of kept) if (work && isOvertaken(file)) overtaken.set(file, work);
    const standing = only(kept, (file) => !isOvertaken(file));
    const draft = applyEdits(repo, survey, own, standing);
    if (draft !== latest) next.push(draft);
  }
  if (heir) next.push(applyEdits(repo, survey, heir, edits.get(owner.set) ?? NO_EDITS));
  return { next, overtaken };
}

/** Returns `own` itself if it needs no new version. */
function applyEdits(repo: Repo, survey: Survey, own: OwnFiles, edits: FileChanges): OwnFiles {
  const { versions, current, lists, open } = survey;
  // The set may have these very bytes already: from the branch that it follows, or from a run that was killed.
  const stored = resolveFiles([own, ...versions], own.set)?.files;
  const differing = [...edits].filter(([file, work]) => !sameWork(work, stored?.get(file) ?? null));
  const isNew = new Set(differing.map(([file]) => databaseOf(file)));
  const changes = only(edits, (file) => isNew.has(databaseOf(file)));

  // An open file was not read, so the version must not claim to cover all that the lists match.
  const covers = open.length > 0 ? own.covers : joinLists(...own.covers, ...lists);
  const coversMore = own.sources.length === 0 && covers.length > own.covers.length;
  if (changes.size === 0 && !coversMore) return own;
  return {
    ...withChanges(own, changes, (file) => timeOfLastWrite(repo, file)),
    covers,
    folders: new Map([...own.folders, ...current.folders]),
  };
}

/** Tests for a file that another worktree has edited too, and later than this one. */
function overtakenTest(
  repo: Repo,
  { placed, present }: Survey,
  own: OwnFiles,
): (file: RepoPath) => boolean {
  const differsFromPlaced = changesBetween(placed, own.files);
  const differsFromPresent = changesBetween(present, own.files);
  return (file) => {
    const storedAt = own.editedAt.get(databaseOf(file));
    const isContested = differsFromPlaced.has(file) && differsFromPresent.has(file);
    return storedAt !== undefined && isContested && timeOfLastWrite(repo, file) < storedAt;
  };
}

/** Goes by the inode's time of change, since a copy can be given any time of modification. Zero for a file that is gone. */
function timeOfLastWrite(repo: Repo, file: RepoPath): number {
  const look = lookInto(repo.top);
  return Math.max(...partsOf(file).map((part) => Number(look(part)?.ctimeMs ?? 0)));
}
