import type { Key } from 'node:readline';
import { STDERR, colorsFor } from './output.ts';
import { pickPlainly } from './picker-plain.ts';
import type { PickerRow } from './picker-rows.ts';
import {
  type PickerStart,
  type PickerState,
  eventOfKey,
  initialState,
  reduce,
  selectedRow,
} from './picker-state.ts';
import { listHeight, matchesOnShow, renderPicker } from './picker-view.ts';
import { isPlainTerminal } from './plain-terminal.ts';
import type { CustomPrompt, Screen } from './prompt-elements.ts';
import { runPrompt } from './prompt.ts';

const HIDE_CURSOR = '\x1b[?25l';

export interface PickerSource<T extends PickerRow> extends PickerStart<T> {
  /** Fills in the details of rows as they come on show. */
  describe: (rows: T[]) => Promise<void>;
}

/** Lets the user pick a row by typing letters of its name. */
export function pick<T extends PickerRow>(source: PickerSource<T>): Promise<T> {
  if (isPlainTerminal()) return pickPlainly(initialState(source));
  return runPrompt<T>(({ showCustom }, host) => showCustom(host, new Picker(source, host.screen)), {
    keepTypedAhead: true,
  });
}

/** Feeds keys to the reducer, and what the renderer makes of its state to the screen. */
class Picker<T extends PickerRow> implements CustomPrompt<T> {
  private state: PickerState<T>;
  private readonly described = new Set<T>();
  private isDescribing = false;
  private isDrawDue = false;
  private isClosed = false;
  private cursorLine = 0;

  constructor(
    private readonly source: PickerSource<T>,
    private readonly screen: Screen,
  ) {
    this.state = initialState(source);
    screen.write(HIDE_CURSOR);
    this.draw();
  }

  onKey = (character: string | undefined, key: Key): void => {
    const event = eventOfKey(character, key);
    if (!event) return;
    this.state = reduce(this.state, event);
    // Keys that arrive together, as pasted ones do, are drawn once.
    if (!this.isDrawDue) setImmediate(() => this.draw());
    this.isDrawDue = true;
  };

  answer(): T | undefined {
    this.state = reduce(this.state, { kind: 'search' });
    return selectedRow(this.state);
  }

  erase(): void {
    this.isClosed = true;
    this.replaceLines([]);
  }

  private draw(): void {
    this.isDrawDue = false;
    if (this.isClosed) return;
    this.state = reduce(this.state, { kind: 'scroll', height: listHeight(this.screen) });
    this.replaceLines(renderPicker(this.state, this.screen, colorsFor(STDERR)));
    void this.describeNewRows();
  }

  private replaceLines(lines: string[]): void {
    this.screen.write(`${cursorUp(this.cursorLine)}\r\x1b[J${lines.join('\r\n')}`);
    this.cursorLine = lines.length - 1;
  }

  private async describeNewRows(): Promise<void> {
    const shown = matchesOnShow(this.state, this.screen).map(({ row }) => row);
    const wanted = shown.filter((row) => !this.described.has(row));
    if (this.isDescribing || wanted.length === 0) return;
    this.isDescribing = true;
    for (const row of wanted) this.described.add(row);
    // A row without its details can still be picked.
    await this.source.describe(wanted).catch(() => undefined);
    this.isDescribing = false;
    this.draw();
  }
}

function cursorUp(lines: number): string {
  return lines > 0 ? `\x1b[${lines}A` : '';
}
