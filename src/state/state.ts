import { isObject, parseJson } from '../system/files.ts';

/** Fields that another version wrote are kept, here and at the top level. */
export interface BranchRecord {
  stash_id: string | null;
  lock_file_hash: string | null;
  last_visited: string;
}

export type RetirementReason =
  | 'restored'
  | 'discarded'
  | 'dropped'
  | 'deleted'
  | 'replaced'
  | 'rolled back'
  | 'removed with git';

/** When and why something left the stash list. It stays recoverable for a time. */
export interface Retirement {
  at: string;
  reason: RetirementReason;
  branch: string | null;
}

export interface State {
  // Maps, because "__proto__" is a valid branch name.
  branches: Map<string, BranchRecord>;
  /** By recovery id. */
  retired: Map<string, Retirement>;
  /** Stashes that were applied and kept, and so are not restored on arrival. */
  held: Set<string>;
  /** The branch of each stash whose claim was taken out of git's config by an uninstall. */
  released: Map<string, string>;
  prunedAt: number;
  unknown: Record<string, unknown>;
}

export function emptyState(): State {
  return {
    branches: new Map(),
    retired: new Map(),
    held: new Set(),
    released: new Map(),
    prunedAt: 0,
    unknown: {},
  };
}

/** Undefined if the text is damaged. */
export function parseState(text: string): State | undefined {
  const {
    branches,
    retired,
    held,
    released,
    pruned_at: prunedAt,
    ...unknown
  } = parseJson<Record<string, unknown>>(text) ?? {};
  if (!isObject(branches) || !Object.values(branches).every(isBranchRecord)) return undefined;
  const entries = <T>(value: unknown, isValid: (item: unknown) => boolean): Map<string, T> =>
    new Map(
      Object.entries(isObject(value) ? value : {}).filter(([, item]) => isValid(item)) as [
        string,
        T,
      ][],
    );
  return {
    branches: entries(branches, isObject),
    retired: entries(retired, isObject),
    held: new Set(Array.isArray(held) ? (held as string[]) : []),
    released: entries(released, (branch) => typeof branch === 'string'),
    prunedAt: Date.parse(String(prunedAt)) || 0,
    unknown,
  };
}

export function formatState({
  branches,
  retired,
  held,
  released,
  prunedAt,
  unknown,
}: State): string {
  const fields = {
    branches: Object.fromEntries(branches),
    retired: retired.size > 0 ? Object.fromEntries(retired) : undefined,
    held: held.size > 0 ? [...held] : undefined,
    released: released.size > 0 ? Object.fromEntries(released) : undefined,
    pruned_at: prunedAt > 0 ? new Date(prunedAt).toISOString() : undefined,
  };
  return `${JSON.stringify({ ...fields, ...unknown }, null, 2)}\n`;
}

/** Changes a branch's record, making it if there is none. */
export function amendRecord(state: State, branch: string, fields: Partial<BranchRecord>): void {
  const blank: BranchRecord = {
    stash_id: null,
    lock_file_hash: null,
    last_visited: new Date().toISOString(),
  };
  state.branches.set(branch, { ...blank, ...state.branches.get(branch), ...fields });
}

export function visitTime(record: BranchRecord | undefined): number | undefined {
  return Date.parse(record?.last_visited ?? '') || undefined;
}

function isBranchRecord(value: unknown): boolean {
  return (
    isObject(value) &&
    ['stash_id', 'lock_file_hash', 'last_visited'].every(
      (field) => typeof (value[field] ?? '') === 'string',
    )
  );
}
