// The picker's rows, what has been typed to filter them, and the cursor among the matches.
import type { Key } from 'node:readline';
import { printable } from '../text.ts';
import type { Match, PickerRow } from './rows.ts';
import { searchRows } from './search.ts';

export const MOST_ROWS = 12;

export interface PickerWords {
  question: string;
  /** What a row is. */
  noun: string;
  /** What Enter does. */
  enter: string;
}

/** How far each key moves the cursor. */
const STEPS = new Map([
  ['up', -1],
  ['ctrl-p', -1],
  ['down', 1],
  ['tab', 1],
  ['ctrl-n', 1],
  ['pageup', -MOST_ROWS],
  ['pagedown', MOST_ROWS],
  ['home', -Infinity],
  ['end', Infinity],
]);

/** What each key erases from the query: a character, a word, or all of it. */
const ERASURES = new Map([
  ['backspace', /.$/u],
  ['ctrl-w', /[^\s/]*[\s/]*$/],
  ['ctrl-u', /.*/],
]);

export class PickerList<T extends PickerRow> {
  matches: Match<T>[];
  cursor: number;
  /** Whether several rows can be chosen. */
  readonly hasTicks: boolean;
  /** The query that `matches` answers. It lags, so that pasted keys are searched for once. */
  private searched = '';
  /** The first match on show. */
  private top = 0;

  /** `home` is where the cursor stands while nothing is typed. */
  constructor(
    readonly rows: readonly T[],
    readonly words: PickerWords,
    private readonly home: number,
    public query: string,
  ) {
    this.matches = searchRows(rows, '');
    this.cursor = home;
    this.hasTicks = rows[0]?.isTicked !== undefined;
  }

  /** Brings the matches up to date with the query, and returns the row under the cursor. */
  search(): T | undefined {
    if (this.query !== this.searched) {
      this.searched = this.query;
      this.matches = searchRows(this.rows, this.query);
      this.cursor = this.query === '' ? this.home : 0;
    }
    return this.matches[this.cursor]?.row;
  }

  /** Brings the cursor into a window of `height` rows, and returns the matches in that window. */
  scroll(height: number): Match<T>[] {
    const lowestTop = Math.min(this.top, this.cursor, this.matches.length - height);
    this.top = Math.max(0, this.cursor - height + 1, lowestTop);
    return this.matches.slice(this.top, this.top + height);
  }

  /** Returns whether the key means anything. */
  press(character: string | undefined, key: Key): boolean {
    const name = `${key.ctrl ? 'ctrl-' : ''}${key.name}`;
    const step = STEPS.get(name);
    const erasure = ERASURES.get(name);
    const isText = !key.ctrl && character !== undefined && printable(character) === character;
    const isForAll = name === 'ctrl-a';
    if (this.hasTicks && (isForAll || character === ' ')) this.tick({ isForAll });
    else if (step) this.move(step);
    else if (erasure) this.query = this.query.replace(erasure, '');
    else if (isText) this.query += character;
    else return false;
    return true;
  }

  private move(step: number): void {
    this.search();
    this.cursor = Math.max(0, Math.min(this.matches.length - 1, this.cursor + step));
  }

  /** Ticks the row under the cursor, or every match. If all are ticked already, it unticks them. */
  private tick({ isForAll }: { isForAll: boolean }): void {
    this.search();
    const matches = isForAll ? this.matches : this.matches.slice(this.cursor, this.cursor + 1);
    const isTicked = !matches.every(({ row }) => row.isTicked);
    for (const { row } of matches) row.isTicked = isTicked;
  }
}
