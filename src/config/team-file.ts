import fs from 'node:fs';
import path from 'node:path';
import { cached } from '../git/cache.ts';
import type { Repo } from '../git/repo.ts';
import { parseJson } from '../system/files.ts';
import type { Checked } from './check.ts';

export interface TeamConfig extends Checked {
  file?: string;
}

const CONFIG_FILES = ['.gitswrc', '.gitswrc.json', '.gitswrc.yaml', '.gitswrc.yml'];
export const TEAM_FILES = [...CONFIG_FILES, 'package.json'];
const CODE_FILE = /^(\.gitswrc|gitsw\.config)\.[cm]?[jt]s$/;
const WHY_NOT_CODE = 'checking out a branch must not run its code. Put the settings in .gitswrc.';
const MOST_BYTES = 1 << 20;
const MOST_CACHED = 8;
const LONGEST_CACHED = 50_000;

/**
 * The config that the checked-out branch carries, or that a copy of its files in `folder` does.
 * The file is picked here, since its text decides whether cosmiconfig has to be loaded at all.
 */
export async function readTeamConfig(repo: Repo, folder: string = repo.top): Promise<TeamConfig> {
  const names = fs.readdirSync(folder);
  const [file = 'package.json', ...shadowed] = CONFIG_FILES.filter((name) => names.includes(name));
  const config = names.includes(file) ? await readFile(repo, folder, file) : undefined;
  const scripts = names.filter((name) => CODE_FILE.test(name));
  const warnings = [
    ...scripts.map((name) => `${name} is not read, because ${WHY_NOT_CODE}`),
    ...shadowed.map((name) => `${name} is not read, because ${file} comes first.`),
  ];
  return config
    ? { ...config, file, warnings: [...warnings, ...config.warnings] }
    : { values: {}, warnings };
}

async function readFile(repo: Repo, folder: string, name: string): Promise<Checked | undefined> {
  const isManifest = name === 'package.json';
  const refuse = (reason: string): Checked | undefined =>
    isManifest ? undefined : { values: {}, warnings: [], problem: `${name}: ${reason}.` };
  const file = path.join(folder, name);
  const stats = fs.existsSync(file) ? fs.statSync(file) : undefined;
  if (!stats?.isFile()) return refuse('it is not a regular file');
  if (stats.size > MOST_BYTES) return refuse('it is larger than 1 MiB');
  const text = withPlainLines(decode(fs.readFileSync(file)));
  if (isManifest && !hasOwnKey(text)) return undefined;

  // The parsers take longer to load than a whole quiet switch.
  const slot = { name: 'team-config', key: `${name} ${text}`, most: MOST_CACHED };
  return cached(repo, slot, async () => {
    const { parseFile } = await import('./parse-file.ts');
    return { value: await parseFile(folder, name, text), isPassing: text.length > LONGEST_CACHED };
  });
}

/** A package.json in conflict is a broken config only if it holds one. */
function hasOwnKey(text: string): boolean {
  if (!text.includes('"gitsw"')) return false;
  const manifest = parseJson<{ gitsw?: unknown }>(text);
  return manifest ? manifest.gitsw !== undefined : /"gitsw"\s*:\s*\{/.test(text);
}

/** UTF-16 shows by its byte order mark, or by the zero byte that goes with the first character. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const isLittleEndian = (first === 0xff && second === 0xfe) || second === 0;
  if (!isBigEndian && !isLittleEndian) return bytes.toString();
  const pairs = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  return (isBigEndian ? pairs.swap16() : pairs).toString('utf16le');
}

function withPlainLines(text: string): string {
  return text.replace(/^\ufeff+/, '').replace(/\r+\n|\r/g, '\n');
}
