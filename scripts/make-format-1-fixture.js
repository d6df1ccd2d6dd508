// Writes test/fixtures/format-1.tgz: repositories as gitsw 0.1.0 left them.
//   node scripts/make-format-1-fixture.js <dist/gitsw.cjs of a built 0.1.0>
import path from 'node:path';
import { fingerprint } from '../test/support/fingerprint.js';
import { PACKAGE, createSandbox } from '../test/support/sandbox.js';

const AWKWARD_WORK = String.raw`
  echo staged >> app.js; git add app.js; echo unstaged >> app.js
  printf 'a\nb\r\n' > mixed; echo secret > key; chmod 600 key; ln -s app.js link
  echo new > intent; git add -N intent`;

const repo = createSandbox();
try {
  repo.run(`ln -sf '${path.resolve(process.argv[2] ?? '')}' ../bin/gitsw`);
  if (repo.out('gitsw --version') !== 'gitsw 0.1.0') throw new Error('That is not gitsw 0.1.0.');
  repo.run(
    'git init -q --template=; mkdir .git/info; echo "mixed text=auto" > .git/info/attributes',
  );
  repo.commit({ 'app.js': 'app\n' });
  repo.run('git branch feature; git branch third; git switch -qc old');
  repo.commit({ 'old.txt': 'only on old\n' });
  const expected = { old: repo.out('git rev-parse old') };
  repo.run(`git switch -q main; gitsw install; ${AWKWARD_WORK}`);
  expected.main = fingerprint(repo);

  const interrupted = repo.at('../interrupted');
  repo.run('cp -Rp . ../interrupted');
  repo.write('../killing/post-checkout', '#!/bin/sh\nkill -KILL 0\n', 0o755);
  interrupted.attempt('git -c core.hooksPath=../killing sw feature');

  repo.run(
    'git sw feature; echo dropped > dropped; chmod 600 dropped; gitsw stash push; gitsw stash drop',
  );
  repo.run(AWKWARD_WORK);
  expected.feature = fingerprint(repo);
  repo.run('git sw third --discard --yes; git sw -d old --force --yes');
  expected.stashes = JSON.parse(repo.out('gitsw stash list --all --json'));
  repo.write('../expected.json', expected);

  const archive = path.join(PACKAGE, 'test/fixtures/format-1.tgz');
  const leftOut = '--exclude=runtime --exclude=current --exclude=git-config.json';
  repo.at('..').run(`tar -czf '${archive}' ${leftOut} repo interrupted expected.json`);
} finally {
  repo.destroy();
}
