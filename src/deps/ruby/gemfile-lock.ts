/** One build of a gem. */
export interface LockedGem {
  name: string;
  version: string;
  /** The version, and after it the platform if the gem is built for one. */
  release: string;
  /** Its section. For a gem from git, `checkout` is the folder that Bundler checks it out in. */
  source: { kind: string; checkout?: string };
  /** The lines that name the gems it depends on. */
  needs: string;
}

export interface GemfileLock {
  /** By name. A gem has an entry for each platform that it is built for. */
  builds: Map<string, LockedGem[]>;
  /** The gems that the Gemfile names. */
  direct: string[];
}

const SECTION = /^(GEM|GIT|PATH|DEPENDENCIES)$(?:\n .*)*/gm;
const SPEC = /\n {4}(\S+) \((([^-)]+)[^)]*)\)((?:\n {6}.*)*)/g;

/** Undefined if the text is no Gemfile.lock. Of a gem in several sections, the first counts. */
export function parseGemfileLock(text: string): GemfileLock | undefined {
  const builds: GemfileLock['builds'] = new Map();
  let direct: string[] | undefined;
  for (const [section, kind = ''] of text.matchAll(SECTION)) {
    if (kind === 'DEPENDENCIES') {
      direct = gemNamesIn(section);
      continue;
    }
    const source = { kind, checkout: kind === 'GIT' ? checkoutOf(section) : undefined };
    for (let spec = SPEC.exec(section); spec; spec = SPEC.exec(section)) {
      const { 1: name = '', 2: release = '', 3: version = '', 4: needs = '' } = spec;
      const gem = { name, release, version, source, needs };
      const earlier = builds.get(name);
      if (!earlier) builds.set(name, [gem]);
      else if (earlier[0]?.source === source) earlier.push(gem);
    }
  }
  return direct && { builds, direct };
}

export function gemNamesIn(lines: string): string[] {
  return lines.match(/(?<=\n +)[^\s!]+/g) ?? [];
}

function checkoutOf(section: string): string {
  const remote = /\n {2}remote: (.*)/.exec(section)?.[1] ?? '';
  const revision = /\n {2}revision: (\w{1,12})/.exec(section)?.[1] ?? '';
  return `${/([^/:]*?)(?:\.git)?\/*$/.exec(remote)?.[1]}-${revision}`;
}
