export type Matcher = (file: string) => boolean;

/** As in .gitignore, a glob without a slash matches at any depth, and a folder covers what it holds. */
export async function globMatcher(globs: readonly string[]): Promise<Matcher> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const compile = (list: string[]): Matcher =>
    picomatch(list.flatMap(spellOut), { dot: true, noextglob: true });
  const included = compile(globs.filter((glob) => !glob.startsWith('!')));
  const excluded = compile(
    globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1)),
  );
  return (file) => included(file) && !excluded(file);
}

function spellOut(glob: string): string[] {
  const bare = glob.replace(/\/+$/, '');
  const anchored = bare.includes('/') ? bare.replace(/^\.?\//, '') : `**/${bare}`;
  return [anchored, `${anchored}/**`];
}
