// The picker on a terminal that can move its cursor.
import type { Key } from 'node:readline';
import { type Colors, colorsFor, STDERR } from '../output.ts';
import type { CustomPrompt, Screen } from '../questions/prompt-elements.ts';
import { printable } from '../text.ts';
import { MOST_ROWS, type PickerList } from './list.ts';
import { type Preview, PREVIEW_HEIGHT, renderPreview } from './preview.ts';
import { cut, formatRows, type Match, type PickerRow } from './rows.ts';

/** What is read only for the rows that the user gets to see. */
export interface RowReaders<T> {
  /** Fills in the details of rows as they come on show. */
  describe?: (rows: T[]) => Promise<void>;
  /** Asked once for a row, after `describe`. */
  preview?: (row: T) => Promise<Preview>;
}

const HIDE_CURSOR = '\x1b[?25l';
/** How long the cursor must rest on a row before its preview is read. */
const REST_MS = 80;
/** The question, the line of keys, and one to spare. */
const OTHER_LINES = 3;

export class PickerPrompt<T extends PickerRow> implements CustomPrompt<T> {
  private readonly described = new Set<T>();
  private readonly previews = new Map<T, Preview | undefined>();
  private previewTimer: NodeJS.Timeout | undefined;
  private isDescribing = false;
  private isPreviewing = false;
  private isDrawDue = false;
  private isClosed = false;
  private cursorLine = 0;

  constructor(
    private readonly list: PickerList<T>,
    private readonly readers: RowReaders<T>,
    private readonly screen: Screen,
  ) {
    screen.write(HIDE_CURSOR);
    this.draw();
  }

  onKey = (character: string | undefined, key: Key): void => {
    if (!this.list.press(character, key)) return;
    // Keys that arrive together, as pasted ones do, are drawn once.
    if (!this.isDrawDue) setImmediate(() => this.draw());
    this.isDrawDue = true;
  };

  answer(): T | undefined {
    return this.list.search() ?? this.list.rows.find(({ isTicked }) => isTicked);
  }

  erase(): void {
    this.isClosed = true;
    clearTimeout(this.previewTimer);
    this.replaceLines([], []);
  }

  private draw(): void {
    this.isDrawDue = false;
    if (this.isClosed) return;
    const { columns, rows } = this.screen;
    // On a small terminal the list matters more than the preview.
    const hasPreview = columns >= 30 && rows >= 14;
    const room = rows - OTHER_LINES - (hasPreview ? PREVIEW_HEIGHT : 0);
    const selected = this.list.search();
    const shown = this.list.scroll(Math.max(1, Math.min(MOST_ROWS, room)));

    const colors = colorsFor(STDERR);
    const row = hasPreview ? selected : undefined;
    const preview = row && this.previews.get(row);
    this.replaceLines(
      renderList(this.list, shown, columns - 1, colors),
      preview ? renderPreview(preview, columns - 1, colors) : [],
    );
    void this.describeNewRows(shown);
    clearTimeout(this.previewTimer);
    if (row && !this.previews.has(row))
      this.previewTimer = setTimeout(() => void this.readPreview(row), REST_MS);
  }

  /** The terminal's cursor is left on the list's last line, however long the preview is. */
  private replaceLines(list: string[], preview: string[]): void {
    const text = [...list, ...preview].join('\r\n');
    this.screen.write(`${cursorUp(this.cursorLine)}\r\x1b[J${text}${cursorUp(preview.length)}`);
    this.cursorLine = list.length - 1;
  }

  /** One thing is read at a time. The drawing that follows each read asks for the next. */
  private async readPreview(row: T): Promise<void> {
    if (this.isDescribing || this.isPreviewing) return;
    this.isPreviewing = true;
    this.previews.set(row, await this.readers.preview?.(row).catch(() => undefined));
    this.isPreviewing = false;
    this.draw();
  }

  private async describeNewRows(shown: Match<T>[]): Promise<void> {
    const wanted = shown.map(({ row }) => row).filter((row) => !this.described.has(row));
    if (this.isDescribing || wanted.length === 0) return;
    this.isDescribing = true;
    for (const row of wanted) this.described.add(row);
    // A row without its details can still be picked.
    await this.readers.describe?.(wanted).catch(() => undefined);
    this.isDescribing = false;
    this.draw();
  }
}

function cursorUp(lines: number): string {
  return lines > 0 ? `\x1b[${lines}A` : '';
}

/** The picker's lines, none of which wraps. */
function renderList(
  list: PickerList<PickerRow>,
  shown: Match[],
  width: number,
  colors: Colors,
): string[] {
  const { rows, words, query, matches, cursor } = list;
  const { bold, cyan, dim } = colors;
  const room = width - `? ${words.question} › `.length;
  const typed = query === '' ? dim(cut('type to filter', room)) : cut(printable(query), room);
  const keys = list.hasTicks
    ? `${rows.filter(({ isTicked }) => isTicked).length} ticked  space tick  ctrl-a all`
    : '↑↓ move';
  const footer =
    matches.length === 0
      ? `No ${words.noun} matches.`
      : `${matches.length}/${rows.length}  ${keys}  enter ${words.enter}  esc cancel`;
  return [
    `${cyan('?')} ${bold(words.question)} ${dim('›')} ${typed}`,
    ...formatRows(shown, matches[cursor], width, colors),
    dim(cut(`  ${footer}`, width)),
  ];
}
