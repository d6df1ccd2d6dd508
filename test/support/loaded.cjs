// Prints what Node would load for each dependency of the project in this folder, and for theirs in turn.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');

const read = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));
const manifests = fs
  .readdirSync('parts')
  .map((name) => path.resolve('parts', name, 'package.json'))
  .filter((file) => fs.existsSync(file));

function print(file, names, trail) {
  for (const name of names) {
    let found;
    try {
      found = createRequire(file).resolve(`${name}/package.json`);
    } catch {
      continue;
    }
    const { name: ownName, version, dependencies } = read(found);
    console.log(`${trail} > ${name} ${version}${ownName === name ? '' : ` is ${ownName}`}`);
    print(found, Object.keys(dependencies ?? {}), `${trail} > ${name}`);
  }
}

for (const file of [path.resolve('package.json'), ...manifests]) {
  const { name, dependencies, devDependencies, optionalDependencies } = read(file);
  print(file, Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies }), name);
}
// Some managers link every workspace at the top.
print(
  path.resolve('package.json'),
  manifests.map((file) => read(file).name),
  'top',
);
