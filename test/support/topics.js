/** Shell functions for making branches and landing them, with gitsw's hooks off. */
const TOPICS = `
  export GITSW=0
  ci() { git add -A; git commit -q --allow-empty -m "\${1:-change}"; }
  topic() { git switch -qc "$1" \${2:-main}; echo 1 > "$1.txt"; ci; echo 2 >> "$1.txt"; ci; git switch -q main; }
  on() { git switch -q "$1"; eval "$2"; ci "work on $1"; git switch -q main; }
  merge() { git merge -q --no-ff --no-edit "$@"; }
  squash() { git merge -q --squash "$1"; ci "squash of $1"; }
  move_on() { echo more >> main.txt; ci; }
`;

export function withTopics(repo, script) {
  repo.run(TOPICS + script);
}

/** The reason for each branch that prune would delete. */
export function verdicts(repo) {
  const rows = JSON.parse(repo.out('gitsw prune --dry-run --json'));
  return Object.fromEntries(rows.map(({ branch, reason }) => [branch, reason]));
}

export function branchesOf(repo) {
  return repo.out("git for-each-ref --format='%(refname:lstrip=2)' refs/heads").split('\n');
}
