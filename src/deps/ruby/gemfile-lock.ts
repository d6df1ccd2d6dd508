/** One build of a gem. */
export interface LockedGem {
  name: string;
  version: string;
  /** The version, and after it the platform if the gem is built for one. */
  release: string;
  source: Source;
  /** The lines that name the gems it depends on. */
  needs: string;
}

interface Source {
  kind: string;
  /** For a gem from git: the folder that Bundler checks it out in. */
  checkout?: string;
  /** Where its section ends in the lock file. */
  end: number;
}

export interface GemfileLock {
  names: () => string[];
  /** A gem has an entry for each platform that it is built for. */
  buildsOf: (name: string) => LockedGem[];
  /** The gems that the Gemfile names. */
  direct: string[];
}

const SECTION = /^(GEM|GIT|PATH|DEPENDENCIES)$(?:\n .*)*/gm;
const NAME = /\n {4}([^\s(]+) \(/g;
const SPEC = /\n {4}(\S+) \((([^-)]+)[^)]*)\)((?:\n {6}.*)*)/y;

/** Undefined if the text is no Gemfile.lock. An entry is read only when it is asked for. */
export function parseGemfileLock(text: string): GemfileLock | undefined {
  const starts = new Map<string, number>();
  const sources: Source[] = [];
  let direct: string[] | undefined;
  for (const { 0: section, 1: kind = '', index } of text.matchAll(SECTION)) {
    if (kind === 'DEPENDENCIES') {
      direct = gemNamesIn(section);
      continue;
    }
    const checkout = kind === 'GIT' ? checkoutOf(section) : undefined;
    sources.push({ kind, checkout, end: index + section.length });
    for (let match = NAME.exec(section); match; match = NAME.exec(section)) {
      const name = match[1] ?? '';
      if (!starts.has(name)) starts.set(name, index + match.index);
    }
  }

  const buildsOf = (name: string): LockedGem[] => {
    const start = starts.get(name) ?? text.length;
    const source = sources.find(({ end }) => start < end);
    if (!source) return [];
    const builds: LockedGem[] = [];
    // Bundler sorts its entries, so a gem's builds follow each other.
    SPEC.lastIndex = start;
    for (let match = SPEC.exec(text); match?.[1] === name; match = SPEC.exec(text)) {
      const release = match[2] ?? '';
      builds.push({ name, release, version: match[3] ?? '', source, needs: match[4] ?? '' });
    }
    return builds;
  };
  return direct && { names: () => [...starts.keys()], buildsOf, direct };
}

export function gemNamesIn(lines: string): string[] {
  return lines.match(/(?<=\n +)[^\s!]+/g) ?? [];
}

function checkoutOf(section: string): string {
  const remote = /\n {2}remote: (.*)/.exec(section)?.[1] ?? '';
  const revision = /\n {2}revision: (\w{1,12})/.exec(section)?.[1] ?? '';
  return `${/([^/:]*?)(?:\.git)?\/*$/.exec(remote)?.[1]}-${revision}`;
}
