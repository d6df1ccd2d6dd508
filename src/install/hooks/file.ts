// Puts gitsw's block into one hook file, and takes it out again.
import fs from 'node:fs';
import path from 'node:path';
import { sameContent, statsOf } from '../../stash/files/disk.ts';
import { isExecutable } from '../../system/commands.ts';
import { listFolder, makeFolder, remove, rename, writeAtomically } from '../../system/files.ts';
import { shellWord } from '../../ui/text.ts';
import { hasBlock, HEADER, isShellScript, withBlock, withoutBlock } from './block.ts';
import { readHook } from './folder.ts';

/** Whether the block can go into the file itself. A link leads to someone else's file, and a dormant hook must stay dormant. */
export function takesBlock(file: string): boolean {
  const stats = statsOf(file);
  return !stats || (stats.isFile() && isExecutable(file) && isShellScript(readHook(file) ?? ''));
}

/** Puts the block into a hook, or else into a new hook that goes on to run the old one. */
export function addToHook(file: string, block: string): void {
  if (takesBlock(file))
    return writeHook(file, withBlock(withoutBlock(readHook(file) ?? HEADER), block));
  moveAside(file);
  writeHook(file, HEADER + block + handOver(file));
}

/** Leaves the file as it was before `addToHook`, even if a hook manager has renamed it since. */
export function takeFromHook(file: string): void {
  const text = statsOf(file)?.isFile() ? readHook(file) : undefined;
  if (!hasBlock(text)) return;
  const rest = withoutBlock(text);
  const handsOver = rest === HEADER + handOver(file);
  if (handsOver && statsOf(asideOf(file))) rename(asideOf(file), file);
  else if (handsOver || rest === HEADER) remove(file);
  else writeHook(file, rest);
}

/** Where someone else's hook is moved to: beside the hook folder, so that a moved hook keeps its name and its relative paths. */
export function asideFolderOf(folder: string): string {
  return `${folder}-before-gitsw`;
}

/** Removes the aside folder, unless it holds a hook that could not go back. Returns whether it is gone. */
export function clearAsideFolder(folder: string): boolean {
  const aside = asideFolderOf(folder);
  if (!listFolder(aside).every((name) => isStandIn(folder, name))) return false;
  remove(aside);
  return true;
}

export function writeHook(file: string, text: string): void {
  if (readHook(file) === text) return;
  const mode = fs.statSync(file, { throwIfNoEntry: false })?.mode ?? 0o755;
  writeAtomically(file, Buffer.from(text, 'latin1'), mode);
}

function asideOf(file: string): string {
  return path.join(
    asideFolderOf(path.dirname(file)),
    path.basename(file).replace(/\.(legacy|old)$/, ''),
  );
}

function handOver(file: string): string {
  const relative = path.relative(path.dirname(file), asideOf(file)).split(path.sep).join('/');
  const word = Buffer.from(shellWord(relative)).toString('latin1');
  return [
    '# The hook that was here before.\n',
    `earlier="\${0%/*}"/${word}\n`,
    '[ ! -x "$earlier" ] || exec "$earlier" "$@"\n',
  ].join('');
}

function standInTarget(folder: string, name: string): string {
  return path.join('..', path.basename(folder), name);
}

/** Whether the aside folder has this name only as a link back to the hook folder. */
function isStandIn(folder: string, name: string): boolean {
  const file = path.join(asideFolderOf(folder), name);
  return !!statsOf(file)?.isSymbolicLink() && fs.readlinkSync(file) === standInTarget(folder, name);
}

function moveAside(file: string): void {
  const folder = path.dirname(file);
  const aside = asideOf(file);
  makeFolder(path.dirname(aside));
  const isTaken = statsOf(aside) && !isStandIn(folder, path.basename(aside));
  if (isTaken && !sameContent(aside, file)) rename(aside, `${aside}.${Date.now()}`);
  rename(file, aside);
  if (process.platform !== 'win32') addStandIns(folder);
}

/** A moved hook may look for helpers beside itself, so each file of the hook folder gets a link there. */
function addStandIns(folder: string): void {
  for (const name of listFolder(folder).filter((name) => !name.endsWith('.sample'))) {
    const standIn = path.join(asideFolderOf(folder), name);
    if (!statsOf(standIn)) fs.symlinkSync(standInTarget(folder, name), standIn);
  }
}
