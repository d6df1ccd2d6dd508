// What the unmerged branches changed, and the default branch's commits that look like it.
import {
  type ChangedFiles,
  type Fingerprint,
  type Span,
  readChangedFiles,
  readFingerprints,
} from '../../git/bulk-diffs.ts';
import type { GraphCommit } from '../../git/graph.ts';
import type { Repo } from '../../git/repo.ts';
import type { Progress } from '../../ui/progress-line.ts';

export interface Diff extends Span {
  files: ChangedFiles;
  /** Only where a change on the other side touches the same files. */
  fingerprint?: Fingerprint;
}

export interface Diffs {
  of: (span: Span) => Diff | undefined;
  /** The default branch's changes with this fingerprint, newest first. */
  withFingerprint: (fingerprint: string | undefined) => Diff[];
  /** Those that leave a file as this one does. */
  sharingAFile: (change: Diff) => Diff[];
}

/** Undefined for a merge and for a first commit. */
export function spanOf({ oid, parents }: GraphCommit): Span | undefined {
  const [parent, second] = parents;
  return parent === undefined || second !== undefined ? undefined : { from: parent, to: oid };
}

/** Names of files come from trees alone. Contents, which cost far more, are read for few commits. */
export async function readDiffs(
  repo: Repo,
  spans: { ofBranches: Span[]; ofDefault: Span[] },
  progress: Progress,
): Promise<Diffs> {
  const ofBranches = [...new Map(spans.ofBranches.map((span) => [keyOf(span), span])).values()];
  const all = [...ofBranches, ...spans.ofDefault];
  const files = await readChangedFiles(repo, all, progress('Listing changed files'));
  const changes = all.map((span, at): Diff => ({
    ...span,
    files: files[at] ?? new Map<string, string>(),
  }));
  const branchSide = changes.slice(0, ofBranches.length);
  const defaultSide = changes.slice(ofBranches.length);

  const byFile = groupBy(defaultSide, fileVersions);
  const sharingAFile = (change: Diff): Diff[] => [
    ...new Set(fileVersions(change).flatMap((version) => byFile.get(version) ?? [])),
  ];
  const defaultPaths = new Set(defaultSide.map(pathsOf));
  const wantedPaths = new Set([...branchSide, ...branchSide.flatMap(sharingAFile)].map(pathsOf));
  const comparable = changes.filter((change) => {
    const paths = pathsOf(change);
    return paths !== '' && defaultPaths.has(paths) && wantedPaths.has(paths);
  });
  const fingerprints = await readFingerprints(repo, comparable, progress('Comparing changes'));
  for (const [at, change] of comparable.entries()) change.fingerprint = fingerprints[at];

  const bySpan = new Map(changes.map((change) => [keyOf(change), change]));
  const byFingerprint = groupBy(defaultSide, ({ fingerprint }) =>
    fingerprint ? [fingerprint.forward] : [],
  );
  return {
    of: (span) => bySpan.get(keyOf(span)),
    withFingerprint: (fingerprint) => byFingerprint.get(fingerprint ?? '') ?? [],
    sharingAFile,
  };
}

function keyOf({ from, to }: Span): string {
  return `${from} ${to}`;
}

function pathsOf({ files }: Diff): string {
  return [...files.keys()].join('\0');
}

function fileVersions({ files }: Diff): string[] {
  return [...files].map(([file, entry]) => `${entry} ${file}`);
}

function groupBy(changes: Diff[], keysOf: (change: Diff) => string[]): Map<string, Diff[]> {
  const groups = new Map<string, Diff[]>();
  for (const change of changes) {
    for (const key of keysOf(change)) {
      const group = groups.get(key) ?? [];
      group.push(change);
      groups.set(key, group);
    }
  }
  return groups;
}
