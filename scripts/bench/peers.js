import { rootCertificates } from 'node:tls';
import { tool } from '../../test/support/tools.js';
import { addVisitedBranches, buildRepository, copyOf, withHook } from './repositories.js';
import { ms, printHeading, printRow, race, time } from './timing.js';

export const THERE_AND_BACK = ['git switch -q other', 'git switch -q main'];
export const SW_THERE_AND_BACK = ['git sw other', 'git sw main'];
export const STASH_THERE_AND_BACK = [
  'git stash push -qu',
  ...THERE_AND_BACK,
  'git stash pop -q --index',
];
export const FIVE_CHANGES =
  'for n in 1 2 3 4; do echo wip >> src/0/$n.js; done; git add src/0/1.js; echo new > src/0/new.js';

/** gitsw beside each peer, without and with NODE_EXTRA_CA_CERTS. */
export async function comparePeers(rounds) {
  const [small, large] = [buildRepository({ files: 1000 }), buildRepository({ files: 20_000 })];
  small.write('../empty.cjs', '');
  const ours = copyOf(small, 'gitsw', 'gitsw install');
  const emptyNode = withHook(small, 'empty-node', 'exec node ../empty.cjs');
  const yarnhook = withHook(small, 'yarnhook', `exec node '${tool('yarnhook/index.js')}'`);
  const [oursSmall, gitless] = [
    copyOf(small, 'gitsw-dirty', `gitsw install; ${FIVE_CHANGES}`),
    copyOf(small, 'gitless', FIVE_CHANGES),
  ];
  const oursLarge = copyOf(large, 'gitsw', `gitsw install; ${FIVE_CHANGES}`);
  large.run(FIVE_CHANGES);
  const visited = copyOf(small, 'visited', 'gitsw install');
  addVisitedBranches(visited, 1000);

  const inBisect = (repo) => () => {
    repo.run('git bisect start', { GITSW: '0' });
    const taken = time(repo, ['git checkout -q --detach other', 'git checkout -q main']) / 2;
    repo.run('git bisect reset', { GITSW: '0' });
    return taken;
  };
  const switching = (repo) => () => time(repo, THERE_AND_BACK) / 2;
  const running =
    (repo, ...commands) =>
    () =>
      time(repo, commands);
  const rows = [
    [
      'plain `git switch`, 1,000 files',
      switching(ours),
      {
        'a hook that starts an empty Node': switching(emptyNode),
        'a hook that runs yarnhook': switching(yarnhook),
      },
    ],
    [
      '`git checkout -- file`',
      running(ours, 'git checkout -- branch.txt'),
      {
        'that empty-Node hook': running(emptyNode, 'git checkout -- branch.txt'),
        'bare git': running(small, 'git checkout -- branch.txt'),
      },
    ],
    [
      'a checkout inside a bisect',
      inBisect(ours),
      { 'that empty-Node hook': inBisect(emptyNode), 'bare git': inBisect(small) },
    ],
    [
      '`git sw` away and back, 5 changed files of 20,000',
      running(oursLarge, ...SW_THERE_AND_BACK),
      {
        '`stash push -u`, two switches, `stash pop --index`': running(
          large,
          ...STASH_THERE_AND_BACK,
        ),
      },
    ],
    [
      'the same, of 1,000 files',
      running(oursSmall, ...SW_THERE_AND_BACK),
      { "Gitless's `gl switch`": running(gitless, 'gl switch other', 'gl switch main') },
    ],
    [
      '`git sw -r`, 1,000 visited branches',
      running(visited, 'git sw -r'),
      { 'an empty Node': running(small, 'node ../empty.cjs') },
    ],
  ];

  small.write('../certificates.pem', rootCertificates.join('\n'));
  printHeading(
    'Beside the peers',
    'Work',
    'gitsw',
    'Beside',
    'Peer',
    'Ratio',
    'Ratio with `NODE_EXTRA_CA_CERTS`',
  );
  for (const [work, own, peers] of rows) {
    const contenders = [own, ...Object.values(peers)];
    const plain = await race(rounds, contenders);
    for (const { sandbox } of [small, large])
      sandbox.env.NODE_EXTRA_CA_CERTS = small.file('../certificates.pem');
    const certified = await race(rounds, contenders);
    for (const { sandbox } of [small, large]) delete sandbox.env.NODE_EXTRA_CA_CERTS;
    const ratio = (medians, position) => `${(medians[0] / medians[position + 1]).toFixed(2)}x`;
    Object.keys(peers).forEach((peer, position) =>
      printRow(
        work,
        ms(plain[0]),
        peer,
        ms(plain[position + 1]),
        ratio(plain, position),
        ratio(certified, position),
      ),
    );
  }
}
