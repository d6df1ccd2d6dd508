import fs from 'node:fs';
import { hasCode } from './errors.ts';

interface ProcessInfo {
  state: string;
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

function readProcess(pid: number): ProcessInfo | undefined {
  let stat: string;
  try {
    stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    return undefined;
  }
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0] ?? '', started: fields[19] ?? '' };
}
