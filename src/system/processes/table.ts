// The running processes, from /proc, or from `ps` where there is none.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { findProgram } from '../commands.ts';
import { orNothing } from '../errors.ts';
import { factsFromProc, type ProcessFacts, readProcFile, readProcLink } from './proc.ts';

export interface RunningProcess extends ProcessFacts {
  executable: string;
  args: string[];
  /** `ps` gives one line, so an argument with a space in it counts as several. */
  areArgsGuessed: boolean;
}

type StreamKind = 'terminal' | 'pipe' | 'file' | 'nothing' | 'unknown';

interface PsRow extends ProcessFacts {
  command: string;
}

const LINUX_FORKED = 1;
const BSD_HAS_EXECUTED = 0x4000;
const MS_PER_TICK = 10;
const PS_FIELDS = ['pid', 'ppid', 'pgid', 'tpgid', 'stat', 'flags', 'lstart', 'comm'];
const PS_ROW = /^ *(\d+) +(\d+) +(\d+) +(-?\d+) +(\S+) +(\w+) +(\w+ +\w+ +\d+ [\d:]+ \d+) +(.*)$/gm;

let knownLineage: RunningProcess[] | undefined;
let knownRows: Map<number, PsRow> | undefined;

/** This process, its parent, and so on, as far as can be seen. Empty on Windows. */
export function readLineage(): RunningProcess[] {
  return (knownLineage ??= hasProc() ? lineageFromProc() : lineageFromPs());
}

/** The lineage without the processes' arguments, which spares a second `ps`. */
export function readLineageFacts(): ProcessFacts[] {
  return climb(hasProc() ? factsFromProc : (pid) => readPsRows().get(pid));
}

/** Never cached, since a job can be sent to the background at any time. */
export function readOwnProcess(): ProcessFacts | undefined {
  return hasProc() ? factsFromProc(process.pid) : askPs(['-p', String(process.pid)])[0];
}

/** The processes of a job. Only `ps` is asked: with /proc, their streams tell more. */
export function listGroupWithPs(group: number): ProcessFacts[] {
  return [...readPsRows().values()].filter((row) => row.group === group);
}

export function streamKind(pid: number, descriptor: number): StreamKind {
  const target = readProcLink(`${pid}/fd/${descriptor}`);
  if (target === undefined) return 'unknown';
  if (/^(pipe|socket):/.test(target)) return 'pipe';
  if (/^\/dev\/(pts\/|tty|console)/.test(target)) return 'terminal';
  return target === '/dev/null' ? 'nothing' : 'file';
}

/** A moment by which the process had certainly started, as near to its start as the system tells. */
export function startedBy({ started }: ProcessFacts): number {
  if (!hasProc()) return Date.parse(`${started} UTC`) + 1000;
  const uptimeMs = parseFloat(readProcFile('uptime') ?? '') * 1000;
  return Date.now() - uptimeMs + (Number(started) + 1) * MS_PER_TICK;
}

function hasProc(): boolean {
  return fs.existsSync(`/proc/${process.pid}/stat`);
}

function lineageFromProc(): RunningProcess[] {
  return climb(factsFromProc).map((facts) => ({
    ...facts,
    // The kernel adds "(deleted)" once an upgrade has replaced the file.
    executable: readProcLink(`${facts.pid}/exe`)?.replace(/ \(deleted\)$/, '') ?? '',
    args: (readProcFile(`${facts.pid}/cmdline`) ?? '').replace(/\0+$/, '').split('\0'),
    areArgsGuessed: false,
  }));
}

function climb<T extends ProcessFacts>(read: (pid: number) => T | undefined): T[] {
  const lineage: T[] = [];
  let next = read(process.pid);
  while (next) {
    const { parent } = next;
    lineage.push(next);
    next = lineage.some(({ pid }) => pid === parent) ? undefined : read(parent);
  }
  return lineage;
}

function lineageFromPs(): RunningProcess[] {
  const rows = climb((pid) => readPsRows().get(pid));
  if (rows.length === 0) return [];
  const listing = runPs(['-o', 'pid=', '-o', 'args=', '-p', rows.map(({ pid }) => pid).join()]);
  return rows.map(({ command, ...facts }) => {
    const line = new RegExp(`^ *${facts.pid} +(.*)$`, 'm').exec(listing)?.[1] ?? command;
    // On macOS the command is the whole of the first argument, spaces and all.
    const args = line.startsWith(`${command} `)
      ? [command, ...line.slice(command.length + 1).split(' ')]
      : line.split(' ');
    const executable = command.startsWith('/') ? command : '';
    return { ...facts, executable, args, areArgsGuessed: true };
  });
}

function readPsRows(): Map<number, PsRow> {
  return (knownRows ??= new Map(askPs(['-A']).map((row) => [row.pid, row])));
}

function askPs(selection: string[]): PsRow[] {
  const listing = runPs([...selection, ...PS_FIELDS.flatMap((field) => ['-o', `${field}=`])]);
  return [...listing.matchAll(PS_ROW)].map(parsePsRow);
}

function parsePsRow(match: string[]): PsRow {
  const [, pid, parent, group, foreground, state = '', flags = '', started = '', command = ''] =
    match;
  return {
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    foregroundGroup: Number(foreground) > 0 ? Number(foreground) : undefined,
    leadsSession: state.includes('s'),
    isFork: isForkByPs(parseInt(flags, 16)),
    isZombie: state.startsWith('Z'),
    started,
    command,
  };
}

function isForkByPs(flags: number): boolean {
  return process.platform === 'linux'
    ? (flags & LINUX_FORKED) !== 0
    : (flags & BSD_HAS_EXECUTED) === 0;
}

/** Empty where `ps` cannot be run. The one in Git for Windows takes none of these options. */
export function runPs(args: string[]): string {
  if (process.platform === 'win32') return '';
  const listing = orNothing(() =>
    execFileSync(findProgram('ps') ?? '/bin/ps', ['-ww', ...args], {
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: '', LC_TIME: 'C', TZ: 'UTC0' },
      stdio: ['ignore', 'pipe', 'ignore'],
      maxBuffer: Infinity,
    }),
  );
  return listing ?? '';
}
