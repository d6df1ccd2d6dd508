// What a process's arguments say that it is running.
import path from 'node:path';
import type { RunningProcess } from '../processes/table.ts';

/** Where a shell takes its commands from. */
export type ShellSource =
  | { kind: 'line'; text: string }
  | { kind: 'script'; file: string }
  | { kind: 'input'; isForcedInteractive: boolean };

const SHELL = /^(r?bash|sh|[ad]ash|zsh|[mo]?ksh|t?csh|fish|yash|nu|elvish|[oy]sh|pwsh)$/;
const INTERPRETER = /^(python|pypy|node(js)?|ruby|perl|php|lua|wish|tclsh|bun|deno)$/;
const TAKES_A_VALUE = /^([-+][a-zA-Z]*[oO]|--(rcfile|init-file|init-command|execute|.*config))$/;
const GIT_OPTION_WITH_VALUE = /^(-[cC]|--(git-dir|work-tree|namespace|config-env|attr-source))$/;

/** The name that a process was started by, without a login shell's dash. */
export function programName({ args: [first = ''], executable }: RunningProcess): string {
  // npm, sshd and Electron write a title with spaces over their arguments.
  const file = first === executable ? first : first.replace(/ -.*|(?<=^[^/ ]+) .*/s, '');
  return path.basename(file).replace(/^-|:$/g, '');
}

/** The name of the script that a shell or an interpreter runs. */
export function scriptName(running: RunningProcess): string | undefined {
  const source = shellSource(running);
  // `bash <(…)` reads its script from /dev/fd/63, which is no name to know it by.
  const isNamed = source?.kind === 'script' && !/^\/(dev|proc)\//.test(source.file);
  if (source) return isNamed ? path.basename(source.file) : undefined;
  if (!INTERPRETER.test(unversioned(programName(running)))) return undefined;
  const word = running.args.slice(1).find((arg) => /^(-[cep]$|--eval|[^-])/.test(arg));
  // An option's value, or a word of a title that the program wrote over its arguments, is no script.
  const isName = word !== undefined && !word.startsWith('-') && /\p{L}/u.test(path.basename(word));
  return isName ? path.basename(word) : undefined;
}

/** Undefined for what is no shell. */
export function shellSource(running: RunningProcess): ShellSource | undefined {
  const name = unversioned(programName(running));
  if (!SHELL.test(name)) return undefined;
  if (name === 'pwsh') return powerShellSource(running.args.slice(1));

  const { options, operands } = splitShellWords(name, running);
  const has = (letter: string): boolean =>
    options.some((option) => /^-[a-zA-Z]+$/.test(option) && option.includes(letter));
  const [first] = operands;
  if (has('c') || options.some((option) => option.startsWith('--command'))) {
    return { kind: 'line', text: running.areArgsGuessed ? operands.join(' ') : (first ?? '') };
  }
  if (first !== undefined && !has('s')) return { kind: 'script', file: first };
  return { kind: 'input', isForcedInteractive: has('i') };
}

/** Git's command and the words after it. Undefined for what is not git. */
export function gitWords(running: RunningProcess): string[] | undefined {
  if (programName(running) !== 'git') return undefined;
  const words = running.args.slice(1);
  const start = words.findIndex(
    (word, at) => !word.startsWith('-') && !GIT_OPTION_WITH_VALUE.test(words[at - 1] ?? ''),
  );
  return start === -1 ? [] : words.slice(start);
}

/** Whether a shell line runs one command after another. A pipeline is one step. */
export function hasSeveralSteps(line: string): boolean {
  const body = /^\s*(\w+)\s*\(\)\s*\{(.*)\}\s*(?:;|&&)\s*\1\b[^;&|]*$/s.exec(line)?.[2] ?? line;
  const steps = withoutSubstitutions(body).split(/;|&&|\|\||\n/);
  return steps.filter((step) => step.trim() !== '').length > 1;
}

function withoutSubstitutions(line: string): string {
  const shorter = line.replace(/\$\([^()]*\)|`[^`]*`/g, 'word');
  return shorter === line ? line : withoutSubstitutions(shorter);
}

/** python3.12 is python, and bash-5.2 is bash. */
function unversioned(name: string): string {
  return name.toLowerCase().replace(/-?[\d.]+$/, '');
}

function splitShellWords(
  shell: string,
  { args, areArgsGuessed }: RunningProcess,
): { options: string[]; operands: string[] } {
  const options: string[] = [];
  const operands = args.slice(1);
  const startsWithOption = (): boolean => /^[-+]/.test(operands[0] ?? '');
  while (startsWithOption()) {
    const option = operands.shift() ?? '';
    if (option === '--') break;
    options.push(option);
    const isStartUpCommand = ['fish -C', 'nu -e'].includes(`${shell} ${option}`);
    if (!TAKES_A_VALUE.test(option) && !isStartUpCommand) continue;
    operands.shift();
    // Editors start their terminals with a file of their own, whose path often has spaces.
    const mayGoOn = areArgsGuessed && (isStartUpCommand || option.startsWith('--'));
    while (mayGoOn && operands.length > 0 && !startsWithOption()) operands.shift();
  }
  return { options, operands };
}

function powerShellSource(words: string[]): ShellSource {
  const has = (option: RegExp): boolean => words.some((word) => option.test(word));
  if (has(/^-noe(xit)?$/i)) return { kind: 'input', isForcedInteractive: false };
  // PowerShell's scripts run inside the shell that names them.
  const file = words.find((word) => /\.ps1\b/i.test(word));
  if (file !== undefined) return { kind: 'script', file };
  if (has(/^-c(ommand)?$/i)) return { kind: 'line', text: words.join(' ') };
  const operand = words.find((word) => !word.startsWith('-'));
  if (operand !== undefined) return { kind: 'script', file: operand };
  return { kind: 'input', isForcedInteractive: false };
}
