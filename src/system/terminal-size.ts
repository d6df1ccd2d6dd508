import fs from 'node:fs';
import tty from 'node:tty';

let hasSize: boolean | undefined;

/** Whether this process has a terminal that could show anything. */
export function terminalHasSize(): boolean {
  return (hasSize ??= measure());
}

function measure(): boolean {
  if (process.platform === 'win32') return process.stderr.columns > 0;
  try {
    const screen = new tty.WriteStream(fs.openSync('/dev/tty', 'w'));
    const { columns, rows } = screen;
    screen.destroy();
    return columns > 0 && rows > 0;
  } catch {
    return false;
  }
}
