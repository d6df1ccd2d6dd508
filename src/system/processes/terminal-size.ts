import fs from 'node:fs';
import tty from 'node:tty';
import { orNothing } from '../errors.ts';

let hasSize: boolean | undefined;

/** Whether this process has a terminal that could show anything. */
export function terminalHasSize(): boolean {
  return (hasSize ??= orNothing(measure) ?? false);
}

function measure(): boolean {
  if (process.platform === 'win32') return process.stderr.columns > 0;
  const screen = new tty.WriteStream(fs.openSync('/dev/tty', 'w'));
  const { columns, rows } = screen;
  screen.destroy();
  return columns > 0 && rows > 0;
}
