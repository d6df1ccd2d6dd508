export interface LockedGem {
  name: string;
  version: string;
  /** Empty for a gem that is the same everywhere. */
  platform: string;
  source: 'GEM' | 'GIT' | 'PATH';
  /** For a gem from git: the folder that Bundler checks it out in. */
  checkout?: string;
  /** The lines that name the gems it depends on. */
  needs: string;
}

export interface GemfileLock {
  /** By name. A gem has an entry for each platform that it is built for. */
  gems: Map<string, LockedGem[]>;
  /** The gems that the Gemfile names. */
  direct: string[];
}

const SPEC = /\n {4}(\S+) \(([^-)]+)-?([^)]*)\)((?:\n {6}.*)*)/g;

/** Undefined if the text is no Gemfile.lock. */
export function parseGemfileLock(text: string): GemfileLock | undefined {
  const gems: GemfileLock['gems'] = new Map();
  let direct: string[] | undefined;
  for (const section of text.split(/\n(?=\S)/)) {
    const title = /^.*/.exec(section)?.[0];
    if (title === 'DEPENDENCIES') direct = gemNamesIn(section);
    if (title !== 'GEM' && title !== 'GIT' && title !== 'PATH') continue;
    const checkout = title === 'GIT' ? checkoutOf(section) : undefined;
    for (const match of section.matchAll(SPEC)) {
      const name = match[1] ?? '';
      const version = match[2] ?? '';
      const gem = {
        name,
        version,
        platform: match[3] ?? '',
        source: title,
        checkout,
        needs: match[4] ?? '',
      } as const;
      gems.set(name, [...(gems.get(name) ?? []), gem]);
    }
  }
  return direct && { gems, direct };
}

export function gemNamesIn(lines: string): string[] {
  return [...lines.matchAll(/\n +([^\s!]+)/g)].map((match) => match[1] ?? '');
}

function checkoutOf(section: string): string {
  const remote = /\n {2}remote: (.*)/.exec(section)?.[1] ?? '';
  const revision = /\n {2}revision: (\w{1,12})/.exec(section)?.[1] ?? '';
  return `${/([^/:]*?)(?:\.git)?\/*$/.exec(remote)?.[1]}-${revision}`;
}
