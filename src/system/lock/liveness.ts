import { execFileSync } from 'node:child_process';
import { findProgram } from '../commands.ts';
import { hasCode } from '../errors.ts';
import { askBeacon } from './beacon.ts';
import { type Holder, readProcessRecord } from './holder.ts';

/** `unknown`: only the holder's heartbeat can tell. */
export type Liveness = 'alive' | 'dead' | 'unknown';

/** ps counts in seconds, and some disks keep times to two. */
const ROUNDING_MS = 4000;

/** What can be proved of a lock's holder from here. `quietMs` is the age of its last sign of life. */
export async function probeHolder(
  lock: string,
  holder: Holder,
  self: Holder,
  quietMs: number,
): Promise<Liveness> {
  if (sharesProcessIds(holder, self)) return probeProcess(holder, self, quietMs);
  const sharesKernel = self.boot !== '' && holder.boot === self.boot;
  const isListening = sharesKernel ? await askBeacon(lock, holder) : undefined;
  if (isListening === undefined) return 'unknown';
  return isListening ? 'alive' : 'dead';
}

/** 0.1.0 told nothing of its place but the host's name, and had no heartbeat. */
export function isFromFirstRelease({ token }: Holder): boolean {
  return token === '';
}

function sharesProcessIds(holder: Holder, self: Holder): boolean {
  if (isFromFirstRelease(holder)) return holder.host === self.host;
  if (holder.boot !== self.boot || holder.space !== self.space) return false;
  return self.boot !== '' || holder.host === self.host;
}

function probeProcess(holder: Holder, self: Holder, quietMs: number): Liveness {
  if (!answersSignals(holder.pid)) return 'dead';
  const record = self.started === '' ? undefined : readProcessRecord(holder.pid);
  // A killed process that nobody has waited for still answers signals.
  if (record?.isZombie) return 'dead';
  if (record && holder.started !== '') return record.started === holder.started ? 'alive' : 'dead';

  const ageMs = ageOfProcess(holder.pid);
  // One that started after the last sign of life has only inherited the id, unless a clock was set.
  return ageMs !== undefined && ageMs + ROUNDING_MS >= quietMs ? 'alive' : 'unknown';
}

function answersSignals(pid: number): boolean {
  if (!Number.isInteger(pid) || pid <= 0) return false;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, 'EPERM');
  }
}

/** Undefined for a process that has ended, and where there is no ps to ask. */
function ageOfProcess(pid: number): number | undefined {
  const ps = process.platform === 'win32' ? undefined : findProgram('ps');
  if (ps === undefined) return undefined;
  let answer: string;
  try {
    const query = ['-o', 'stat=', '-o', 'etime=', '-p', String(pid)];
    answer = execFileSync(ps, query, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
  } catch {
    return undefined;
  }
  const match = /^[^Z\s]\S*\s+(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(answer.trim());
  if (!match) return undefined;
  const [, days = '0', hours = '0', minutes, seconds] = match;
  const allMinutes = (Number(days) * 24 + Number(hours)) * 60 + Number(minutes);
  return (allMinutes * 60 + Number(seconds)) * 1000;
}
