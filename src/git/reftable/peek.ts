// Answers a quiet switch's few questions from a reftable's files, which spares a git for each.
// Every function gives undefined when in doubt, and its caller then asks git.
import fs from 'node:fs';
import path from 'node:path';
import {
  type LogRecord,
  type RefRecord,
  type Table,
  findRefRecord,
  firstLogRecord,
  withTable,
} from './table.ts';

const NEVER_WRITTEN: RefRecord = { update: 0 };

/** `gitDir` is the worktree's for HEAD and its kin, and the common one for other refs. */
export function peekRef(gitDir: string, name: string): RefRecord | undefined {
  try {
    return findNewest(gitDir, (table) => findRefRecord(table, name)) ?? NEVER_WRITTEN;
  } catch {
    return undefined;
  }
}

export function isSurelyAbsent(gitDir: string, name: string): boolean {
  const record = peekRef(gitDir, name);
  return record !== undefined && (record.oid ?? record.target) === undefined;
}

/** The newest entry of HEAD's reflog. HEAD sorts before other refs, so it is a table's first. */
export function peekHeadLog(gitDir: string): LogRecord['entry'] {
  try {
    const record = findNewest(gitDir, (table) => {
      const first = firstLogRecord(table);
      return first && first.ref <= 'HEAD' ? first : undefined;
    });
    return record?.ref === 'HEAD' ? record.entry : undefined;
  } catch {
    return undefined;
  }
}

/** Throws if git merges the tables meanwhile. */
function findNewest<T>(gitDir: string, find: (table: Table) => T | undefined): T | undefined {
  const folder = path.join(gitDir, 'reftable');
  const names = fs.readFileSync(path.join(folder, 'tables.list'), 'utf8').split('\n');
  for (const name of names.filter(Boolean).reverse()) {
    const found = withTable(path.join(folder, name), find);
    if (found !== undefined) return found;
  }
  return undefined;
}
