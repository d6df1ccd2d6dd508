// The standard itself: stale if and only if Node would load something other than in a checkout
// that the manager has just installed.
import {
  MANAGERS,
  editManifest,
  loaded,
  reasonOf,
  withWorkspaces,
  writeWorkspace,
} from '../support/javascript-managers.js';
import { publish } from '../support/registry.js';
import { assert, run } from '../support/scenario.js';
import { isInstalled } from '../support/tools.js';

const STEPS = {
  'two workspaces exchange versions that are both locked': (twin) => {
    writeWorkspace(twin, 'one', { dep: '^1.0.0' });
    writeWorkspace(twin, 'two', { dep: '^2.0.0' });
  },
  'a new workspace': (twin) => writeWorkspace(twin, 'three', { dep: '^2.0.0' }),
  'a new link between workspaces': (twin, { link = 'workspace:*' }) =>
    writeWorkspace(twin, 'one', { dep: '^1.0.0', three: link }),
  'an optional dependency for this system, and one for another': (twin) => {
    publish(twin, 'helper', '1.0.0');
    publish(twin, 'native', '1.0.0', { os: [process.platform], cpu: [process.arch] });
    publish(twin, 'foreign', '1.0.0', { os: ['sunos'], dependencies: { helper: '1.0.0' } });
    editManifest(twin, { optionalDependencies: { foreign: '1.0.0', native: '1.0.0' } });
  },
  'an alias for another package of the same version': (twin) => {
    publish(twin, 'fork', '2.0.0');
    const { dependencies } = JSON.parse(twin.read('package.json'));
    editManifest(twin, { dependencies: { ...dependencies, alias: 'npm:fork@2.0.0' } });
  },
};

for (const manager of Object.values(MANAGERS)) {
  if (manager === MANAGERS.deno && !isInstalled('deno', 'the tests of Deno')) continue;
  withWorkspaces(manager, 'the verdict agrees with what Node loads', (repo) => {
    repo.run('git clone -q . ../twin');
    const twin = repo.at('../twin');
    let staleSteps = 0;
    for (const [step, change] of Object.entries(STEPS)) {
      change(twin, manager);
      twin.run(`rm -rf node_modules parts/*/node_modules; ${manager.add}`);
      twin.commit();
      repo.run('git pull -q ../twin main');
      const clean = loaded(twin);
      const reason = reasonOf(repo);
      assert.is(reason === 'fresh', loaded(repo) === clean, `${step}: ${reason}`);
      if (reason === 'fresh') continue;
      staleSteps++;
      const { stderr } = repo.run('gitsw deps');
      assert.not.match(stderr, 'not reported again', `${step}: ${stderr}`);
      assert.is(loaded(repo), clean, step);
    }
    assert.ok(staleSteps >= 2);
    assert.is(repo.status, '');
  });
}

run();
