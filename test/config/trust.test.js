import { assert, lacks, run, scenario, shows } from '../support/scenario.js';
import { KEYS, inTerminal } from '../support/terminal.js';

const WATCH = {
  watch: [{ files: 'feature.txt', run: 'echo ran >> ../ran', message: 'the feature changed' }],
};

function commitOnFeature(repo, files) {
  repo.run('GITSW=0 git switch -q feature');
  repo.commit(files);
  repo.run('GITSW=0 git switch -q main');
}

scenario('checking out a hostile branch runs none of its code', (repo) => {
  const payload = `require('fs').writeFileSync(${JSON.stringify(repo.file('../ran'))}, __filename)`;
  for (const manager of ['npm', 'yarn'])
    repo.write(`../bin/${manager}`, '#!/bin/sh\ntouch ../ran\n', 0o755);
  commitOnFeature(repo, {
    ...Object.fromEntries(
      [
        '.config/config.js',
        '.config/config.cjs',
        '.config/gitswrc.js',
        'gitsw.config.js',
        '.gitswrc.cjs',
        'evil.cjs',
      ].map((name) => [name, payload]),
    ),
    '.gitswrc': {
      $import: './evil.cjs',
      install: 'always',
      watch: [{ files: '*', run: 'touch ../ran', message: '\x1b]0;title\x07' }],
    },
    'package.json': { dependencies: { a: '1' }, cosmiconfig: { $import: './evil.cjs' } },
    '.yarnrc.yml': 'yarnPath: evil.cjs\n',
    'yarn.lock': 'a@1:\n  version "1.0.0"\n  resolved "a.tgz"\n',
  });
  const { all } = repo.run(
    'git switch feature; git sw -s; git sw main; git sw feature; gitsw deps --check || gitsw doctor || true; git switch main; git merge feature; sleep 1',
  );
  assert.not(repo.has('../ran'));
  shows(
    all,
    'gitsw.config.js is not read, because checking out a branch must not run its code',
    'yarn install',
    'Not run: touch ../ran',
  );
  lacks(all, '\x1b');
});

scenario('an untrusted command is shown, and defaults to no, even with -y', async (repo) => {
  commitOnFeature(repo, { '.gitswrc': WATCH });
  for (const [key, ran] of [
    [KEYS.enter, false],
    ['y', true],
  ]) {
    const terminal = inTerminal(repo, 'git sw main && git sw -y feature');
    await terminal.answer(/the feature changed[^]*asks to run: echo ran/, key);
    assert.equal([await terminal.exitCode(), repo.has('../ran')], [0, ran]);
  }
});

scenario('trust lets commands run, until they change or it is revoked', (repo) => {
  commitOnFeature(repo, { '.gitswrc': WATCH });
  shows(
    repo.exits(1, 'git sw feature; gitsw trust').stderr,
    'it runs: echo ran',
    'gitsw trust --yes',
  );
  repo.run('gitsw trust --yes; git switch main; git switch feature');
  assert.is(repo.read('../ran'), 'ran\n');
  commitOnFeature(repo, {
    '.gitswrc': { watch: [{ files: 'feature.txt', run: 'echo changed >> ../ran; exit 3' }] },
  });
  shows(repo.run('git switch feature').stderr, 'Not run: echo changed');
  shows(
    repo.exits(1, 'gitsw trust -y; git sw main; git sw feature').stderr,
    'failed with exit code 3',
  );
  repo.run('gitsw trust --revoke; git sw main; git sw feature');
  assert.is(repo.read('../ran'), 'ran\nchanged\n');
});

run();
