// Of a large install by a manager that keeps no record, only what a lock file changes is looked at.
import { reasonOf } from '../support/javascript-managers.js';
import { assert, plainRepo, run, scenario } from '../support/scenario.js';

/** Blanks make a lock file as large as one that is worth a record. */
const PADDING = '\n'.repeat(400_000);

/** `packages` gives each name its version and the names that it needs. The project needs outer. */
const LOCKS = {
  'bun.lock': (packages) => {
    const lineOf = ([name, [version, ...needs]]) => {
      const dependencies = Object.fromEntries(needs.map((need) => [need, '*']));
      return `    "${name}": ${JSON.stringify([`${name}@${version}`, '', { dependencies }, ''])},`;
    };
    return [
      '{\n  "lockfileVersion": 1,',
      '  "workspaces": { "": { "dependencies": { "outer": "1" } } },',
      '  "packages": {',
      ...Object.entries(packages).map(lineOf),
      '  }\n}',
    ].join('\n');
  },
  'deno.lock': (packages) => {
    const entryOf = ([name, [version, ...dependencies]]) => [
      `${name}@${version}`,
      { dependencies },
    ];
    const lock = {
      version: '5',
      specifiers: { 'npm:outer@1': '1.0.0' },
      npm: Object.fromEntries(Object.entries(packages).map(entryOf)),
      workspace: { packageJson: { dependencies: ['npm:outer@1'] } },
    };
    return JSON.stringify(lock, null, 2);
  },
};

const INSTALLED = {
  '@scope/inner': ['1.0.0'],
  middle: ['1.0.0', '@scope/inner'],
  outer: ['1.0.0', 'middle'],
  spare: ['1.0.0', 'absent'],
};
const UPDATED = { ...INSTALLED, '@scope/inner': ['2.0.0'] };

for (const [lockFile, lockOf] of Object.entries(LOCKS)) {
  const test = (sentence, body) => {
    const withInstall = (repo) => {
      repo.commit({ 'package.json': { dependencies: { outer: '1' } }, [lockFile]: '' });
      for (const [name, [version]] of Object.entries(INSTALLED)) {
        repo.write(`node_modules/${name}/package.json`, { name, version });
      }
      const reasonWith = (packages) => {
        repo.write(lockFile, lockOf({ absent: ['1.0.0'], ...packages }) + PADDING);
        return reasonOf(repo);
      };
      body(reasonWith, repo);
    };
    scenario(`${lockFile}: ${sentence}`, withInstall, plainRepo);
  };

  test('a change is found at any depth, and in what was not reached before', (reasonWith) => {
    assert.is(reasonWith(INSTALLED), 'fresh');
    assert.is(reasonWith(UPDATED), '1 updated (@scope/inner 1.0.0 → 2.0.0)');
    const withSpare = { ...INSTALLED, '@scope/inner': ['1.0.0', 'spare'] };
    assert.is(reasonWith(withSpare), '1 added (absent 1.0.0)');
    assert.is(reasonWith({ ...INSTALLED, unused: ['1.0.0'] }), 'fresh');
  });

  test('what was amiss at first stays so until the install changes', (reasonWith, repo) => {
    const reason = '1 updated (@scope/inner 1.0.0 → 2.0.0)';
    assert.is(reasonWith(UPDATED), reason);
    assert.is(reasonWith({ ...UPDATED, unused: ['1.0.0'] }), reason);
    assert.is(reasonWith(INSTALLED), 'fresh');
    repo.run('rm -r node_modules/@scope/inner');
    assert.is(reasonWith(INSTALLED), '1 added (@scope/inner 1.0.0)');
  });
}

run();
