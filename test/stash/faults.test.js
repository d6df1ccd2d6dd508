import { testFaults } from '../support/crashes.js';
import { fingerprint } from '../support/fingerprint.js';
import { REF_FORMAT } from '../support/sandbox.js';
import { assert, run, scenario, shows } from '../support/scenario.js';

// The long tests try every step.
testFaults(29);

scenario('a file that cannot be removed leaves everything as it was', (repo) => {
  repo.run('echo x >> app.js; mkdir locked; echo x > locked/file; chmod 555 locked');
  repo.dropPrivileges();
  const before = fingerprint(repo);
  shows(
    repo.exits(1, 'git sw feature').stderr,
    'error: ',
    'locked/file',
    'Your files are as they were.',
  );
  assert.fixture(fingerprint(repo), before);
  assert.equal(repo.stashes, []);
});

scenario('a stash that git cannot write removes nothing', (repo) => {
  repo.run('head -c 2000000 /dev/urandom > big.bin');
  const before = fingerprint(repo);
  shows(repo.exits(1, 'ulimit -f 500; git sw feature').stderr, 'error: git fast-import failed');
  assert.fixture(fingerprint(repo), before);
});

scenario('a git that hangs on a Ctrl-C is stopped, and the work stays', (repo) => {
  repo.run('echo x >> app.js; echo u > untracked');
  const before = fingerprint(repo);
  const outlive = "setTimeout(() => fs.writeFileSync('../outlived', ''), 60000)";
  const hanging = `#!/bin/sh
case "$*" in *fast-import*) kill -INT $PPID; exec node -e "${outlive}" ;; esac
exec '${repo.out('command -v git')}' "$@"
`;
  repo.write('../bin/git', hanging, 0o755);
  repo.exits(130, 'gitsw feature');
  assert.equal([repo.branch, repo.has('../outlived')], ['main', false]);
  assert.fixture(fingerprint(repo), before);
});

scenario(
  "a switch that git refuses puts the work back, and someone's failing hook does not",
  (repo) => {
    repo.run('echo x >> app.js; git add app.js; echo u > untracked; git branch same');
    // Reftable has no lock for HEAD alone, so there a hook refuses to move it.
    const obstacle = REF_FORMAT === 'files' ? '.git/HEAD.lock' : '.git/hooks/reference-transaction';
    repo.write(obstacle, "#!/bin/sh\n! grep -q ' HEAD$'\n", 0o755);
    const before = fingerprint(repo);
    shows(repo.exits(1, 'git sw same').stderr, "Git did not switch to 'same'");
    assert.fixture(fingerprint(repo), before);
    repo.run(`rm ${obstacle}; echo "exit 3" >> .git/hooks/post-checkout; git sw feature`);
    assert.equal([repo.branch, repo.status], ['feature', '']);
  },
);

run();
