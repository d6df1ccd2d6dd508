import { fromBytes, type RepoPath } from '../../git/paths.ts';

/** SQLite keeps part of a database in files with these endings. A database without them is corrupt. */
const SIDECAR = /-(wal|shm|journal)$/;

/** The database that a file is part of, or else the file itself. */
export function databaseOf(file: RepoPath): RepoPath {
  return fromBytes(file.replace(SIDECAR, ''));
}

/** Every name that the database of a file can have a part under. */
export function partsOf(file: RepoPath): RepoPath[] {
  return ['', '-wal', '-shm', '-journal'].map((end) => fromBytes(databaseOf(file) + end));
}
