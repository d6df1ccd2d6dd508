// Tells, line by line, a later edit that builds on a branch's change from one that takes it back.
import type { FileDiff, Hunk, HunksOf } from '../../git/history/bulk-diffs.ts';
import type { TreeChange } from '../../git/objects/trees.ts';

/** The changes to one file. */
export interface FileStory {
  /** The branch's change from its base to its tip. Empty if the branch's commits cancel out. */
  whole: FileDiff[];
  /** The branch's commits. */
  steps: FileDiff[];
  /** The long-lived branches' commits up to the change's arrival, oldest first. */
  before: FileDiff[];
  /** Their commits since, oldest first. */
  after: FileDiff[];
}

// No line of a file starts with a newline, so these stand for changes that no line shows.
const MODE = '\nmode ';
const REORDERED = '\nreordered';

const WORDS = /[\w\x80-\xff]+/g;

export function isTakenBack(story: FileStory, hunksOf: HunksOf): boolean {
  const hunksIn = (diffs: FileDiff[]): Hunk[] =>
    diffs.flatMap(({ change }) => withUnseenChanges(change, hunksOf(change)));
  const whole = hunksIn(story.whole);
  const own = [...whole, ...hunksIn(story.steps)].map(withoutPunctuation);
  const added = new Set(own.flatMap((hunk) => hunk.added));
  const removed = new Set(own.flatMap((hunk) => hunk.removed));
  const lasting = new Set(whole.flatMap((hunk) => [...hunk.added, ...hunk.removed]));
  const drafts = new Set([...added, ...removed].filter((line) => !lasting.has(line)));
  if (keepsADraft(hunksIn(story.before), drafts, lasting)) return true;

  const after = hunksIn(story.after);
  const bringsBack = (line: string): boolean => removed.has(line) || drafts.has(line);
  if (after.some((hunk) => hunk.added.some(bringsBack))) return true;

  const isNewFile = story.whole.some(({ change }) => change.before === null);
  const insertions = isNewFile ? [] : whole.filter((hunk) => hunk.removed.length === 0);
  return dropsALine(after, added, new Set(insertions.flatMap((hunk) => hunk.added)));
}

/**
 * A draft is a line that one commit of the branch adds or removes, and a later one takes back. If
 * a long-lived branch got only the first of the two, the second is not merged, though a merge of
 * the branch would change nothing.
 */
function keepsADraft(hunks: Hunk[], drafts: Set<string>, lasting: Set<string>): boolean {
  const gained = new Map([...drafts].map((line) => [line, 0]));
  const count = (lines: string[], by: number): void => {
    for (const line of lines) if (gained.has(line)) gained.set(line, (gained.get(line) ?? 0) + by);
  };
  for (const { removed, added } of hunks) {
    const editsADraft = removed.some((line) => (gained.get(line) ?? 0) > 0);
    const successors = editsADraft ? added.filter(hasWords) : [];
    for (const line of successors) if (!lasting.has(line) && !gained.has(line)) gained.set(line, 0);
    count(removed, -1);
    count(added, 1);
  }
  return [...gained.values()].some((total) => total !== 0);
}

/**
 * Whether one of the branch's lines goes with nothing in its place. A line that replaces one of
 * them counts as the branch's from then on.
 */
function dropsALine(hunks: Hunk[], held: Set<string>, inserted: Set<string>): boolean {
  for (const { removed, added } of hunks) {
    const gone = removed.filter((line) => held.has(line));
    if (gone.length === 0) continue;
    const successors = added.filter(hasWords);
    const othersGone = removed.filter((line) => hasWords(line) && !held.has(line));
    if (successors.length <= othersGone.length) return true;

    // Nothing is left of an insertion when unrelated lines take its place.
    const wasInserted = gone.some((line) => inserted.has(line));
    if (wasInserted && !gone.some((line) => livesOnIn(successors, line))) return true;
    for (const line of successors) {
      held.add(line);
      if (wasInserted) inserted.add(line);
    }
  }
  return false;
}

/** Whether one of the successors has at least half of the line's words. */
function livesOnIn(successors: string[], line: string): boolean {
  const words = line.match(WORDS) ?? [];
  return successors.some((successor) => {
    const kept = new Set(successor.match(WORDS));
    return words.length > 0 && words.filter((word) => kept.has(word)).length * 2 >= words.length;
  });
}

/** A change's hunks, and one more each for a new mode and for lines that change places. */
function withUnseenChanges({ before, after }: TreeChange, hunks: Hunk[]): Hunk[] {
  const modes = {
    removed: before ? [MODE + before.mode] : [],
    added: after ? [MODE + after.mode] : [],
  };
  // Git may show a swap of two lines as a move of the first, and its revert as a move of the second.
  const removed = new Set(hunks.flatMap((hunk) => hunk.removed));
  const reorders = hunks.some(({ added }) =>
    added.some((line) => hasWords(line) && removed.has(line)),
  );
  return [
    ...hunks,
    ...(before?.mode === after?.mode ? [] : [modes]),
    ...(reorders ? [{ removed: [REORDERED], added: [REORDERED] }] : []),
  ];
}

/** Blank lines and brackets come and go everywhere, so they count only in a hunk with nothing else. */
function withoutPunctuation(hunk: Hunk): Hunk {
  const worded = { removed: hunk.removed.filter(hasWords), added: hunk.added.filter(hasWords) };
  return worded.removed.length + worded.added.length > 0 ? worded : hunk;
}

function hasWords(line: string): boolean {
  return line.search(WORDS) !== -1;
}
