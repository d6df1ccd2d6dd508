import stringWidth from 'string-width';
import type { Colors } from '../output.ts';
import { age, printable } from '../text.ts';

export interface PickerRow {
  name: string;
  isCurrent?: boolean;
  hasStash?: boolean;
  /** The operation that is paused on the branch, such as "rebase". */
  paused?: string;
  visited?: number;
  /** Set on every row of a list in which several can be chosen. */
  isTicked?: boolean;
  /** Shown after the name. */
  remark?: string;
  /** File names by which the row is found too. */
  keywords?: string[];
  /** Filled in once the row is on show. */
  details?: { subject: string; ahead: number; behind: number; worktree?: string };
}

export interface Match<T extends PickerRow = PickerRow> {
  row: T;
  /** The positions in the name of the characters that were typed. */
  indexes?: readonly number[];
  /** The keyword that matched, where the name did not. */
  keyword?: string;
}

interface Cell {
  text: string;
  paint: (text: string) => string;
}

const GAP = '  ';
/** With less room than this, a cell would show little but its ellipsis. */
const NARROWEST_CELL = 6;

/** Rows as aligned columns, none wider than `width`. */
export function formatRows(
  matches: Match[],
  selected: Match | undefined,
  width: number,
  colors: Colors,
): string[] {
  const widest = (textOf: (row: PickerRow) => string): number =>
    Math.max(0, ...matches.map(({ row }) => widthOf(textOf(row))));
  const columns = [
    { textOf: workMarks, paint: colors.yellow },
    { textOf: ({ remark = '' }: PickerRow): string => remark, paint: colors.dim },
    { textOf: lastVisit, paint: colors.dim },
    { textOf: arrows, paint: colors.cyan },
  ]
    .map((column) => ({ ...column, size: widest(column.textOf) }))
    .filter(({ size }) => size > 0);
  const columnsWidth = columns.reduce((sum, { size }) => sum + GAP.length + size, 0);
  const markWidth = matches[0]?.row.isTicked === undefined ? '❯ '.length : '❯ ✓ '.length;
  const roomForName = Math.max(Math.floor(width / 2), width - markWidth - columnsWidth);
  const longestName = widest(({ name }) => printable(name));
  const nameWidth = Math.min(longestName, roomForName);

  return matches.map((match) => {
    const { row } = match;
    const cells: Cell[] = [
      ...columns.map(({ textOf, paint, size }) => ({ text: padded(textOf(row), size), paint })),
      { text: printable(worktreeMark(row)), paint: colors.magenta },
      { text: printable(match.keyword ?? row.details?.subject ?? ''), paint: colors.dim },
    ];
    const name = highlighted(match, nameWidth, colors);
    const start = markedName(row, name, { isSelected: match === selected }, colors);
    return (start + fitCells(cells, width - markWidth - nameWidth)).trimEnd();
  });
}

export function workMarks({ hasStash, paused }: PickerRow): string {
  return [hasStash && '[stash]', paused && '[paused]'].filter(Boolean).join(' ');
}

function lastVisit({ visited }: PickerRow): string {
  return visited === undefined ? '' : age(visited);
}

function arrows({ details }: PickerRow): string {
  const ahead = details?.ahead ? `↑${details.ahead}` : '';
  const behind = details?.behind ? `↓${details.behind}` : '';
  return `${ahead} ${behind}`.trim();
}

function worktreeMark({ details, isCurrent }: PickerRow): string {
  if (details?.worktree === undefined || isCurrent) return '';
  return `[in ${details.worktree.split(/[\\/]/).at(-1)}]`;
}

function markedName(
  { isCurrent, isTicked }: PickerRow,
  name: string,
  { isSelected }: { isSelected: boolean },
  { bold, cyan, green }: Colors,
): string {
  if (isTicked !== undefined)
    return `${isSelected ? cyan('❯') : ' '} ${isTicked ? green('✓') : '·'} ${name}`;
  if (isCurrent) return `${isSelected ? cyan('❯') : '*'} ${bold(green(name))}`;
  return isSelected ? `${cyan('❯')} ${bold(name)}` : `  ${name}`;
}

function fitCells(cells: Cell[], width: number): string {
  let line = '';
  let room = width;
  for (const { text, paint } of cells.filter((cell) => cell.text !== '')) {
    if (room < NARROWEST_CELL) break;
    const shown = cut(text, room - GAP.length);
    const words = shown.trimEnd();
    line += GAP + (words && paint(words)) + shown.slice(words.length);
    room -= GAP.length + widthOf(shown);
  }
  return line;
}

export function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  if (widthOf(text.trimEnd()) <= width) return text.trimEnd();
  const characters = [...text].slice(0, width);
  while (characters.length > 0 && widthOf(characters.join('')) >= width) characters.pop();
  return `${characters.join('')}…`;
}

/** The end of a path says most about it. */
function cutStart(text: string, width: number): string {
  const reversed = (characters: string): string => [...characters].reverse().join('');
  return reversed(cut(reversed(text), width));
}

function highlighted({ row, indexes }: Match, width: number, { cyan, underline }: Colors): string {
  const whole = printable(row.name);
  const isLongPath = row.isTicked !== undefined && widthOf(whole) > width;
  if (isLongPath) return padded(cutStart(whole, width), width);

  const name = padded(cut(whole, width), width);
  // In a name that needed escapes, the positions of the typed characters no longer hold.
  const marked = new Set(whole === row.name ? indexes : []);
  return name.replace(/[^…]/gu, (character, position: number) =>
    marked.has(position) && character !== ' ' ? cyan(underline(character)) : character,
  );
}

function padded(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

function widthOf(text: string): number {
  return /^[ -~…↑↓]*$/.test(text) ? text.length : stringWidth(text);
}
