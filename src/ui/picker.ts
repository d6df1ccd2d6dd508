import type { Key } from 'node:readline';
import fuzzysort from 'fuzzysort';
import type { Prompt, Streams } from 'prompts/lib/elements/prompt.js';
import { STDERR, colorsFor } from './output.ts';
import { type Match, type PickerRow, cut, formatRows } from './picker-rows.ts';
import { runPrompt } from './prompt.ts';
import { printable } from './text.ts';

const MOST_ROWS = 12;
const HIDE_CURSOR = '\x1b[?25l';

/** Lets the user pick a row by typing letters of its name. `describe` fills in the details of rows as they come on show. */
export function pick<T extends PickerRow>(
  rows: T[],
  start: T | undefined,
  describe: (rows: T[]) => Promise<void>,
): Promise<T> {
  return runPrompt<T>(
    ({ BasePrompt }, streams) =>
      attach(new BasePrompt(streams), streams.stdout, rows, start, describe),
    { keepTypedAhead: true },
  );
}

function attach<T extends PickerRow>(
  prompt: Prompt,
  screen: Streams['stdout'],
  rows: T[],
  start: T | undefined,
  describe: (rows: T[]) => Promise<void>,
): Prompt {
  const colors = colorsFor(STDERR);
  const described = new Set<T>();
  let query = '';
  let searched = '';
  let matches = search(rows, '');
  let cursor = Math.max(
    0,
    rows.findIndex((row) => row === start),
  );
  let top = 0;
  let linesDrawn = 0;
  let isDescribing = false;
  let isDue = false;

  const catchUp = (): void => {
    if (query === searched) return;
    // More letters can only narrow the matches.
    const candidates = query.startsWith(searched)
      ? new Set(matches.map(({ row }) => row))
      : undefined;
    matches = search(rows, (searched = query), candidates);
    cursor =
      query === ''
        ? Math.max(
            0,
            rows.findIndex((row) => row === start),
          )
        : 0;
  };
  const replace = (lines: string[]): void => {
    screen.write(`${linesDrawn > 1 ? `\x1b[${linesDrawn - 1}A` : ''}\r\x1b[J${lines.join('\r\n')}`);
    linesDrawn = lines.length;
  };
  const describeNew = (shown: T[]): void => {
    const wanted = shown.filter((row) => !described.has(row));
    if (isDescribing || wanted.length === 0) return;
    isDescribing = true;
    for (const row of wanted) described.add(row);
    // A row without its details can still be picked.
    void describe(wanted)
      .catch(() => undefined)
      .then(() => {
        isDescribing = false;
        draw();
      });
  };
  const draw = (): void => {
    isDue = false;
    if (prompt.closed) return;
    catchUp();
    const width = screen.columns - 1;
    const height = Math.max(1, Math.min(MOST_ROWS, screen.rows - 3));
    top = Math.max(0, cursor - height + 1, Math.min(top, cursor, matches.length - height));
    const shown = matches.slice(top, top + height);
    const footer =
      matches.length === 0
        ? 'No branch matches.'
        : `${matches.length}/${rows.length}  ↑↓ move  enter switch  esc cancel`;
    const typed =
      query === ''
        ? colors.dim(cut('type to filter', width - 14))
        : cut(printable(query), width - 14);
    replace([
      `${colors.cyan('?')} ${colors.bold('Switch to')} ${colors.dim('›')} ${typed}`,
      ...formatRows(shown, matches[cursor], width, colors),
      colors.dim(cut(`  ${footer}`, width)),
    ]);
    describeNew(shown.map(({ row }) => row));
  };
  // Keys that arrive together, as pasted ones do, are searched for once.
  const change = (edit: () => unknown) => (): void => {
    edit();
    if (!isDue) setImmediate(draw);
    isDue = true;
  };
  const moveBy = (step: number): (() => void) =>
    change(() => {
      catchUp();
      cursor = Math.max(0, Math.min(matches.length - 1, cursor + step));
    });
  const close = (): void => {
    replace([]);
    prompt.close();
  };
  const abort = (): void => {
    prompt.aborted = true;
    close();
  };
  const submit = (): void => {
    catchUp();
    prompt.value = matches[cursor]?.row;
    if (prompt.value) close();
  };
  const controls: Record<string, () => void> = {
    n: moveBy(1),
    p: moveBy(-1),
    u: change(() => (query = '')),
    w: change(() => (query = query.replace(/[^\s/]*[\s/]*$/, ''))),
  };
  const type = (character: string | undefined, key: Key): void => {
    if (key.ctrl) controls[key.name ?? '']?.();
    else if (character !== undefined && printable(character) === character)
      change(() => (query += character))();
  };

  screen.write(HIDE_CURSOR);
  draw();
  const moves = {
    up: moveBy(-1),
    down: moveBy(1),
    next: moveBy(1),
    prevPage: moveBy(-MOST_ROWS),
    nextPage: moveBy(MOST_ROWS),
    home: moveBy(-Infinity),
    end: moveBy(Infinity),
  };
  return Object.assign(prompt, moves, {
    _: type,
    abort,
    exit: abort,
    submit,
    bell: () => undefined,
    delete: change(() => (query = [...query].slice(0, -1).join(''))),
  });
}

/** Best first. Of matches that are about as good, the one higher in the list wins, and the current branch is no place to go. */
function search<T extends PickerRow>(rows: T[], query: string, candidates?: Set<T>): Match<T>[] {
  if (query.trim() === '') return rows.map((row) => ({ row, indexes: [] }));
  const ranked = rows.flatMap((row, position) => {
    const result = candidates?.has(row) === false ? null : fuzzysort.single(query, row.name);
    if (!result) return [];
    const rank =
      row.name === query.trim()
        ? 2
        : result.score + (row.isCurrent ? -0.05 : 0.05 / (1 + position / 5));
    return { row, indexes: result.indexes, rank };
  });
  return ranked.sort((a, b) => b.rank - a.rank);
}
