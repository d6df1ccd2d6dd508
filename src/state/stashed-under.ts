// Which processes each stash was made under, so that a program gets back its own work and no other.
import * as v from 'valibot';
import { type Repo, worktreeData } from '../git/repo.ts';
import type { ProcessFacts } from '../system/processes/proc.ts';
import { readLineageFacts, startedBy } from '../system/processes/table.ts';
import { readStored, storedFormat, writeStoredIfPossible } from '../system/stored-file.ts';
import type { Stash } from './ownership.ts';

/** By recovery id, oldest first. */
type Lineages = Record<string, string[]>;

const FORMAT = storedFormat({
  version: 2,
  schema: v.object({ lineages: v.record(v.string(), v.array(v.string())) }),
  upgrade: (lineages) => ({ lineages }),
});

const MOST_KEPT = 200;

export function recordStashedUnder(repo: Repo, { id }: Stash): void {
  const earlier = Object.entries(readLineages(repo)).slice(1 - MOST_KEPT);
  const own = readLineageFacts().map(processKey);
  const lineages = { ...Object.fromEntries(earlier), [id]: own };
  writeStoredIfPossible(lineageFile(repo), FORMAT, { lineages });
}

export function wasStashedUnder(repo: Repo, stash: Stash, program: ProcessFacts): boolean {
  const lineage = readLineages(repo)[stash.id];
  // Another worktree and an earlier gitsw leave no record here.
  return lineage ? lineage.includes(processKey(program)) : madeAt(stash) > startedBy(program);
}

/** A commit's time is in whole seconds, but a recovery id starts with the millisecond. */
function madeAt({ id, time }: Stash): number {
  const exact = parseInt(id.slice(0, 8), 36);
  return Math.abs(exact - time) < 1000 ? exact : time;
}

function processKey({ pid, started }: ProcessFacts): string {
  return `${pid}+${started}`;
}

function readLineages(repo: Repo): Lineages {
  return readStored(lineageFile(repo), FORMAT)?.lineages ?? {};
}

function lineageFile(repo: Repo): string {
  return worktreeData(repo, 'stashed-under.json');
}
