import fs from 'node:fs';
import tty from 'node:tty';
import picocolors from 'picocolors';
import { hasCode } from '../system/errors.ts';
import { isPlainTerminal } from './plain-terminal.ts';
import { breakIntoLines, printable, printableJson } from './text.ts';

export type Colors = ReturnType<typeof picocolors.createColors>;
export const STDOUT = 1;
export const STDERR = 2;

const MOST_COLUMNS = 160;

/** picocolors sets up Node's stdout stream when it loads, so it is left unloaded where there is no colour. */
const PLAIN = new Proxy(
  {},
  { get: (_colors, name) => (name === 'isColorSupported' ? false : String) },
) as Colors;

let isQuietNow = (): boolean => false;
let isDialog = false;
let messageCount = 0;

/** From here on, messages and questions are lines of JSON on stdout. */
export function enterDialog(): void {
  isDialog = true;
}

export function isInDialog(): boolean {
  return isDialog;
}

export function printJsonLine(value: object): void {
  write(STDOUT, `${JSON.stringify(value)}\n`);
}

export function colorsFor(descriptor: number): Colors {
  return !process.env.NO_COLOR && !isPlainTerminal() && isTerminal(descriptor)
    ? picocolors.createColors(true)
    : PLAIN;
}

/** Prints data on stdout. The lines may hold colour, so the caller must make them printable. */
export function print(...lines: string[]): void {
  if (lines.length > 0) write(STDOUT, `${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print(printableJson(value));
}

/**
 * From here on, progress and tips are left out. Warnings, errors and questions stay.
 * `when` is asked only once there is something to say.
 */
export function beQuiet(when: () => boolean = () => true): void {
  isQuietNow = when;
}

export function isQuiet(): boolean {
  return isQuietNow();
}

export function messagesSoFar(): number {
  return messageCount;
}

export function info(message: string): void {
  if (!isQuiet()) report('info', 'blue', message);
}

export function done(message: string): void {
  if (!isQuiet()) report('done', 'green', message);
}

export function warning(message: string): void {
  report('warning', 'yellow', message);
}

export function error(message: string): void {
  report('error', 'red', message);
}

/** Lines to copy, under the message that introduces them. */
export function verbatim(text: string): void {
  write(STDERR, `${text.trimEnd().split('\n').map(printable).join('\n')}\n`);
}

export function debug(message: string): void {
  if (process.env.GITSW_DEBUG === '1') write(STDERR, `debug: ${printable(message)}\n`);
}

/** A pipe, a file and /dev/null can be told without Node's terminal module. */
export function isTerminal(descriptor: number): boolean {
  try {
    const stats = process.platform === 'win32' ? undefined : fs.fstatSync(descriptor);
    const mayBeOne =
      !stats || (stats.isCharacterDevice() && stats.rdev !== fs.statSync('/dev/null').rdev);
    return mayBeOne && tty.isatty(descriptor);
  } catch {
    // Some disks know nothing of a file that has lost its name.
    return false;
  }
}

function report(level: string, color: 'blue' | 'green' | 'yellow' | 'red', message: string): void {
  messageCount++;
  if (isDialog) return printJsonLine({ type: 'message', level, text: printable(message) });
  const colors = colorsFor(STDERR);
  const prefix = `${level}:`;
  const indent = ' '.repeat(prefix.length + 1);
  const lines = breakIntoLines(printable(message), columnsOfStderr() - indent.length);
  write(STDERR, `${colors.bold(colors[color](prefix))} ${lines.join(`\n${indent}`)}\n`);
}

/** A log has no width, and nor has an editor's terminal. */
function columnsOfStderr(): number {
  const columns = isTerminal(STDERR) ? process.stderr.columns : 0;
  return Math.min(columns || MOST_COLUMNS, MOST_COLUMNS);
}

/** Writes without Node's streams, which take longer to set up than a quiet switch may. */
function write(descriptor: number, text: string): void {
  if (process.platform === 'win32' && tty.isatty(descriptor)) {
    // The console takes UTF-8 only through the stream.
    (descriptor === STDOUT ? process.stdout : process.stderr).write(text);
    return;
  }
  let rest = Buffer.from(text);
  while (rest.length > 0) {
    try {
      rest = rest.subarray(fs.writeSync(descriptor, rest));
    } catch (problem) {
      if (hasCode(problem, 'EAGAIN')) continue;
      // A reader that left is no error, and a lost message must not stop work half-way.
      if (descriptor === STDERR || hasCode(problem, 'EPIPE', 'EOF')) return;
      throw problem;
    }
  }
}
