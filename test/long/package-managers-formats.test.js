// The quick readers of lock files, against full parsers, on files that the real managers wrote.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { parse as parseJsonc } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml, stringify as toYaml } from 'yaml';
import {
  MANAGERS,
  editManifest,
  reasonOf,
  withWorkspaces,
} from '../support/javascript-managers.js';
import { UV } from '../support/other-ecosystems.js';
import { tarball } from '../support/projects.js';
import { publish } from '../support/registry.js';
import { PACKAGE } from '../support/sandbox.js';
import { assert, plainRepo, run, scenario, shows } from '../support/scenario.js';
import { isInstalled, tool } from '../support/tools.js';

const require = createRequire(import.meta.url);

/** What a file of src/deps exports, which the built package does not, and some of its `inner` names. */
function source(file, ...inner) {
  const entry = `${PACKAGE}/src/deps/${file}.ts`;
  const contents = `${fs.readFileSync(entry, 'utf8')}export { ${inner.join()} };`;
  const { outputFiles } = buildSync({
    stdin: { contents, loader: 'ts', resolveDir: path.dirname(entry) },
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    write: false,
  });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, require);
  return module.exports;
}

const asText = (text) => parseYaml(text, { schema: 'failsafe' });
const pairsOf = (list, value) => Object.fromEntries(list.map((item) => [item.name, item[value]]));
const plain = (value) => JSON.parse(JSON.stringify(value));
const withoutHashes = (text) => text.replace(/"sha512-.*?"/g, '""');

const FORMATS = [
  {
    manager: MANAGERS.npm,
    reformat: (text) => JSON.stringify(JSON.parse(text), null, 4),
    future: (text) => text.replace('"lockfileVersion": 3', '"lockfileVersion": 99'),
    compare(text, repo) {
      const record = repo.read('node_modules/.package-lock.json');
      const { withoutSharedEntries } = source('javascript/npm/record', 'withoutSharedEntries');
      const rest = withoutSharedEntries(text, record, () => false);
      const packagesIn = (json) => JSON.parse(json).packages;
      const cut = Object.keys(packagesIn(text)).filter((key) => !packagesIn(rest.lock)[key]);
      assert.ok(cut.length > 3);
      const shared = Object.fromEntries(cut.map((key) => [key, packagesIn(text)[key]]));
      assert.equal({ ...packagesIn(rest.lock), ...shared }, packagesIn(text));
      assert.equal({ ...packagesIn(rest.record), ...shared }, packagesIn(record));
    },
  },
  {
    manager: MANAGERS.pnpm,
    reformat: (text) => toYaml(parseYaml(text), { indent: 4 }),
    future: (text) => text.replace("lockfileVersion: '9.0'", "lockfileVersion: '99.0'"),
    async compare(text) {
      const reader = source('javascript/pnpm/lock');
      const { PnpmPackages, referencesIn } = source('javascript/pnpm/packages');
      const sections = await reader.readSections(text);
      const { importers, packages, snapshots } = asText(text);
      const quick = new PnpmPackages(sections);
      assert.equal([...quick.sources.keys()], Object.keys(packages));
      assert.equal([...quick.snapshots.keys()], Object.keys(snapshots));
      for (const [key, entry] of quick.snapshots) {
        const { dependencies, optionalDependencies } = snapshots[key];
        const references = pairsOf(referencesIn(entry), 'range');
        assert.equal(references, { ...dependencies, ...optionalDependencies });
      }
      const direct = [...reader.importersOf(sections)].map(([folder, importer]) => {
        const groups = {};
        for (const { name, group, range, specifier } of importer) {
          (groups[group] ??= {})[name] = { specifier, version: range };
        }
        return [folder, groups];
      });
      assert.equal(Object.fromEntries(direct), importers);
    },
  },
  {
    manager: MANAGERS.yarn,
    future: (text) => text.replace('lockfile v1', 'lockfile v99'),
    compare(text) {
      const { ClassicGraph } = source('javascript/yarn-classic/lock');
      const graph = new ClassicGraph(text, new Map(), '.');
      const full = require(tool('@yarnpkg/lockfile')).parse(text).object;
      const quick = graph.entries;
      assert.equal([...quick.keys()].sort(), Object.keys(full).sort());
      for (const [pattern, entry] of quick) {
        const { version, resolved = '', dependencies, optionalDependencies } = full[pattern];
        const ranges = pairsOf(graph.declaredIn(entry), 'range');
        assert.equal([entry.version, entry.resolved], [version, resolved]);
        assert.equal(ranges, { ...dependencies, ...optionalDependencies });
      }
    },
  },
  {
    manager: MANAGERS.berry,
    reformat: (text) => toYaml(asText(text), { indent: 4 }),
    future: (text) => text.replace(/version: \d+\n/, 'version: 99\n'),
    async compare(text) {
      const reader = source('javascript/yarn-berry/lock', 'optionalIn');
      const full = Object.entries(asText(text)).filter(([key]) => key !== '__metadata');
      const quick = (await reader.parseBerryLock(text)).map((entry) => [
        entry.locator,
        entry.version,
        pairsOf(reader.rangesIn(entry.text), 'range'),
        reader.optionalIn(entry),
      ]);
      const expected = full.map(
        ([, { resolution, version, dependencies = {}, dependenciesMeta = {} }]) => [
          resolution,
          version,
          dependencies,
          Object.keys(dependenciesMeta).filter((name) => dependenciesMeta[name].optional),
        ],
      );
      assert.equal(quick, expected);
    },
  },
  {
    manager: MANAGERS.bun,
    reformat: (text) => JSON.stringify(parseJsonc(text), null, 4),
    future: (text) => text.replace(/"lockfileVersion": \d+/, '"lockfileVersion": 99'),
    async compare(text) {
      const { parseBunLock } = source('javascript/bun/bun', 'parseBunLock');
      const { workspaces, packages } = await parseBunLock(text);
      const full = plain(parseJsonc(withoutHashes(text)));
      const entries = [...packages].map(([key, entry]) => [key, JSON.parse(entry)]);
      assert.equal([workspaces, Object.fromEntries(entries)], [full.workspaces, full.packages]);
    },
  },
  {
    manager: MANAGERS.deno,
    reformat: (text) => JSON.stringify(JSON.parse(text), null, 4),
    future: (text) => text.replace(/"version": "\d+"/, '"version": "99"'),
    async compare(text) {
      const { LAYOUT, parseJsonLock } = source('javascript/deno', 'LAYOUT', 'parseJsonLock');
      const { packages, ...rest } = await parseJsonLock(text, LAYOUT, JSON.parse);
      const entries = [...packages].map(([id, entry]) => [id, JSON.parse(entry)]);
      assert.equal({ ...rest, npm: Object.fromEntries(entries) }, JSON.parse(withoutHashes(text)));
    },
  },
];

