// States that are hard to reach with tarballs and a real manager: a range that resolves anew, and
// entries left over from a merge.
import { reasonOf } from '../support/javascript-managers.js';
import { assert, plainRepo, run, scenario } from '../support/scenario.js';

/** The project needs outer@1.0.0. `packages` gives each key the keys that it needs. */
function pnpmLock(packages, integrity = {}) {
  const need = (key) => `      ${key.replace('@', ': ')}\n`;
  const sources = Object.keys(packages).map(
    (key) => `  ${key}:\n    resolution: {integrity: sha512-${integrity[key] ?? 'first'}}\n\n`,
  );
  const snapshots = Object.entries(packages).map(
    ([key, needs]) =>
      `  ${key}:${needs.length > 0 ? `\n    dependencies:\n${needs.map(need).join('')}` : ' {}\n'}\n`,
  );
  return [
    "lockfileVersion: '9.0'\n\nimporters:\n\n",
    '  .:\n    dependencies:\n      outer:\n        specifier: ^1\n        version: 1.0.0\n\n',
    `packages:\n\n${sources.join('')}`,
    `snapshots:\n\n${snapshots.join('')}`,
  ].join('');
}

for (const [install, modules] of [
  ['a whole', ''],
  ['a --prod', 'included:\n  devDependencies: false\n'],
]) {
  scenario(
    `pnpm: after ${install} install, only what the project reaches is compared`,
    (repo) => {
      const installed = {
        'inner@1.0.0': [],
        'inner@2.0.0': [],
        'middle@1.0.0': ['inner@1.0.0'],
        'outer@1.0.0': ['middle@1.0.0'],
      };
      repo.write('node_modules/.pnpm/lock.yaml', pnpmLock(installed));
      repo.write('node_modules/.modules.yaml', modules);
      const judge = (...lock) => (
        repo.commit({ 'pnpm-lock.yaml': pnpmLock(...lock) }),
        reasonOf(repo)
      );

      assert.is(judge({ ...installed, 'unused@1.0.0': [] }), 'fresh');
      assert.is(judge(Object.fromEntries(Object.entries(installed).reverse())), 'fresh');
      assert.is(
        judge({ ...installed, 'middle@1.0.0': ['inner@2.0.0'] }),
        '1 updated (inner 1.0.0 → 2.0.0)',
      );
      assert.is(
        judge({
          ...installed,
          'inner@3.0.0': ['new@1.0.0'],
          'middle@1.0.0': ['inner@3.0.0'],
          'new@1.0.0': [],
        }),
        '1 added, 1 updated (inner 1.0.0 → 3.0.0)',
      );
      assert.is(judge(installed, { 'inner@1.0.0': 'second' }), '1 updated (inner 1.0.0)');
    },
    plainRepo,
  );
}

scenario(
  'yarn classic: only what something asks for is compared',
  (repo) => {
    const source = (pattern, version) =>
      `https://example.com/${pattern.split('@')[0]}-${version}.tgz`;
    const entry = ([pattern, [version, ...needs]]) =>
      `"${pattern}":\n  version "${version}"\n  resolved "${source(pattern, version)}"\n` +
      `  dependencies:\n${needs.map((need) => `    ${need.replace('@', ' "')}"\n`).join('')}`;
    const installed = { 'inner.js@^1': ['1.0.0'], 'outer@^1': ['1.0.0', 'inner.js@^1'] };
    repo.write('package.json', { dependencies: { outer: '^1' } });
    repo.write('node_modules/.yarn-integrity', {
      lockfileEntries: Object.fromEntries(
        Object.keys(installed).map((pattern) => [pattern, source(pattern, '1.0.0')]),
      ),
    });
    const judge = (entries) => (
      repo.commit({ 'yarn.lock': Object.entries(entries).map(entry).join('\n') }),
      reasonOf(repo)
    );
    const chain = Object.fromEntries(
      Array.from({ length: 600 }, (_, number) => [
        `link-${number}@^1`,
        ['1.0.0', `link-${number + 1}@^1`],
      ]),
    );

    assert.is(
      judge({ ...installed, 'unused@^1': ['1.0.0', 'inner.js@^2'], 'inner.js@^2': ['2.0.0'] }),
      'fresh',
    );
    assert.is(judge({ ...installed, ...chain }), 'fresh');
    assert.is(
      judge({ ...installed, 'inner.js@^1': ['1.1.0'] }),
      '1 updated (inner.js 1.0.0 → 1.1.0)',
    );
    assert.is(
      judge({ ...installed, ...chain, 'inner.js@^1': ['1.1.0', 'link-0@^1'] }),
      '600 added, 1 updated (inner.js 1.0.0 → 1.1.0)',
    );
  },
  plainRepo,
);

run();
