/** How often a command starts gitsw's hook, as each Node notes it. */
export function runsOfGitsw(repo, command, env) {
  repo.write('../starts', '');
  const note = `echo "$GITSW_ENTRANCE" >> '${repo.file('../starts')}'`;
  repo.write('../spy/node', `#!/bin/sh\n${note}\nexec '${process.execPath}' "$@"\n`, 0o755);
  repo.run(`PATH='${repo.file('../spy')}':$PATH; ${command}`, env);
  return repo.read('../starts').match(/^hook$/gm)?.length ?? 0;
}
