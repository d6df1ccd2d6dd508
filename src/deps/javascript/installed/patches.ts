import { createHash } from 'node:crypto';
import path from 'node:path';
import { newestOf } from '../../reading/files-seen.ts';
import type { NotedPatch } from '../../verdict/baselines.ts';
import { splitName } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import type { Check, Lock } from '../lock.ts';
import { INSTALL_SCRIPTS, type Manifest, patchFolderOf, versionIn } from '../manifest.ts';

/** One change to one file. Trailing blanks are left out, as patch-package ignores them. */
interface PatchHunk {
  file: string;
  before: string;
  after: string;
}

type Patch = Omit<NotedPatch, 'appliesTo'>;

const PACKAGE_FOLDER = /^(?:.*\/)?node_modules\/(?:@[^/]+\/)?[^/.][^/]*(?=\/)/;

/**
 * Patches that no lock file tells of: patch-package's and bun's. They are looked for in the files
 * that they change. No manager takes a patch off by itself, so such a package is installed anew.
 */
export function checkPatches(
  evidence: Evidence,
  { workspaces, record }: Lock,
): Check<NotedPatch[]> {
  const patches = [
    ...[...workspaces].flatMap(([base, manifest]) => scriptedPatches(evidence, base, manifest)),
    ...bunPatches(evidence, workspaces.get('.') ?? {}),
  ];
  const earlier = evidence.baseline.patches ?? [];
  const check: Check<NotedPatch[]> = { flaws: [], discard: [], noted: [] };
  if (patches.length === 0 && earlier.length === 0) return check;

  // A patch that cannot be looked for goes by the time of the last install.
  const installedAt = newestOf(evidence, record?.files ?? ['node_modules']);
  const isApplied = (hunk: PatchHunk): boolean => isHunkApplied(hunk, evidence.read(hunk.file));
  const installOf = (hunks: PatchHunk[]): string =>
    hunks.length === 0
      ? String(installedAt)
      : packagesOf(hunks)
          .map((folder) => versionIn(evidence, folder))
          .join();

  for (const patch of patches) {
    const hunks = hunksOf(patch);
    const noted = { ...patch, appliesTo: installOf(hunks) };
    const isInPlace =
      hunks.length > 0
        ? lastOfSeries(patch, patches, hunks).every(isApplied)
        : newestOf(evidence, [patch.file]) <= installedAt || earlier.some(isSameAs(noted));
    if (isInPlace || hunks.length > 0) check.noted.push(noted);
    if (isInPlace) continue;
    check.flaws.push({ text: `${patch.file} is not applied`, detail: fingerprintOf(patch) });
  }

  const wanted = new Set(patches.flatMap(hunksOf).map(({ file, after }) => file + after));
  for (const old of earlier) {
    const hunks = hunksOf(old);
    const isCurrent = patches.some(({ text }) => text === old.text);
    if (isCurrent || old.appliesTo !== installOf(hunks)) continue;
    const left = hunks.filter((hunk) => !wanted.has(hunk.file + hunk.after) && isApplied(hunk));
    if (hunks.length > 0 && left.length === 0) continue;
    check.noted.push(old);
    check.discard.push(...packagesOf(left));
    const text = `another branch's ${old.file} is still applied`;
    check.flaws.push({ text, detail: fingerprintOf(old) });
  }
  return check;
}

function scriptedPatches(evidence: Evidence, base: string, manifest: Manifest): Patch[] {
  const scripts = manifest.scripts ?? {};
  if (!INSTALL_SCRIPTS.some((name) => name in scripts)) return [];
  const folder = path.posix.join(base, patchFolderOf(manifest));
  const appliesPatches = INSTALL_SCRIPTS.some((name) => String(scripts[name]).includes('patch'));
  return evidence
    .list(folder)
    .filter((name) => /\.(patch|diff)$/.test(name))
    .sort()
    .map((name) => path.posix.join(folder, name))
    .map((file) => ({ file, text: evidence.read(file) ?? '', base }))
    .filter((patch) => {
      if (hunksOf(patch).length > 0) return true;
      // A sound patch to anything else is pnpm's, or has nothing to do with dependencies.
      return appliesPatches && parseHunks(patch.text).length === 0;
    });
}

function bunPatches(evidence: Evidence, manifest: Manifest): Patch[] {
  if (evidence.manager.lockFile !== 'bun.lock') return [];
  return Object.entries(manifest.patchedDependencies ?? {}).flatMap(([release, file]) => {
    const [name, version] = splitName(release);
    const base = [`node_modules/${name}`, `node_modules/.bun/node_modules/${name}`].find(
      (folder) => versionIn(evidence, folder) === version,
    );
    const text = evidence.read(String(file));
    return base === undefined || text === undefined ? [] : { file, text, base };
  });
}

/** The hunks that change an installed package, with paths from the project's folder. */
function hunksOf({ text, base }: Patch): PatchHunk[] {
  return parseHunks(text)
    .map((hunk) => ({ ...hunk, file: path.posix.join(base, hunk.file) }))
    .filter(({ file }) => PACKAGE_FOLDER.test(file) && !file.startsWith('..'));
}

/** Leaves out the hunks whose file a later patch changes too, perhaps in the same lines. */
function lastOfSeries(patch: Patch, patches: Patch[], hunks: PatchHunk[]): PatchHunk[] {
  const later = patches.slice(patches.indexOf(patch) + 1).flatMap(hunksOf);
  return hunks.filter(({ file }) => !later.some((hunk) => hunk.file === file));
}

function packagesOf(hunks: PatchHunk[]): string[] {
  return [...new Set(hunks.flatMap(({ file }) => PACKAGE_FOLDER.exec(file)?.[0] ?? []))];
}

function isSameAs(patch: NotedPatch): (other: NotedPatch) => boolean {
  return ({ text, appliesTo }) => text === patch.text && appliesTo === patch.appliesTo;
}

function fingerprintOf({ text }: Patch): string {
  return createHash('sha256').update(text).digest('hex');
}

/** The hunks of a unified diff. Empty if it is no such thing. */
function parseHunks(patch: string): PatchHunk[] {
  const hunks: PatchHunk[] = [];
  const lines = patch.split('\n');
  let file = '';
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    file = /^(?:---|\+\+\+) [ab]\/([^\t\r]+)/.exec(line)?.[1] ?? file;
    const header = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/.exec(line);
    if (!header || file === '') continue;
    const before: string[] = [];
    const after: string[] = [];
    const isComplete = (): boolean =>
      before.length >= Number(header[1] ?? 1) && after.length >= Number(header[2] ?? 1);
    while (!isComplete() && ++at < lines.length) {
      const body = lines[at] ?? '';
      if (body.startsWith('\\')) continue;
      if (!body.startsWith('+')) before.push(body.slice(1));
      if (!body.startsWith('-')) after.push(body.slice(1));
    }
    hunks.push({ file, before: asBlock(before), after: asBlock(after) });
  }
  return hunks;
}

/** `content` is the text of the file that the hunk changes, if that file exists. */
function isHunkApplied({ before, after }: PatchHunk, content: string | undefined): boolean {
  if (after === '') return !content;
  const text = asBlock(content?.split('\n') ?? []);
  // Lines cut from the end of a file leave nothing new to look for.
  const onlyRemoves = before !== after && before.includes(after);
  return text.includes(after) && !(onlyRemoves && text.includes(before));
}

function asBlock(lines: string[]): string {
  return lines.length === 0 ? '' : `\n${lines.map((line) => line.trimEnd()).join('\n')}\n`;
}
