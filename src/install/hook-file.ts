import fs from 'node:fs';
import path from 'node:path';
import { sameContent } from '../stash/files/disk.ts';
import { isExecutable } from '../system/commands.ts';
import { listFolder, remove, writeAtomically } from '../system/files.ts';
import { shellWord } from '../ui/text.ts';
import { HEADER, hasBlock, isShellScript, withBlock, withoutBlock } from './block.ts';
import { readHook } from './hook-folder.ts';

/** Whether the block can go into the file itself. A link leads to someone else's file, and a dormant hook must stay dormant. */
export function takesBlock(file: string): boolean {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  return !stats || (stats.isFile() && isExecutable(file) && isShellScript(readHook(file) ?? ''));
}

/** Puts the block into a hook, or into a new one that goes on to run it. */
export function addToHook(file: string, block: string): void {
  if (takesBlock(file))
    return writeHook(file, withBlock(withoutBlock(readHook(file) ?? HEADER), block));
  moveAside(file);
  writeHook(file, HEADER + block + handOver(file));
}

/** Leaves the file as it was before `addToHook`, even if a hook manager has renamed it since. */
export function takeFromHook(file: string): void {
  const text = fs.lstatSync(file, { throwIfNoEntry: false })?.isFile() ? readHook(file) : undefined;
  if (!hasBlock(text)) return;
  const rest = withoutBlock(text);
  if (rest === HEADER + handOver(file) && fs.lstatSync(asideOf(file), { throwIfNoEntry: false }))
    fs.renameSync(asideOf(file), file);
  else if (rest === HEADER || rest === HEADER + handOver(file)) remove(file);
  else writeHook(file, rest);
}

/** Beside the hook folder, so that a moved hook keeps its name and its relative paths. */
export function asideFolderOf(folder: string): string {
  return `${folder}-before-gitsw`;
}

/** Removes the aside folder, unless it holds a hook that could not go back. Returns whether it is gone. */
export function clearAsideFolder(folder: string): boolean {
  const aside = asideFolderOf(folder);
  const isStandIn = (name: string): boolean =>
    fs.lstatSync(path.join(aside, name)).isSymbolicLink() &&
    fs.readlinkSync(path.join(aside, name)) === standInTarget(folder, name);
  if (!listFolder(aside).every(isStandIn)) return false;
  remove(aside);
  return true;
}

export function writeHook(file: string, text: string): void {
  if (readHook(file) !== text)
    writeAtomically(
      file,
      Buffer.from(text, 'latin1'),
      fs.statSync(file, { throwIfNoEntry: false })?.mode ?? 0o755,
    );
}

function asideOf(file: string): string {
  return path.join(
    asideFolderOf(path.dirname(file)),
    path.basename(file).replace(/\.(legacy|old)$/, ''),
  );
}

function handOver(file: string): string {
  const relative = Buffer.from(
    shellWord(path.relative(path.dirname(file), asideOf(file)).split(path.sep).join('/')),
  ).toString('latin1');
  return `# The hook that was here before.\nearlier="\${0%/*}"/${relative}\n[ ! -x "$earlier" ] || exec "$earlier" "$@"\n`;
}

function standInTarget(folder: string, name: string): string {
  return path.join('..', path.basename(folder), name);
}

function moveAside(file: string): void {
  const folder = path.dirname(file);
  const aside = asideOf(file);
  fs.mkdirSync(path.dirname(aside), { recursive: true });
  const occupant = fs.lstatSync(aside, { throwIfNoEntry: false });
  const isStandIn =
    occupant?.isSymbolicLink() &&
    fs.readlinkSync(aside) === standInTarget(folder, path.basename(aside));
  if (occupant && !isStandIn && !sameContent(aside, file))
    fs.renameSync(aside, `${aside}.${Date.now()}`);
  fs.renameSync(file, aside);
  // The hook may look for helpers beside itself.
  for (const name of process.platform === 'win32' ? [] : listFolder(folder)) {
    const standIn = path.join(path.dirname(aside), name);
    if (!name.endsWith('.sample') && !fs.lstatSync(standIn, { throwIfNoEntry: false }))
      fs.symlinkSync(standInTarget(folder, name), standIn);
  }
}
