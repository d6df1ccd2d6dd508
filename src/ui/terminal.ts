import fs from 'node:fs';
import tty from 'node:tty';
import { isCallingGitPiped } from '../system/caller/calling-git.ts';
import { actsForPerson } from '../system/caller/present.ts';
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
  try {
    fs.closeSync(openKeyboard());
  } catch {
    return false;
  }
  // Editors pass a question on from a terminal of no size. Other clients only wait.
  return isInForeground() && (terminalHasSize() || isEditorTerminal());
}

/** A background job that touches the terminal is stopped by the kernel. */
function isInForeground(): boolean {
  if (process.platform === 'win32') return true;
  const own = readOwnProcess();
  return own !== undefined && own.group === own.foregroundGroup;
}

export function openKeyboard(): number {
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

/** Drops keys meant for the next command, until the typing pauses. The terminal must be in raw mode. */
export async function dropTypedAhead(): Promise<void> {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(DEVICE, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    while (readWaitingKeys(descriptor) > 0)
      await new Promise((resolve) => setTimeout(resolve, PAUSE_IN_TYPING_MS));
  } finally {
    fs.closeSync(descriptor);
  }
}

function readWaitingKeys(descriptor: number): number {
  try {
    return fs.readSync(descriptor, Buffer.alloc(65_536));
  } catch {
    return 0;
  }
}

function isPipe(descriptor: number): boolean {
  try {
    const stats = fs.fstatSync(descriptor);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    // Some disks cannot tell of a file that has been unlinked.
    return false;
  }
}
