/** The lists of files and their hashes, which are nearly all of a lock file and tell nothing here. */
const FILE_LISTS = /\n(?:(?:wheels|files) = \[(?:\n {4}\{.*)*\n\]|sdist = .*)/g;

/** Undefined for what is not TOML. */
export async function parseToml<T extends object>(
  text: string | undefined,
): Promise<T | undefined> {
  if (text === undefined) return undefined;
  const { parse } = await import('smol-toml');
  try {
    return parse(text) as T;
  } catch {
    return undefined;
  }
}

export function parseTomlLock<T extends object>(lock: Buffer): Promise<T | undefined> {
  return parseToml(lock.toString().replace(FILE_LISTS, ''));
}
