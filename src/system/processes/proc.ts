// Linux's /proc. Processes come and go, and those of other users may be hidden, so any read may fail.
import fs from 'node:fs';
import { orNothing } from '../errors.ts';

/** What the system tells of a running process. */
export interface ProcessFacts {
  pid: number;
  parent: number;
  group: number;
  /** The group that has the keyboard of the process's terminal. Undefined without a terminal. */
  foregroundGroup: number | undefined;
  leadsSession: boolean;
  /** The process has started no program of its own, so it still bears its parent's arguments. */
  isFork: boolean;
  /** The process has ended, and nobody has waited for it yet. */
  isZombie: boolean;
  /** Tells the process from an earlier one with the same id. */
  started: string;
}

const FORKED_WITHOUT_EXEC = 0x40;

export function factsFromProc(pid: number): ProcessFacts | undefined {
  const stat = readProcFile(`${pid}/stat`);
  if (!stat) return undefined;
  // The program's name, which comes before the fields, may hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, parent, group, session, terminal, foregroundGroup, flags] = fields;
  return {
    pid,
    parent: Number(parent),
    group: Number(group),
    foregroundGroup: terminal === '0' ? undefined : Number(foregroundGroup),
    leadsSession: Number(session) === pid,
    isFork: (Number(flags) & FORKED_WITHOUT_EXEC) !== 0,
    isZombie: state === 'Z',
    started: fields[19] ?? '',
  };
}

export function readProcFile(name: string): string | undefined {
  return orNothing(() => fs.readFileSync(`/proc/${name}`, 'utf8'));
}

export function readProcLink(name: string): string | undefined {
  return orNothing(() => fs.readlinkSync(`/proc/${name}`));
}