for (const { manager, compare, reformat, future } of FORMATS) {
  const isDeno = manager === MANAGERS.deno;
  if (isDeno && !isInstalled('deno', "the test of Deno's lock file")) continue;
  withWorkspaces(
    manager,
    'its lock file is read as a full parser reads it, or not trusted',
    async (repo) => {
      const { lockFile } = manager;
      publish(repo, 'foreign', '1.0.0', { os: ['sunos'], dependencies: { leaf: '>=1 <2 || 3' } });
      publish(repo, '@scope/native', '1.0.0-beta.1', {
        optionalDependencies: { foreign: '1.0.0' },
      });
      // Deno passes over a project's optional dependencies, and installs no tarballs.
      editManifest(repo, {
        [isDeno ? 'devDependencies' : 'optionalDependencies']: {
          '@scope/native': '1.0.0-beta.1',
          local: isDeno ? 'npm:leaf@3.0.0' : tarball(repo, 'local', '1.0.0'),
        },
      });
      repo.run(manager.add);
      repo.commit();
      const text = repo.read(lockFile);
      await compare(text, repo);

      if (reformat) {
        repo.write(lockFile, reformat(text));
        assert.is(reasonOf(repo), 'fresh');
        repo.run(
          `git checkout -q HEAD~ -- .; rm -rf node_modules; ${manager.add}; git checkout -q HEAD -- .`,
        );
        const reason = reasonOf(repo);
        shows(reason, '2 added');
        repo.write(lockFile, reformat(text));
        assert.is(reasonOf(repo), reason);
        repo.run(`git checkout -q .; ${manager.add}`);
      }
      for (const damaged of ['garbage\n', `${text}garbage\n`]) {
        repo.write(lockFile, damaged);
        shows(reasonOf(repo), /^unreadable: /);
      }
      repo.write(lockFile, future(text));
      shows(reasonOf(repo), 'its format, 99');
    },
  );
}

if (isInstalled('uv', "the test of uv's lock file")) {
  scenario(
    'uv: its lock file is read as a full parser reads it, apart from the lists of files',
    async (repo) => {
      Object.assign(repo.sandbox.env, UV.env());
      UV.lock(repo, '1.0');
      const text = repo.read('uv.lock');
      const full = parseToml(text);
      assert.ok(full.package.some(({ wheels }) => wheels));
      for (const item of full.package) delete item.wheels;
      assert.equal(plain(await source('reading/parsers').parseTomlLock(text)), plain(full));
    },
    plainRepo,
  );
}

run();
