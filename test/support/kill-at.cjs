// Loaded into gitsw with `node --require`. Kills it, and all that it has started, just before it
// a call such as `renameSync <from> <to>` that matches KILL_AT.
const fs = require('node:fs');

const pattern = new RegExp(process.env.KILL_AT);

for (const name of ['renameSync', 'linkSync']) {
  const original = fs[name];
  fs[name] = (...paths) => {
    if (pattern.test(`${name} ${paths.join(' ')}`)) process.kill(0, 'SIGKILL');
    return original(...paths);
  };
}
