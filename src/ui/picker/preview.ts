import type { Colors } from '../output.ts';
import { age, counted, printable, someOf } from '../text.ts';
import { cut } from './rows.ts';

/** What is shown of the row under the cursor: a branch, or the lines of a change. */
export type Preview = BranchPreview | { lines: string[] };

export interface BranchPreview {
  commit?: { shortId: string; subject: string; author: string; time: number };
  /** From its upstream, and from the default branch. */
  distances: { from: string; ahead: number; behind: number }[];
  waitingFiles: string[];
  /** The operation that is paused there, such as "rebase". */
  paused?: string;
}

/** A gap, two lines for the commit, one for the distances and one for the files. */
export const PREVIEW_HEIGHT = 5;

const LABEL_WIDTH = '  Waiting  '.length;
const MOST_FILES = 8;

export function renderPreview(preview: Preview, width: number, { dim }: Colors): string[] {
  if ('lines' in preview) {
    const shown = preview.lines.slice(0, PREVIEW_HEIGHT - 1);
    return ['', ...shown.map((line) => dim(cut(`  ${printable(line.slice(0, width))}`, width)))];
  }
  const { commit, distances } = preview;
  const room = width - LABEL_WIDTH;
  const fields: [label: string, text: string | undefined][] = [
    ['Commit', commit && `${commit.shortId} ${commit.subject}`],
    ['', commit && `${commit.author}, ${age(commit.time)}`],
    ['Stands', distances.map(describeDistance).join('; ')],
    ['Waiting', describeWork(preview, room)],
  ];
  const lines = fields.flatMap(([label, text]) =>
    text ? dim(`  ${label}`.padEnd(LABEL_WIDTH)) + cut(printable(text), room) : [],
  );
  return ['', ...lines];
}

function describeDistance({ from, ahead, behind }: BranchPreview['distances'][number]): string {
  if (ahead === 0 && behind === 0) return `level with ${from}`;
  if (behind === 0) return `${ahead} ahead of ${from}`;
  return `${ahead > 0 ? `${ahead} ahead, ` : ''}${behind} behind ${from}`;
}

function describeWork({ paused, waitingFiles }: BranchPreview, room: number): string | undefined {
  if (paused === undefined) return describeFiles(waitingFiles, room);
  const operation = `${paused} paused`;
  const files = describeFiles(waitingFiles, room - `${operation}; `.length);
  return files === undefined ? operation : `${operation}; ${files}`;
}

/** The count, and as many names as fit. */
function describeFiles(files: string[], room: number): string | undefined {
  if (files.length === 0) return undefined;
  const naming = (count: number): string =>
    printable(`${counted(files.length, 'file')}: ${someOf(files, count)}`);
  let count = MOST_FILES;
  while (count > 1 && cut(naming(count), room) !== naming(count)) count--;
  return naming(count);
}
