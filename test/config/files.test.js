import fs from 'node:fs';
import { PACKAGE } from '../support/sandbox.js';
import { assert, lacks, run, scenario, shows } from '../support/scenario.js';

const JSON_TEXT =
  '{\n  "stash": "always",\n  "untracked": false,\n  "carry": ["*.env"],\n  "recentLimit": 3\n}\n';
const YAML_TEXT = 'stash: always\nuntracked: false\ncarry:\n  - "*.env"\nrecentLimit: 3\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

/** The effective values, without where they came from. */
const settings = (repo) =>
  [...repo.out('gitsw doctor').matchAll(/config: (.*) \(/g)].map(([, value]) => value);

scenario('files as people save them mean what clean ones do', (repo) => {
  repo.write('.gitswrc', JSON_TEXT);
  const clean = settings(repo);
  shows(
    clean.join('\n'),
    'stash = "always"',
    'untracked = false',
    'carry = ["*.env"]',
    'recentLimit = 3',
  );
  repo.run('rm .gitswrc');
  for (const [name, content] of [
    ['.gitswrc.json', `\ufeff${JSON_TEXT}`],
    ['.gitswrc', utf16(`\ufeff${JSON_TEXT}`)],
    ['.gitswrc.yml', utf16(YAML_TEXT).swap16()],
    ['.gitswrc.yaml', YAML_TEXT.replaceAll('\n', '\r\n').replace('  -', '\t-')],
    [
      '.gitswrc',
      '// ours\n{\n\t"stash": " Always ", /* why */\n\t"untracked": false, // note\n\t"carry": "*.env",\n\t"recentLimit": "3",\n}',
    ],
    [
      '.gitswrc',
      '# ours\nstash: true\nuntracked: no // note\ncarry: "*.env"\nrecentLimit: 3\nwatch:\n',
    ],
    ['.gitswrc', YAML_TEXT.replaceAll(' ', '\u00a0')],
    ['.gitswrc', JSON_TEXT.replaceAll(' ', '\u00a0')],
    ['.gitswrc.yml', YAML_TEXT.replaceAll(': ', '\u202f:\u3000').replace('3\n', '3\u00a0# few')],
    ['package.json', `\ufeff{"name": "x", "gitsw": ${JSON_TEXT}}`],
  ]) {
    repo.write(name, content);
    assert.equal(settings(repo), clean, `${name}: ${content}`);
    fs.rmSync(repo.file(name));
  }
});

scenario('a no-break space is a space between values, and itself inside one', (repo) => {
  repo.write('.gitswrc', 'carry:_["a:_b",_"c",_d_e]\n'.replaceAll('_', '\u00a0'));
  shows(repo.out('gitsw doctor').replaceAll('\u00a0', '_'), 'carry = ["a:_b","c","d_e"]');
});

scenario('an empty file and the starter file mean the defaults', (repo) => {
  const defaults = settings(repo);
  repo.run('gitsw init');
  assert.equal(settings(repo), defaults);
  shows(repo.exits(1, 'gitsw init').stderr, 'already');
  repo.write('.gitswrc', '');
  assert.equal(settings(repo), defaults);
});

scenario('the shipped schema describes every key', (repo) => {
  const { properties } = JSON.parse(fs.readFileSync(`${PACKAGE}/dist/gitswrc.schema.json`, 'utf8'));
  for (const key of settings(repo).map((line) => line.split(' ')[0]))
    assert.ok(properties[key].description, key);
});

scenario(
  'a broken config names the file, the place and what is allowed, and nothing changes',
  (repo) => {
    const bomb = `a: &a [x, x, x, x, x, x, x, x, x]\n${[...'bcdefghi'].map((name, at) => `${name}: &${name} [${`*${'abcdefgh'[at]}, `.repeat(9)}]`).join('\n')}`;
    for (const [content, message] of [
      [
        '{\n  "stash": "sometimes"\n}',
        '.gitswrc:2: stash must be one of ask, always, never, not "sometimes".',
      ],
      [
        'restore: ask\nrecentLimit: -1',
        '.gitswrc:2: recentLimit must be a whole number from 1, not -1.',
      ],
      ['watch:\n  - run: make', '.gitswrc:2: watch[0] needs "files".'],
      ['{\n  "stash": "ask"\n  "restore": "ask"\n}', '.gitswrc:3:3: comma expected.'],
      ['stash: [ask\nrestore: ask', /\.gitswrc:2:1: .*must be YAML or JSON/],
      ['```yaml\nstash: ask\n```', '.gitswrc:1: this line is a Markdown fence'],
      ['watch:\n  - files: a\n\trun: b', /\.gitswrc:3:.*Indent with spaces, not tabs/],
      ['[1]', 'must be an object with keys among stash'],
      [`#${' '.repeat(1 << 20)}`, 'larger than 1 MiB'],
      [bomb, /alias/i],
    ]) {
      repo.write('.gitswrc', content);
      const { stderr } = repo.exits(1, 'git sw feature');
      assert.match(stderr, /^error: .*\n$/);
      shows(stderr, message);
    }
    shows(
      repo.exits(1, 'rm .gitswrc; git -c gitsw.install=maybe sw feature').stderr,
      'git config gitsw.install: install must be one of',
    );
    assert.is(repo.branch, 'main');
  },
);

scenario('an unknown key warns with the nearest one, and the rest applies', (repo) => {
  repo.write('.gitswrc', { stash: 'never', recentlimit: 3 });
  shows(
    repo.run('git sw feature').stderr,
    'warning: .gitswrc:3: unknown key "recentlimit" is ignored. Did you mean "recentLimit"?',
  );
  assert.is(repo.status, '?? .gitswrc');
});

scenario(
  'with a config that cannot be read, hooks warn once and do nothing it might forbid',
  (repo) => {
    repo.run('echo x >> app.js; git sw feature; echo "{ broken" > .gitswrc');
    shows(repo.run('git switch main').stderr, 'warning: .gitswrc:');
    lacks(repo.run('git switch feature; git switch main').stderr, 'warning');
    assert.is(repo.status, '?? .gitswrc');
  },
);

scenario('a package.json in conflict is no broken config', (repo) => {
  repo.write(
    'package.json',
    '{\n<<<<<<< HEAD\n"devDependencies": {"gitsw": "1"}\n=======\n>>>>>>> x\n}',
  );
  lacks(repo.run('git sw feature').stderr, 'package.json');
});

run();
