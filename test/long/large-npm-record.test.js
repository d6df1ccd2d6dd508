// In a large project, the entries that npm's record shares with the lock file are never parsed.
import { reasonOf } from '../support/javascript-managers.js';
import { assert, plainRepo, run, scenario } from '../support/scenario.js';

const MANIFEST = { dependencies: { 'package-900': '^1' } };
const entriesOf = (prefix, count, fields) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, number) => [
      `node_modules/${prefix}-${number}`,
      { version: '1.0.0', ...fields },
    ]),
  );
const INSTALLED = entriesOf('package', 1000);

scenario(
  'npm: a change is found wherever it stands in a large lock file',
  (repo) => {
    repo.commit({ 'package.json': MANIFEST, 'package-lock.json': '' });
    for (const [folder, manifest] of Object.entries(INSTALLED)) {
      repo.write(`${folder}/package.json`, manifest);
    }
    repo.write('node_modules/.package-lock.json', { lockfileVersion: 3, packages: INSTALLED });
    const reasonWith = (packages) => {
      const lock = { lockfileVersion: 3, packages: { '': MANIFEST, ...packages } };
      repo.write('package-lock.json', JSON.stringify(lock, null, 2));
      return reasonOf(repo);
    };

    assert.is(reasonWith(INSTALLED), 'fresh');
    for (const name of ['package-0', 'package-700', 'package-999']) {
      const key = `node_modules/${name}`;
      const updated = reasonWith({ ...INSTALLED, [key]: { version: '1.1.0' } });
      assert.is(updated, `1 updated (${name} 1.0.0 → 1.1.0)`);
      assert.is(reasonWith({ ...INSTALLED, [key]: undefined }), `1 removed (${name} 1.0.0)`);
    }
    const foreign = entriesOf('foreign', 700, { optional: true, os: ['sunos'] });
    assert.is(reasonWith({ ...foreign, ...INSTALLED }), 'fresh');
    assert.is(reasonWith(Object.fromEntries(Object.entries(INSTALLED).reverse())), 'fresh');

    // The record is not taken at its word for a direct dependency.
    repo.write('node_modules/package-900/package.json', { version: '0.9.0' });
    assert.is(reasonWith(INSTALLED), '1 updated (package-900 0.9.0 → 1.0.0)');
  },
  plainRepo,
);

run();
