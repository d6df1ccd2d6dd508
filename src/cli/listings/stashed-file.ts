import { readBlob } from '../../git/objects/blobs.ts';
import { inStoreOrRepo } from '../../git/objects/store.ts';
import { shownPath } from '../../git/paths.ts';
import type { Repo } from '../../git/repo.ts';
import { findStash } from '../../stash/store/find.ts';
import { loadSnapshot } from '../../stash/store/storage.ts';
import { Failure } from '../../system/errors.ts';
import { printJson } from '../../ui/output.ts';

const MOST_TEXT_BYTES = 10_000_000;

/** `stash show --json`: one file before and after a stash's change, for an editor's diff. */
export async function printStashedFile(repo: Repo, name: string, wanted: string): Promise<void> {
  const { paths } = await loadSnapshot(repo, await findStash(repo, name));
  const [, entry] = [...paths].find(([file]) => shownPath(file) === wanted) ?? [];
  if (!entry) throw new Failure(`That stash has no file '${wanted}'.`);
  const read = async (oid: string | undefined): Promise<Buffer | undefined> =>
    oid === undefined ? undefined : readBlob(inStoreOrRepo(repo), oid);
  const before = await read(entry.base?.oid);
  const after = (await read(entry.work?.oid)) ?? (await read(entry.work?.raw));
  const isText = [before, after].every(
    (bytes) => !bytes || (bytes.length <= MOST_TEXT_BYTES && !bytes.includes(0)),
  );
  const textOf = (bytes: Buffer | undefined): string | null =>
    isText && bytes ? bytes.toString() : null;
  printJson({ path: wanted, isText, before: textOf(before), after: textOf(after) });
}
