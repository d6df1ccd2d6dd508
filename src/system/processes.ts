import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { hasCode } from './errors.ts';
import { readText } from './files.ts';

interface ProcessInfo {
  name: string;
  state: string;
  parent: number;
  group: string;
  foregroundGroup: string;
  started: string;
}

/** Tells this process from an earlier one with the same id. Empty where there is no /proc. */
export function startTime(): string {
  return readProcess(process.pid)?.started ?? '';
}

export function isAlive(pid: number, started: string): boolean {
  const info = readProcess(pid);
  // A killed process that nobody has waited for still answers signals.
  if (info) return info.state !== 'Z' && (started === '' || info.started === started);
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return hasCode(error, 'EPERM');
  }
}

/** A background job that touches the terminal is stopped by the kernel. */
export function isInForeground(): boolean {
  if (process.platform === 'win32') return true;
  const info = readProcess(process.pid);
  if (info) return info.group === info.foregroundGroup;
  try {
    const groups = execFileSync('ps', ['-o', 'pgid=', '-o', 'tpgid=', '-p', String(process.pid)], {
      encoding: 'utf8',
    });
    const [own, foreground] = groups.trim().split(/\s+/);
    return own === foreground;
  } catch {
    return false;
  }
}

/** Git gives hooks streams of their own, so only git's can tell whether it is part of a pipeline. */
export function isCalledByPipedGit(): boolean {
  const pid = callingGit();
  return pid !== undefined && (isPipe(pid, 0) || isPipe(pid, 1));
}

/** The arguments of the git that fired the hook. Undefined where there is no /proc. */
export function callingGitArguments(): string[] | undefined {
  const pid = callingGit();
  return pid === undefined ? undefined : readText(`/proc/${pid}/cmdline`)?.split('\0');
}

function callingGit(): number | undefined {
  for (
    let pid = process.ppid, info = readProcess(pid);
    info;
    pid = info.parent, info = readProcess(pid)
  ) {
    if (info.name === 'git') return pid;
  }
  return undefined;
}

function isPipe(pid: number, descriptor: number): boolean {
  try {
    return /^(pipe|socket):/.test(fs.readlinkSync(`/proc/${pid}/fd/${descriptor}`));
  } catch {
    return false;
  }
}

function readProcess(pid: number): ProcessInfo | undefined {
  let stat: string;
  try {
    stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    return undefined;
  }
  const nameEnd = stat.lastIndexOf(')');
  const fields = stat.slice(nameEnd + 2).split(' ');
  const [state = '', parent, group = '', , , foregroundGroup = ''] = fields;
  const name = stat.slice(stat.indexOf('(') + 1, nameEnd);
  return { name, state, parent: Number(parent), group, foregroundGroup, started: fields[19] ?? '' };
}
