// Fails if two files export the same name, so that a name means one thing and a search finds it.
//   node scripts/check-exports.js [folder]
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const [folder = 'src'] = process.argv.slice(2);
const files = fs
  .readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith('.ts') && !name.endsWith('.d.ts'))
  .map((name) => path.join(folder, name))
  .sort();
const program = ts.createProgram(files, { noResolve: true, noLib: true, types: [] });
const checker = program.getTypeChecker();

const filesByName = new Map();
for (const file of files) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  for (const { name } of module ? checker.getExportsOfModule(module) : [])
    filesByName.set(name, [...(filesByName.get(name) ?? []), file]);
}

for (const [name, exporters] of filesByName) {
  if (exporters.length === 1) continue;
  console.error(`'${name}' is exported by ${exporters.join(' and ')}. Rename all but one.`);
  process.exitCode = 1;
}
