import path from 'node:path';
import { build } from 'esbuild';
import { standIns } from '../../scripts/build/stand-ins.js';
import { PACKAGE, createSandbox } from '../support/sandbox.js';
import { assert, run, scenario, shows } from '../support/scenario.js';

const test = (name, body) => scenario(name, body, createSandbox);

function bundle(folder, source) {
  folder.write('main.ts', source);
  return build({
    absWorkingDir: folder.path,
    entryPoints: ['main.ts'],
    outfile: 'main.cjs',
    bundle: true,
    platform: 'node',
    plugins: [standIns],
    logLevel: 'silent',
  });
}

test("one of Node's modules is loaded when it is first used", async (folder) => {
  await bundle(
    folder,
    `import { gzipSync } from 'node:zlib';
     const isLoaded = () => process.moduleLoadList.includes('NativeModule zlib');
     console.log(isLoaded(), gzipSync('x').length > 0, isLoaded());`,
  );
  assert.is(folder.out('node main.cjs'), 'false true true');
});

test('a library without a stand-in fails the build, with the line to add', async (folder) => {
  const failure = await bundle(folder, "import pad from 'pad'; pad();").catch((error) => error);
  shows(String(failure), "['pad', { file: 'pad' }]", 'scripts/build/vendor.js');
});

test('a name that two files export fails the lint', (folder) => {
  folder.write('src/a.ts', 'export interface Plan {}\nexport const one = 1;');
  folder.write('src/deep/b.ts', 'class Plan {}\nexport { Plan };\nexport const two = 2;');
  const { stderr } = folder.exits(1, `node '${path.join(PACKAGE, 'scripts/check-exports.js')}'`);
  assert.match(stderr, /^'Plan' is exported by src.a\.ts and src.deep.b\.ts\. .*\n$/);
});

run();
