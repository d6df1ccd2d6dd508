// Loaded into gitsw with `node --require`. Logs to the file SPY each program started and each file loaded or read.
const childProcess = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const seen = { programs: [], files: [] };

function watch(owner, name, note) {
  const original = owner[name];
  owner[name] = (...args) => {
    note(...args);
    return original(...args);
  };
}

for (const name of ['spawn', 'spawnSync', 'execFileSync'])
  watch(childProcess, name, (program, [command]) =>
    seen.programs.push(`${path.basename(program)} ${command}`),
  );
watch(fs, 'readFileSync', (file) => seen.files.push(String(file)));
process.on('exit', () =>
  fs.writeFileSync(process.env.SPY, JSON.stringify({ ...seen, builtIn: process.moduleLoadList })),
);
