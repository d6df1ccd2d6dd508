import stringWidth from 'string-width';
import type { Colors } from './output.ts';
import { age, printable } from './text.ts';

export interface PickerRow {
  name: string;
  isCurrent?: boolean;
  hasStash?: boolean;
  visited?: number;
  /** Filled in once the row is on show. */
  details?: { subject: string; ahead: number; behind: number; worktree?: string };
}

export interface Match<T extends PickerRow = PickerRow> {
  row: T;
  /** The positions in the name of the characters that were typed. */
  indexes: readonly number[];
}

type Paint = (text: string) => string;

/** Rows as aligned columns, none wider than `width`. */
export function formatRows(
  matches: Match[],
  selected: Match | undefined,
  width: number,
  colors: Colors,
): string[] {
  const { bold, cyan, dim, green, magenta, yellow } = colors;
  const columns: [cell: (row: PickerRow) => string, paint: Paint][] = [
    [({ hasStash }) => (hasStash ? '[stash]' : ''), yellow],
    [({ visited }) => (visited === undefined ? '' : age(visited)), dim],
    [
      ({ details }) =>
        [details?.ahead && `↑${details.ahead}`, details?.behind && `↓${details.behind}`]
          .filter(Boolean)
          .join(' '),
      cyan,
    ],
  ];
  const widest = (cell: (row: PickerRow) => string): number =>
    Math.max(0, ...matches.map(({ row }) => widthOf(cell(row))));
  const sized = columns
    .map(([cell, paint]) => ({ cell, paint, size: widest(cell) }))
    .filter(({ size }) => size > 0);
  const nameWidth = Math.min(
    widest(({ name }) => printable(name)),
    Math.max(Math.floor(width / 2), width - 2 - sized.reduce((sum, { size }) => sum + size + 2, 0)),
  );

  return matches.map((match) => {
    const { row } = match;
    const worktree =
      row.details?.worktree !== undefined && !row.isCurrent
        ? `[in ${row.details.worktree.split(/[\\/]/).at(-1)}]`
        : '';
    const cells: [string, Paint][] = [
      ...sized.map(({ cell, paint, size }): [string, Paint] => [padded(cell(row), size), paint]),
      [printable(worktree), magenta],
      [printable(row.details?.subject ?? ''), dim],
    ];
    const name = highlighted(match, nameWidth, colors);
    let line = `${match === selected ? cyan('❯') : row.isCurrent ? '*' : ' '} ${row.isCurrent ? bold(green(name)) : match === selected ? bold(name) : name}`;
    let left = width - 2 - nameWidth;
    for (const [text, paint] of cells.filter(([cell]) => cell !== '')) {
      if (left < 6) break;
      const shown = cut(text, left - 2);
      line += `  ${shown.trim() === '' ? shown : paint(shown.trimEnd()) + shown.slice(shown.trimEnd().length)}`;
      left -= 2 + widthOf(shown);
    }
    return line.trimEnd();
  });
}

export function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  if (widthOf(text.trimEnd()) <= width) return text.trimEnd();
  const characters = [...text].slice(0, width);
  while (characters.length > 0 && widthOf(characters.join('')) >= width) characters.pop();
  return `${characters.join('')}…`;
}

function highlighted({ row, indexes }: Match, width: number, { cyan, underline }: Colors): string {
  const name = padded(cut(printable(row.name), width), width);
  // Escapes shift the positions.
  const marked = new Set(printable(row.name) === row.name ? indexes : []);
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
