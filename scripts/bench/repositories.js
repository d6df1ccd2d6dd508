import fs from 'node:fs';
import { createSandbox } from '../../test/support/sandbox.js';
import { addNpmProject } from './lock-files.js';

const sandboxes = [];
process.on('exit', () => sandboxes.forEach((sandbox) => sandbox.destroy()));

/** On `main`, with a `.gitswrc` and installed lock files. `other` differs in one file. */
export function buildRepository({ files, lockFiles = 1 }) {
  const repo = createSandbox();
  sandboxes.push(repo);
  repo.run('git init -q');
  for (let number = 0; number < files; number++) {
    if (number % 100 === 0) fs.mkdirSync(repo.file(`src/${number / 100}`), { recursive: true });
    fs.writeFileSync(
      repo.file(`src/${Math.floor(number / 100)}/${number}.js`),
      `export const value = ${number};\n`,
    );
  }
  for (let number = 0; number < lockFiles; number++)
    addNpmProject(repo.at(number === 0 ? '.' : `packages/${number}`), 200);
  repo.commit({
    '.gitignore': 'node_modules\n',
    '.gitswrc': '{ "recentLimit": 10 } // ours\n',
    'package.json': {},
    'branch.txt': 'main\n',
  });
  repo.run('git switch -qc other');
  repo.commit({ 'branch.txt': 'other\n' });
  // An index that is as new as its files makes git read them all.
  repo.run(
    'git switch -q main; git gc -q; sleep 1; git update-index -q --really-refresh --force-write-index',
  );
  return repo;
}

export function copyOf(repo, name, setUp = ':') {
  repo.run(`cp -Rp . ../${name}; cd ../${name}; git update-index -q --refresh; ${setUp}`);
  return repo.at(`../${name}`);
}

export function withHook(repo, name, command) {
  const copy = copyOf(repo, name);
  copy.write('.git/hooks/post-checkout', `#!/bin/sh\n${command}\n`, 0o755);
  return copy;
}

/** Adds branches, each of which has been visited. */
export function addVisitedBranches(repo, count) {
  const names = Array.from({ length: count }, (_, number) => `topic/branch-${number}`);
  repo.write('../refs', names.map((name) => `create refs/heads/${name} main\n`).join(''));
  repo.run('git update-ref --stdin < ../refs');
  const visit = (name, number) => [
    name,
    {
      stash_id: null,
      lock_file_hash: null,
      last_visited: new Date(Date.now() - number * 60_000).toISOString(),
    },
  ];
  repo.write('.git/git-switch.json', { branches: Object.fromEntries(names.map(visit)) });
}

/** Adds stashes of those branches, and lines to HEAD's reflog. */
export function addHistory(repo, { stashes, reflogLines }) {
  repo.run(`for n in $(seq ${stashes}); do
    stash=$(git commit-tree -p main -p other -m "git-switch: topic/branch-$n" main^{tree})
    git update-ref --create-reflog -m "git-switch: topic/branch-$n" refs/stash $stash
    git config branch.topic/branch-$n.gitswstash $stash
  done`);
  repo.write('.git/logs/HEAD', `${repo.out('tail -n 1 .git/logs/HEAD')}\n`.repeat(reflogLines));
}
