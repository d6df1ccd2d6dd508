// Who holds a lock, and whether that process still lives.
import os from 'node:os';
import { hasCode } from '../errors.ts';
import { uniqueName } from '../files.ts';
import { factsFromProc, readProcFile, readProcLink } from '../processes/proc.ts';
import { runPs } from '../processes/table.ts';
import { askBeacon } from './beacon.ts';

/** Who holds a lock, as the name of the lock's one file tells it. 0.1.0 wrote the first three fields. */
export interface Holder {
  pid: number;
  /** When the process started, in the kernel's ticks. Empty where there is no /proc. */
  started: string;
  host: string;
  /** Tells one taking of a lock from every other. */
  token: string;
  /** The running kernel, which containers share with their host. Empty where there is no /proc. */
  boot: string;
  /** Where `pid` has its meaning: a pid namespace, or else the name of the system. */
  space: string;
}

/** `unknown`: only the holder's heartbeat can tell. */
export type Liveness = 'alive' | 'dead' | 'unknown';

/** ps counts in seconds, and some disks keep times to two. */
const ROUNDING_MS = 4000;

let place: Omit<Holder, 'token'> | undefined;

/** This process, as the holder of one more lock. */
export function newHolder(): Holder {
  place ??= describePlace();
  return { ...place, token: uniqueName() };
}

export function holderName({ pid, started, host, token, boot, space }: Holder): string {
  return [pid, started, host, token, boot, space].join('+');
}

export function parseHolder(name: string): Holder {
  const [pid, started = '', host = '', token = '', boot = '', space = ''] = name.split('+');
  return { pid: Number(pid), started, host, token, boot, space };
}

function describePlace(): Omit<Holder, 'token'> {
  const { pid, platform } = process;
  // Node takes longer to load its os module than to read the name from /proc.
  const hostname = readProcFile('sys/kernel/hostname')?.trim() || os.hostname();
  // A sandbox can show the /proc of another namespace, whose numbers are not ours.
  const own = readProcLink('self') === String(pid) ? factsFromProc(pid) : undefined;
  return {
    pid,
    started: own?.started ?? '',
    host: hostname.replace(/[^\w.-]/g, '_'),
    boot: readProcFile('sys/kernel/random/boot_id')?.slice(0, 8) ?? '',
    space: readProcLink('self/ns/pid')?.replace(/\D/g, '') || platform,
  };
}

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
  const record = self.started === '' ? undefined : factsFromProc(holder.pid);
  // A killed process that nobody has waited for still answers signals.
  if (record?.isZombie) return 'dead';
  if (record && holder.started !== '') return record.started === holder.started ? 'alive' : 'dead';

  const ageMs = ageOfProcess(holder.pid);
  // A process that started after the last sign of life only inherited the id, unless a clock was set.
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
  const answer = runPs(['-o', 'stat=', '-o', 'etime=', '-p', String(pid)]);
  const match = /^[^Z\s]\S*\s+(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(answer.trim());
  if (!match) return undefined;
  const [, days = '0', hours = '0', minutes, seconds] = match;
  const allMinutes = (Number(days) * 24 + Number(hours)) * 60 + Number(minutes);
  return (allMinutes * 60 + Number(seconds)) * 1000;
}
