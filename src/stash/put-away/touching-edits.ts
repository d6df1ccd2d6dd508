import { changedRanges } from '../../git/history/commit-diffs.ts';
import { readBlob } from '../../git/objects/blobs.ts';
import type { Repo } from '../../git/repo.ts';

// Git's merge calls edits of neighbouring lines a conflict. To stash only the staged lines of a
// file, such edits have to be merged.

interface Edit {
  /**
   * The lines of the common version that the edit replaces, from `start` up to but not including
   * `end`.
   */
  start: number;
  end: number;
  lines: string[];
}

/** The common version with the edits of both sides. Undefined if they change the same lines, or are not text. */
export async function mergeTouchingEdits(
  repo: Repo,
  common: string,
  sides: [string, string],
): Promise<Buffer | undefined> {
  const original = await linesOf(repo, common);
  const edits: Edit[] = [];
  for (const side of sides) {
    const ranges = await changedRanges(repo, common, side);
    const lines = await linesOf(repo, side);
    if (ranges.length === 0) return undefined;
    for (const { before, after } of ranges)
      edits.push({ start: before[0], end: before[1], lines: lines.slice(...after) });
  }
  edits.sort((a, b) => a.start - b.start || a.end - b.end);

  const pieces: string[][] = [];
  let last: Edit | undefined;
  for (const edit of edits) {
    const isAtSamePoint = edit.end === last?.start;
    if (isAtSamePoint || edit.start < (last?.end ?? 0)) return undefined;
    pieces.push(original.slice(last?.end, edit.start), edit.lines);
    last = edit;
  }
  return Buffer.from([...pieces, original.slice(last?.end)].flat().join(''), 'latin1');
}

async function linesOf(repo: Repo, blob: string): Promise<string[]> {
  return (await readBlob(repo, blob))?.toString('latin1').match(/[^\n]*\n|[^\n]+/g) ?? [];
}
