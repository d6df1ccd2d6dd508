// Who has a file open for writing. Processes come and go, and those of other users are closed to us.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { findProgram } from '../commands.ts';
import { orNothing } from '../errors.ts';
import { readProcFile } from './proc.ts';

/** A switch asks twice, to stash and to restore, and reading all of /proc once is enough. */
const LISTING_LIFE_MS = 1000;
const MOST_LSOF_ARGUMENTS = 2000;

let listing: { takenAt: number; linksByName: Map<string, string[]> } | undefined;

/** Whether asking costs next to nothing, as it does where there is /proc. */
export function canListOpenFiles(): boolean {
  return process.platform === 'linux' && fs.existsSync('/proc/self/fd');
}

/** Tests for being open for writing, in any process that this user may look into. */
export function openForWriting(files: Buffer[]): (file: Buffer) => boolean {
  if (files.length === 0) return () => false;
  if (canListOpenFiles()) return (file) => findWritingLink(file) !== undefined;
  const written = new Set(askLsof(files).map(({ inode }) => inode));
  return (file) => written.size > 0 && written.has(inodeOf(file));
}

/** Such as "node (4711)". */
export function nameWriterOf(file: Buffer): string | undefined {
  if (!canListOpenFiles()) return askLsof([file])[0]?.writer;
  const pid = findWritingLink(file)?.split('/')[2];
  const name = pid && readProcFile(`${pid}/comm`)?.trim();
  return name && `${name} (${pid})`;
}

/** Files are matched by name and then by inode, since a container has other paths for them. */
function findWritingLink(file: Buffer): string | undefined {
  const links = descriptorLinks().get(baseName(file.toString('latin1'))) ?? [];
  return links.find((link) => {
    const isForWriting = ((orNothing(() => fs.lstatSync(link).mode) ?? 0) & 0o200) !== 0;
    const opened = isForWriting ? orNothing(() => fs.statSync(link, { bigint: true })) : undefined;
    const named = opened && orNothing(() => fs.lstatSync(file, { bigint: true }));
    return named !== undefined && named.ino === opened?.ino && named.dev === opened.dev;
  });
}

function descriptorLinks(): Map<string, string[]> {
  if (listing && process.uptime() * 1000 - listing.takenAt < LISTING_LIFE_MS) {
    return listing.linksByName;
  }
  const linksByName = new Map<string, string[]>();
  for (const pid of fs.readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    for (const descriptor of orNothing(() => fs.readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const link = `/proc/${pid}/fd/${descriptor}`;
      const target = orNothing(() => fs.readlinkSync(link, 'latin1'));
      if (!target?.startsWith('/')) continue;
      const name = baseName(target);
      const links = linksByName.get(name) ?? [];
      links.push(link);
      linksByName.set(name, links);
    }
  }
  listing = { takenAt: process.uptime() * 1000, linksByName };
  return linksByName;
}

/** The files that are open for writing, by inode: lsof escapes their names. */
function askLsof(files: Buffer[]): { inode: string; writer: string }[] {
  const lsof = process.platform === 'win32' ? undefined : findProgram('lsof');
  if (lsof === undefined) return [];
  const written: { inode: string; writer: string }[] = [];
  for (let start = 0; start < files.length; start += MOST_LSOF_ARGUMENTS) {
    const names = files.slice(start, start + MOST_LSOF_ARGUMENTS).map(String);
    const { stdout } = spawnSync(lsof, ['-w', '-n', '-P', '-F', 'pcfai', '--', ...names], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: 10_000,
    });
    // A field to a line: the access mode is w for writing, and u for reading too.
    for (const ofProcess of (stdout ?? '').split(/^p/m)) {
      const [, pid, command] = /^(\d+)\nc(.*)/.exec(ofProcess) ?? [];
      for (const [, inode = ''] of ofProcess.matchAll(/^a[wu]\ni(\d+)$/gm))
        written.push({ inode, writer: `${command} (${pid})` });
    }
  }
  return written;
}

function inodeOf(file: Buffer): string {
  return String(orNothing(() => fs.lstatSync(file, { bigint: true }).ino));
}

/** In lower case, since a file can be opened by another spelling where the disk ignores case. */
function baseName(file: string): string {
  return file.slice(file.lastIndexOf('/') + 1).toLowerCase();
}
