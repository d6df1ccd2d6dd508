// Loaded into gitsw with `node --require`. The file system fails as it does on Windows: a disk has no
// hard links, and a virus scanner holds up the first try at every rename and removal.
const fs = require('node:fs');

function failure(code) {
  return Object.assign(new Error(`${code}: as on Windows`), { code });
}

fs.linkSync = () => {
  throw failure('EISDIR');
};

for (const [name, code] of [
  ['renameSync', 'EPERM'],
  ['unlinkSync', 'EBUSY'],
]) {
  const original = fs[name];
  const tried = new Set();
  fs[name] = (file, ...rest) => {
    if (tried.has(String(file))) return original(file, ...rest);
    tried.add(String(file));
    throw failure(code);
  };
}
