// Reads each kind of manifest and settings file as a flat list of keys, so that comments, order and
// layout make no difference, and a reason can name the key that changed.
import path from 'node:path';
import { parseJson } from '../../system/files.ts';
import { installScriptsOf } from '../javascript/manifest.ts';
import {
  asTable,
  parseJsonWithComments,
  parseToml,
  parseYaml,
  type Table,
} from '../reading/parsers.ts';

/** The key of a file that is taken as a whole. */
export const WHOLE_FILE = '';

const NPMRC_LINE = /^\s*([^\s;#=[]+)(?:\[\])?\s*?(?:=[ \t]*(.*?))?(?:[ \t]+[;#].*)?[ \t]*$/gm;
const YARNRC_LINE = /^\s*"?([^\s#"]+)"?[ \t]+(.*)$/gm;

/** By a file's name. A parser throws, or gives undefined, for text that it cannot read. */
const PARSERS = new Map<string, (text: string) => Promise<Table | undefined> | Table | undefined>([
  ['package.json', (text) => ofManifest(parseJson(text))],
  ['package.yaml', async (text) => ofManifest(await parseYaml(text))],
  ['pnpm-workspace.yaml', parseYaml],
  ['.yarnrc.yml', parseYaml],
  ['.npmrc', (text) => ofLines(text, NPMRC_LINE)],
  ['.yarnrc', (text) => ofLines(text, YARNRC_LINE)],
  ['bunfig.toml', async (text) => tableAt(await parseToml(text), 'install')],
  ['deno.json', parseJsonWithComments],
  ['deno.jsonc', parseJsonWithComments],
  ['composer.json', (text) => ofComposer(parseJson(text))],
  ['pyproject.toml', async (text) => tableAt(tableAt(await parseToml(text), 'tool'), 'uv')],
  ['uv.toml', parseToml],
  ['poetry.toml', parseToml],
]);

export async function parseSettings(file: string, whole: string): Promise<Table> {
  const text = whole.replace(/^\uFEFF|\r(?=\n)/g, '');
  const name = path.posix.basename(file);
  const settings = await parseByName(name, text).catch(() => undefined);
  const hasComments = name.startsWith('.') || name.endsWith('.json5');
  return (
    settings ?? { [WHOLE_FILE]: hasComments ? text.replace(/^\s*((\/\/|#).*)?\n/gm, '') : text }
  );
}

/** Being async, this turns a parser's throw into a rejection, whether or not the parser is async. */
async function parseByName(name: string, text: string): Promise<Table | undefined> {
  return await PARSERS.get(name)?.(text);
}

function ofManifest(manifest: Table | undefined): Table | undefined {
  if (!manifest) return undefined;
  const { scripts, pnpm, packageManager, workspaces, ...fields } = manifest;
  return {
    ...fields,
    ...asTable(pnpm),
    // Beside the globs, there may be settings such as `nohoist`.
    ...asTable(workspaces),
    ...Object.fromEntries(installScriptsOf({ scripts })),
    // Only a major version lays packages out in another way.
    packageManager: typeof packageManager === 'string' ? packageManager.split('.')[0] : undefined,
  };
}

function ofComposer(manifest: Table | undefined): Table | undefined {
  if (!manifest) return undefined;
  const scripts = Object.entries(asTable(manifest.scripts));
  const onInstall = scripts.filter(([event]) => /^(pre|post)-(install|autoload)/.test(event));
  return {
    ...asTable(manifest.config),
    ...asTable(manifest.extra),
    ...Object.fromEntries(onInstall),
  };
}

function ofLines(text: string, line: RegExp): Table {
  const values = new Map<string, string[]>();
  for (const [, key = '', value = ''] of text.matchAll(line)) {
    values.set(key, [...(values.get(key) ?? []), value]);
  }
  return Object.fromEntries(values);
}

function tableAt(table: Table | undefined, key: string): Table | undefined {
  return table && asTable(table[key]);
}
