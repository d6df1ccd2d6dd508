import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { filesUnder } from './fingerprint.js';
import { assert, standardRepo } from './scenario.js';

const file = fc.constantFrom(
  'app.js',
  'differs.txt',
  'feature.txt',
  'lib',
  'lib/util.js',
  'lib/deep/new.js',
  'app.js/inner',
  'with space',
);
const BUSY = 'merging ';
const branch = fc.integer({ min: 1, max: 2 });
const edit = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(
      fc.constant('write'),
      file,
      fc.constantFrom('a\n', 'b\r\n', '', 'no newline'),
      fc.constantFrom(0o644, 0o755, 0o600),
    ),
  },
  { weight: 1, arbitrary: fc.tuple(fc.constant('link'), file) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('remove'), file) },
  {
    weight: 3,
    arbitrary: fc.tuple(
      fc.constant('git'),
      fc.constantFrom('add -A', 'add -N', 'rm -r --cached -f', 'reset -q'),
      file,
    ),
  },
  { weight: 1, arbitrary: fc.tuple(fc.constant('commit')) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('rename'), fc.nat(2)) },
);
const round = fc.tuple(
  fc.array(edit, { minLength: 1, maxLength: 6 }),
  fc.constantFrom('sw', 'switch', 'pause'),
  branch,
);

/** Random work and switches over three branches. The model is what each branch looked like when it was left. */
export function checkModel({ seed, numRuns, mostRounds = 4 }) {
  const template = standardRepo();
  try {
    template.run('git branch third; git config gitsw.stash always');
    fc.assert(
      fc.property(fc.array(round, { minLength: 1, maxLength: mostRounds }), (rounds) =>
        playInCopy(template, rounds),
      ),
      { seed, numRuns },
    );
  } finally {
    template.destroy();
  }
}

function playInCopy(template, rounds) {
  template.run('rm -rf ../copy; cp -Rp . ../copy; git -C ../copy update-index -q --refresh');
  play(template.at('../copy'), rounds);
}

function play(repo, rounds) {
  const names = ['main', 'feature', 'third'];
  const left = new Map();
  let [here, renames] = [0, 0];

  const switchTo = (there, wanted) => {
    const work = workOf(repo);
    // Plain git rightly brings untracked files along when they are all there is, and may refuse.
    const isPlain =
      wanted === 'switch' &&
      !isBusy(repo) &&
      !left.get(there)?.includes(BUSY) &&
      (work === '' || /^1 /m.test(work)) &&
      isCarriedWhole(repo, names[there]) &&
      repo.attempt(`git switch ${names[there]}`).code === 0;
    if (!isPlain) repo.run(`git sw --pause ${names[there]}`);
    left.set(here, work);
    here = there;
    assert.fixture(workOf(repo), left.get(there) ?? '');
    left.delete(there);
  };

  for (const [edits, how, step] of rounds) {
    if (how === 'pause') startOperation(repo);
    for (const [action, ...args] of edits) {
      if (action === 'git') repo.attempt(`git ${args[0]} -- '${args[1]}'`);
      else if (action === 'commit') repo.attempt('git commit -q -m change');
      else if (action === 'rename')
        repo.run(`git branch -m ${names[args[0]]} ${(names[args[0]] = `renamed-${++renames}`)}`);
      else changeFile(repo, action, ...args);
    }
    switchTo((here + step) % 3, how);
  }
  for (const [there, work] of [...left]) if (work !== '') switchTo(there, 'sw');
  assert.is(
    repo.stashes.length,
    [...left.values()].filter((work) => work && !work.includes(BUSY)).length,
  );
}

/** A merge that stops before its commit. Git starts one only if nothing is staged or in its way. */
function startOperation(repo) {
  if (
    isBusy(repo) ||
    repo.attempt('git diff --quiet HEAD -- && git diff --cached --quiet').code !== 0
  )
    return;
  repo.attempt('git merge --no-commit --no-ff $(git commit-tree -p HEAD -m side HEAD^{tree})');
}

function isBusy(repo) {
  return repo.has('.git/MERGE_HEAD');
}

/** The status, which has every index entry that differs, and the bytes and permissions of the files that it names. */
function workOf(repo) {
  const records = repo
    .out('git --no-optional-locks status --porcelain=v2 -uall --no-renames -z')
    .split('\0')
    .filter(Boolean);
  const names = records.map((record) =>
    record
      .split(' ')
      .slice(record[0] === '?' ? 1 : 8)
      .join(' '),
  );
  return [
    ...(isBusy(repo) ? [BUSY + repo.read('.git/MERGE_HEAD')] : []),
    ...records,
    ...filesUnder(repo.path).filter((line) => names.some((name) => line.startsWith(`${name} `))),
  ].join('\n');
}

/** Where a change touches a path that the switch rewrites, git itself absorbs or drops it before any hook runs. */
function isCarriedWhole(repo, target) {
  const tops = (command) =>
    repo
      .out(command)
      .split('\0')
      .filter(Boolean)
      .map((name) => name.split('/')[0]);
  const rewritten = tops(`git diff --name-only --no-renames -z HEAD ${target} --`);
  return !tops('git --no-optional-locks status --porcelain -uall --no-renames -z').some((name) =>
    rewritten.includes(name.slice(3)),
  );
}

function changeFile(repo, action, name, content, mode) {
  const parts = name.split('/');
  for (const folder of parts
    .slice(1)
    .map((_part, depth) => repo.file(parts.slice(0, depth + 1).join('/')))) {
    if (fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
      fs.unlinkSync(folder);
  }
  fs.rmSync(repo.file(name), { recursive: true, force: true });
  if (action === 'remove') return;
  fs.mkdirSync(path.dirname(repo.file(name)), { recursive: true });
  if (action === 'link') fs.symlinkSync('.gitignore', repo.file(name));
  else repo.write(name, content, mode);
}
