// The keys of manifests and settings files that cannot change an install, or whose result is in the
// lock file. A change to any other key makes an install due, so a key that is missing here costs one
// install too many, and never one too few.
import type { Manager } from '../managers.ts';
import type { Table } from '../reading/parsers.ts';

const ABOUT_THE_PACKAGE = `name version description keywords author authors contributors maintainers
  license licenses homepage repository bugs funding private readme files man directories
  publishConfig engines engineStrict devEngines volta $schema main module browser type types typings
  typesVersions exports imports sideEffects source style sass unpkg jsdelivr esnext es2015 svelte
  react-native displayName productName publisher icon categories contributes activationEvents
  capabilities extensionKind`;

const OF_OTHER_TOOLS = `gitsw jest mocha ava tap nyc c8 vitest babel swc eslintConfig eslintIgnore
  prettier stylelint xo standard remarkConfig browserslist postcss lint-staged nano-staged husky
  simple-git-hooks gitHooks pre-commit commitlint release release-it auto-changelog np nodemonConfig
  size-limit bundlesize bundlewatch knip tsd tsup tshy typedoc ts-node nx turbo lerna wireit oclif
  expo ember proxy targets alias msw renovate madge apidoc cspell tasks fmt lint test bench compile
  compilerOptions coverage exclude include publish deploy unstable permissions`;

const DEPENDENCIES = `dependencies devDependencies optionalDependencies peerDependencies
  peerDependenciesMeta`;

/** How packages are chosen, fetched, saved or published, and what the manager prints. */
const OF_THE_MANAGER = `packages catalog catalogs registry registries scopes npmRegistryServer
  npmRegistries npmScopes npmPublishRegistry npmPublishAccess npmAlwaysAuth always-auth email ca
  cafile cert key strict-ssl enableStrictSsl proxy https-proxy http-proxy noproxy offline
  prefer-offline prefer-online cache cache-dir maxsockets audit audit-level auditConfig fund loglevel
  logFilters progress color enableColors enableProgressBars enableTelemetry telemetry update-notifier
  lastUpdateCheck disable-self-update-check access provenance tag message sign-git-tag
  git-tag-version git-checks tag-version-prefix defaultSemverRangePrefix exact updateConfig
  engine-strict allowedDeprecatedVersions catalogMode cleanupUnusedCatalogs verifyDepsBeforeRun
  enablePrePostScripts npmMinimalAgeGate enableImmutableInstalls frozen-lockfile
  prefer-frozen-lockfile strict-peer-dependencies peerDependencyRules gitBranchLockfile
  mergeGitBranchLockfilesBranchPattern sort-packages process-timeout secure-http github-protocols
  branch-alias required-version native-tls no-index index index-url extra-index-url find-links
  index-strategy publish-url link-mode build-backend sources workspace default-groups
  dev-dependencies conflicts environments required-environments constraint-dependencies
  override-dependencies exclude-newer resolution prerelease`;

const MANAGER_PREFIXES =
  /^(\/\/|_|@[^:]+:registry|npmauth|save|init|fetch|network|httptimeout|httpretry|minimumreleaseage)/;

const IN_MANIFESTS = keysIn(`${ABOUT_THE_PACKAGE} ${OF_OTHER_TOOLS} ${DEPENDENCIES} workspace`);
const IN_SETTINGS = keysIn(OF_THE_MANAGER);

/** For each manager, the fields of its lock file that its reader knows, by the number of spaces before them. */
const IN_LOCK_FILES: Record<string, Record<number, string>> = {
  npm: {
    2: 'name version lockfileVersion requires packages dependencies',
    6: `${DEPENDENCIES} name version resolved integrity link dev optional devOptional peer inBundle
      bundled from extraneous hasInstallScript hasShrinkwrap license licenses funding deprecated
      engines os cpu libc bin workspaces requires bundleDependencies acceptDependencies`,
  },
  pnpm: {
    0: `${DEPENDENCIES} lockfileVersion settings importers packages snapshots catalogs overrides time
      specifiers patchedDependencies`,
    4: `${DEPENDENCIES} resolution id name version engines os cpu libc deprecated hasBin dev optional
      requiresBuild prepare patched bundledDependencies transitivePeerDependencies specifier
      specifiers dependenciesMeta hash path`,
  },
  yarn: {
    2: `${DEPENDENCIES} version resolved resolution integrity uid name cacheKey checksum conditions
      languageName linkType bin dependenciesMeta`,
  },
  bun: { 2: 'lockfileVersion configVersion workspaces packages catalog catalogs overrides' },
  deno: { 2: 'version specifiers jsr npm remote redirects workspace' },
};

export function isAccountedFor(file: string, key: string): boolean {
  const plain = plainKey(key);
  if (/lock(\.|$)|shrinkwrap/.test(file)) return false;
  if (!/(^|\/)(package|deno)\.\w+$/.test(file)) {
    return IN_SETTINGS.has(plain) || MANAGER_PREFIXES.test(plain);
  }
  // Only a workspace's commands are linked, not those of the project itself.
  if (key === 'bin') return !file.includes('/');
  // A manifest has no comments, so people write them under "//".
  return IN_MANIFESTS.has(plain) || IN_SETTINGS.has(plain) || /^(\/\/|_|\$?comment)/.test(key);
}

/** The text of each unknown field, by its name. The file is not parsed, so only the manager's own layout is searched. */
export function unknownLockFields({ name }: Manager, whole: string): Table {
  // pnpm locks its own plugins in a first document, and the keys in its catalogs are packages.
  const start = name === 'pnpm' ? whole.lastIndexOf('\n---\n') + 1 : 0;
  const text = whole.slice(start).replace(/\ncatalogs:(?:\s*\n .*)*/, '');
  const plugins = whole.slice(0, start).replace(/\s/g, '');
  const fields: Record<string, string> = plugins ? { 'the first document': plugins } : {};
  if (/\n([ \t]+)\S/.exec(text)?.[1] !== '  ') return fields;
  for (const [indent, known] of Object.entries(IN_LOCK_FILES[name] ?? {})) {
    const opening = `\\n {${indent}}"?(?!(?:${known.split(/\s+/).join('|')})\\b)(\\w+)"?:.*`;
    const field = new RegExp(`${opening}(?:\\s*\\n {${indent}} .*)*`, 'g');
    for (const [block, key = ''] of text.matchAll(field)) {
      fields[key] = (fields[key] ?? '') + block.replace(/[\s,]/g, '');
    }
  }
  return fields;
}

/** One setting is `node-linker` in an .npmrc, and `nodeLinker` in YAML. */
function plainKey(key: string): string {
  return key
    .replace(/^--(install\.)?/, '')
    .replaceAll('-', '')
    .toLowerCase();
}

function keysIn(list: string): Set<string> {
  return new Set(list.split(/\s+/).map(plainKey));
}
