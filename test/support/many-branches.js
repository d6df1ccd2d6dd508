const KINDS = ['merged', 'squashed', 'rebased', 'open'];

/**
 * Adds tracking branches of two commits, a quarter each merged, squashed, rebased and open. Before
 * each, `main` gains `commitsBetween` commits of other work. Returns each branch's kind, by name.
 */
export function addFinishedBranches(repo, { count, commitsBetween }) {
  const stream = [];
  let marks = 0;
  const commit = (branch, parents, files) => {
    stream.push(
      `commit refs/heads/${branch}\nmark :${++marks}`,
      `committer Test <test@example.com> ${1_700_000_000 + marks} +0000\ndata <<.\nchange\n.`,
      ...parents.map((parent, position) => `${position === 0 ? 'from' : 'merge'} ${parent}`),
      ...files.map(([file, text]) => `M 100644 inline ${file}\ndata <<.\n${text}\n.`),
    );
    return `:${marks}`;
  };

  const kinds = {};
  let main = repo.out('git rev-parse main');
  for (let number = 0; number < count; number++) {
    const name = `topic/${number}`;
    const kind = (kinds[name] = KINDS[number % KINDS.length]);
    const first = [`topics/${number}/first.js`, `first ${number}`];
    const second = [`topics/${number}/second.js`, `second ${number}`];
    const tip = commit(name, [commit(name, [main], [first])], [second]);
    for (let other = 0; other < commitsBetween; other++)
      main = commit('main', [main], [[`other/${marks % 50}.js`, `other ${marks}`]]);
    if (kind === 'merged') main = commit('main', [main, tip], [first, second]);
    if (kind === 'squashed') main = commit('main', [main], [first, second]);
    if (kind === 'rebased') main = commit('main', [commit('main', [main], [first])], [second]);
  }
  repo.write('../stream', `${stream.join('\n')}\n`);
  repo.run('git fast-import --quiet < ../stream; git reset -q --hard');
  const tracking = Object.keys(kinds).map(
    (name) => `[branch "${name}"]\n\tremote = origin\n\tmerge = refs/heads/${name}\n`,
  );
  repo.write('.git/config', repo.read('.git/config') + tracking.join(''));
  return kinds;
}
