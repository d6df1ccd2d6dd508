import fs from 'node:fs';
import { fingerprint } from '../support/fingerprint.js';
import { BIN } from '../support/sandbox.js';
import { assert, run, scenario, shows } from '../support/scenario.js';
import { switchConcurrently } from '../support/worktrees.js';

function fill(repo, folder, count, text) {
  for (let number = 0; number < count; number++) {
    if (number % 500 === 0)
      fs.mkdirSync(repo.file(`${folder}/${number / 500}`), { recursive: true });
    fs.writeFileSync(
      repo.file(`${folder}/${Math.floor(number / 500)}/a-rather-long-file-name-${number}.txt`),
      text,
    );
  }
}

scenario('four worktrees switch at once for 25 rounds', (repo) => switchConcurrently(repo, 25));

scenario("a 1 GiB file is stashed and restored in under 200 MB of Node's memory", (repo) => {
  // Noise is slow to deflate. With this much, even the deflated file is over the limit.
  repo.run('head -c 268435456 /dev/urandom > big.bin; head -c 805306368 /dev/zero >> big.bin');
  repo.write(
    '../peak.cjs',
    'process.on("exit", () => console.log(process.resourceUsage().maxRSS))',
  );
  const before = repo.out('cksum big.bin');
  const peaks = ['feature', 'main'].map((branch) =>
    Number(
      repo.out(
        `node --require ../peak.cjs '${BIN}' ${branch}; test ${branch} = main -o ! -e big.bin`,
      ),
    ),
  );
  assert.is(repo.out('cksum big.bin'), before);
  assert.ok(Math.max(...peaks) * 1024 < 200e6, `peaks of ${peaks} KiB`);
});

scenario('50,000 changed paths round-trip', (repo) => {
  fill(repo, 'tracked', 30_000, 'old\n');
  repo.commit();
  fill(repo, 'tracked', 30_000, 'new\n');
  repo.run('git add tracked/1*');
  fill(repo, 'untracked', 20_000, 'new\n');
  const before = fingerprint(repo);
  repo.run('git sw feature');
  assert.is(repo.status, '');
  repo.run('git sw main');
  assert.ok(fingerprint(repo) === before);
});

scenario('more than 100,000 untracked files are refused, naming the folder', (repo) => {
  fill(repo, 'app/vendor', 100_001, '');
  shows(repo.exits(1, 'git sw feature').stderr, '100,001 untracked files', 'app/vendor/');
  assert.is(repo.branch, 'main');
});

run();
