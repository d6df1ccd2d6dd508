// bun and Deno keep no record of an install. So that a large one need not be followed in full for
// every lock file, gitsw keeps what it found, and then looks only at what another lock file changes.
import { identityFrom } from '../../../system/files.ts';
import { splitName } from '../../verdict/comparison.ts';
import type { Evidence } from '../../verdict/evidence.ts';
import { mentionsAny } from '../lock-text.ts';
import type { Found, Listing, Locked } from '../lock.ts';
import type { ModuleTree } from './module-tree.ts';
import { type Importer, type Shortcut, type Walk, walkDependencies, type Walked } from './walk.ts';

/** What a walk over everything found. The record holds for as long as the `watched` folders are unchanged. */
interface OwnRecord {
  watched: Record<string, string>;
  /** The groups that were not followed. */
  omitted: string;
  /** The keys of the lock file's entries, and at the same positions their texts. */
  keys: string[];
  texts: string[];
  /** Each package that was found as it was locked, as `visitOf` spells it. */
  visits: string[];
  /** The names of the packages that were missing or wrong. */
  amiss: string[];
}

export function walkWithOwnRecord(
  evidence: Evidence,
  tree: ModuleTree,
  walk: Walk,
  listing: Listing,
): Walked {
  const omitted = JSON.stringify(walk.lock.omitted ?? {});
  const record = evidence.memo.read() as OwnRecord | undefined;
  const isUnchanged = ([folder, identity]: [string, string]): boolean =>
    identityFrom(evidence.stat(folder)) === identity;
  if (record?.omitted === omitted && Object.entries(record.watched).every(isUnchanged)) {
    return walkDependencies(tree, walk, shortcutFrom(record, listing, evidence));
  }

  tree.listTop();
  const walked = walkDependencies(tree, walk);
  const followed = walked.matches.filter(({ isFollowed }) => isFollowed);
  evidence.memo.write({
    watched: tree.watched,
    omitted,
    keys: [...listing.entries.keys()],
    texts: [...listing.entries.values()],
    visits: followed.map(({ locked, found }) => visitOf(locked, found)),
    amiss: walked.changes.map(({ name }) => name),
  } satisfies OwnRecord);
  return walked;
}

function visitOf({ key }: Locked, { place, bundled = [] }: Found): string {
  return `${key}\t${place}\t${bundled.join()}`;
}

/** Only a dependency from or on a package that has changed, or was amiss, can be wrong now. */
function shortcutFrom(record: OwnRecord, listing: Listing, evidence: Evidence): Shortcut {
  const changed = changedKeys(record, listing.entries);
  // The source of a git or URL dependency has to be noted anew for each verdict.
  const withSources = Object.keys(evidence.baseline.sources ?? {}).map(
    (spec) => splitName(spec)[0],
  );
  const names = [...changed.map(listing.nameOf), ...record.amiss, ...withSources];
  const open = new Set([...changed, ...keysMentioning(names, listing.entries)]);

  const importers: Importer[] = [];
  for (const visit of open.size > 0 ? record.visits : []) {
    if (!open.has(visit.slice(0, visit.indexOf('\t')))) continue;
    const [key = '', place = '', bundled = ''] = visit.split('\t');
    const locked = listing.entries.has(key) ? listing.lockedAs(key) : undefined;
    if (locked) importers.push({ place, needs: locked.needs, bundled: bundled.split(',') });
  }
  const visits = new Set(record.visits);
  return { importers, isSettled: (locked, found) => visits.has(visitOf(locked, found)) };
}

function changedKeys({ keys, texts }: OwnRecord, entries: Listing['entries']): string[] {
  const changed = keys.filter((key, position) => entries.get(key) !== texts[position]);
  const dropped = changed.filter((key) => !entries.has(key));
  if (entries.size === keys.length - dropped.length) return changed;
  const known = new Set(keys);
  return [...changed, ...[...entries.keys()].filter((key) => !known.has(key))];
}

function keysMentioning(names: string[], entries: Listing['entries']): string[] {
  if (names.length === 0) return [];
  const mentions = mentionsAny([...new Set(names)]);
  return [...entries.keys()].filter((key) => mentions(entries.get(key) ?? ''));
}
