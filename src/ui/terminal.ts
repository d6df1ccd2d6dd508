import fs from 'node:fs';
import tty from 'node:tty';
import { isCallingGitPiped } from '../system/caller/calling-git.ts';
import { actsForPerson } from '../system/caller/present.ts';
import { orNothing } from '../system/errors.ts';
import { deferInterrupts, stopIfInterrupted } from '../system/interrupt.ts';
import { readOwnProcess } from '../system/processes/table.ts';
import { terminalHasSize } from '../system/processes/terminal-size.ts';
import { isInDialog } from './output.ts';
import { isEditorTerminal } from './plain-terminal.ts';

const DEVICE = process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty';
const PAUSE_IN_TYPING_MS = 400;
let insideHook = false;

/** A hook's stdin is never the keyboard, so it says nothing about whether someone is there. */
export function enterHook(): void {
  insideHook = true;
}

export function isInHook(): boolean {
  return insideHook;
}

/** Whether a question would reach a person. */
export function canAsk(): boolean {
  return isInDialog() || hasKeyboard();
}

function hasKeyboard(): boolean {
  if (process.env.CI || !tty.isatty(2)) return false;
  const isPiped = insideHook ? isCallingGitPiped() : !tty.isatty(0) || isPipe(1);
  if (isPiped || !actsForPerson()) return false;
  const descriptor = orNothing(openKeyboard);
  if (descriptor === undefined) return false;
  fs.closeSync(descriptor);
  // Editors pass a question on from a terminal of no size. Other clients only wait.
  return isInForeground() && (terminalHasSize() || isEditorTerminal());
}

/** A background job that touches the terminal is stopped by the kernel. */
function isInForeground(): boolean {
  if (process.platform === 'win32') return true;
  const own = readOwnProcess();
  return own !== undefined && own.group === own.foregroundGroup;
}

function openKeyboard(): number {
  return fs.openSync(DEVICE, 'r+');
}

/** Lends the keyboard, if there is one, to a program that may have questions of its own. */
export async function withKeyboard<T>(
  work: (descriptor: number | undefined) => Promise<T>,
): Promise<T> {
  const descriptor = !isInDialog() && hasKeyboard() ? openKeyboard() : undefined;
  try {
    return await work(descriptor);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/**
 * Gives `read` the keyboard in raw mode. A signal calls `stop`, which must make `read` end, and is
 * then thrown as Interrupted.
 */
export async function withKeys<T>(
  read: (keyboard: tty.ReadStream) => Promise<T>,
  stop: (keyboard: tty.ReadStream) => void,
  { keepTypedAhead = false } = {},
): Promise<T> {
  const keyboard = new tty.ReadStream(openKeyboard());
  const answer = async (): Promise<T> => {
    keyboard.setRawMode(true);
    if (!keepTypedAhead) await dropTypedAhead();
    stopIfInterrupted();
    return read(keyboard);
  };
  try {
    return await deferInterrupts(answer, () => stop(keyboard));
  } finally {
    // An open terminal stream keeps Node running.
    keyboard.destroy();
    stopIfInterrupted();
  }
}

/** Drops keys meant for the next command, until the typing pauses. Half a line is dropped only in raw mode. */
async function dropTypedAhead(): Promise<void> {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(DEVICE, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  // The read fails when no key is waiting.
  while (orNothing(() => fs.readSync(descriptor, Buffer.alloc(65_536))))
    await new Promise((resolve) => setTimeout(resolve, PAUSE_IN_TYPING_MS));
  fs.closeSync(descriptor);
}

function isPipe(descriptor: number): boolean {
  // Some disks cannot tell of a file that has been unlinked.
  const stats = orNothing(() => fs.fstatSync(descriptor));
  return stats !== undefined && (stats.isFIFO() || stats.isSocket());
}
