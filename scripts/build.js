// Builds dist/: a launcher, a bundle for each entrance, and a file for each library, loaded only when it is needed.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build, transform } from 'esbuild';
import { writeNotices } from './notices.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = path.join(root, 'dist');
const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const filesIn = (folder) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .map((name) => `${folder}/${name.split(path.sep).join('/')}`)
    .filter((file) => fs.statSync(path.join(root, file)).isFile())
    .sort();

/** By the name that the source imports: the file in dist/vendor, and whether the source wants the default export. */
const VENDOR = new Map([
  ['execa', { file: 'execa', names: '{ execa }' }],
  ['cosmiconfig', { file: 'cosmiconfig', names: '{ cosmiconfig }' }],
  ['yaml', { file: 'yaml', names: '{ LineCounter, isNode, parse, parseDocument }' }],
  ['jsonc-parser', { file: 'jsonc-parser', names: '*' }],
  ['fastest-levenshtein', { file: 'levenshtein', names: '{ distance }' }],
  ['smol-toml', { file: 'toml', names: '{ parse }' }],
  ['semver', { file: 'semver', names: '{ satisfies, validRange }' }],
  ['picomatch', { file: 'picomatch' }],
  ['fuzzysort', { file: 'fuzzysort' }],
  ['string-width', { file: 'string-width' }],
  ['gitsw:texts', { file: 'texts', names: '{ texts }' }],
  ['gitsw:validator', { file: 'validator', names: '{ validate }' }],
  ['./prompt-elements.ts', { file: 'prompts', names: '*', from: './src/ui/prompt-elements.ts' }],
]);
/** cosmiconfig's own loaders, some of which run code. gitsw brings its own. */
const LEFT_OUT = /^(typescript|js-yaml|parse-json|import-fresh)$/;

const { code: schemaCode } = await transform(read('src/config/schema.ts'), {
  loader: 'ts',
  format: 'esm',
});
const { schema } = await import(`data:text/javascript,${encodeURIComponent(schemaCode)}`);
const ajv = new Ajv({ code: { source: true }, verbose: true, unicode: false, logger: false });
ajv.addSchema(schema, 'config');
const texts = Object.fromEntries(
  [...filesIn('hooks'), ...filesIn('templates')].map((file) => [
    file,
    read(file).replaceAll('\r\n', '\n'),
  ]),
);
const generated = {
  'gitsw:texts': `export const texts = () => (${JSON.stringify(texts)})`,
  'gitsw:validator': standaloneCode(ajv, { validate: 'config' }),
};
for (const [name, { file, names, from = name }] of VENDOR) {
  generated[`vendor:${file}`] = names
    ? `export ${names} from '${from}'`
    : `import library from '${from}'; module.exports = library`;
}

const virtualModules = {
  name: 'virtual modules',
  setup(builder) {
    builder.onResolve({ filter: /^(gitsw|vendor):/ }, ({ path: name }) => ({
      path: name,
      namespace: 'generated',
    }));
    builder.onResolve({ filter: LEFT_OUT }, ({ path: name }) => ({
      path: name,
      namespace: 'generated',
    }));
    builder.onLoad({ filter: /./, namespace: 'generated' }, ({ path: name }) => ({
      contents: generated[name] ?? `throw new Error('${name} is not part of gitsw')`,
      resolveDir: root,
    }));
  },
};
/**
 * esbuild copies every property of a built-in module for each file that imports it. These stand-ins
 * are made once, and load what most runs never use only when it is used.
 */
const lazily = (name) =>
  `export default new Proxy({}, { get: (_target, key) => require('${name}')[key] })`;
const lazyFunctions = (name, ...functions) =>
  functions
    .map((key) => `export const ${key} = (...args) => require('${name}').${key}(...args);`)
    .join('');
const STAND_INS = {
  'node:fs': "export default require('fs')",
  'node:path': "export default require('path')",
  'node:vm': "export default require('vm')",
  'node:os': lazily('os'),
  'node:tty': lazily('tty'),
  picocolors: lazily('picocolors/picocolors.js'),
  'gitsw:texts': lazyFunctions('./vendor/texts.cjs', 'texts'),
  'node:crypto': lazyFunctions('crypto', 'createHash'),
  'node:child_process': lazyFunctions('child_process', 'spawn', 'spawnSync', 'execFileSync'),
};
const standIns = {
  name: 'stand-ins',
  setup(builder) {
    builder.onResolve({ filter: /./ }, ({ path: name }) =>
      Object.hasOwn(STAND_INS, name) ? { path: name, namespace: 'stand-in' } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: 'stand-in' }, ({ path: name }) => ({
      contents: STAND_INS[name],
      resolveDir: root,
    }));
  },
};
const vendorFiles = {
  name: 'vendor files',
  setup(builder) {
    builder.onResolve({ filter: /^\.\/vendor\// }, () => ({ external: true }));
    builder.onResolve({ filter: /./ }, ({ path: name }) =>
      VENDOR.has(name)
        ? { path: `./vendor/${VENDOR.get(name).file}.cjs`, external: true }
        : undefined,
    );
  },
};

const sources = ['package.json', ...filesIn('src'), ...Object.keys(texts), 'scripts/build.js'];
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  mainFields: ['module', 'main'],
  // Node's loader of ES modules takes longer to start than `require`.
  supported: { 'dynamic-import': false },
  outExtension: { '.js': '.cjs' },
  metafile: true,
  logLevel: 'warning',
  define: {
    GITSW_VERSION: JSON.stringify(JSON.parse(read('package.json')).version),
    GITSW_BUILD: JSON.stringify(
      createHash('sha256').update(sources.map(read).join('\0')).digest('hex').slice(0, 10),
    ),
  },
};

fs.rmSync(dist, { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...common,
    entryPoints: { gitsw: 'src/launch.ts' },
    outdir: dist,
    target: 'node8',
    plugins: [standIns],
    banner: { js: '#!/usr/bin/env node' },
  }),
  build({
    ...common,
    entryPoints: { cli: 'src/cli/main.ts', hook: 'src/hooks/main.ts' },
    outdir: dist,
    plugins: [standIns, vendorFiles],
    minify: true,
    lineLimit: 500,
  }),
  build({
    ...common,
    entryPoints: Object.fromEntries(
      [...VENDOR.values()].map(({ file }) => [file, `vendor:${file}`]),
    ),
    outdir: path.join(dist, 'vendor'),
    plugins: [virtualModules],
    // prompts goes by the names of its classes.
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
  }),
]);
for (const file of ['cli.cjs', 'hook.cjs'].map((name) => path.join(dist, name))) {
  // The launcher compiles these as they are, and reads ASCII fastest. esbuild leaves regular expressions unescaped.
  const ascii = fs
    .readFileSync(file, 'utf8')
    .replace(
      /[\u0080-\uffff]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  fs.writeFileSync(file, `(function (module, require, __dirname) {${ascii}})`);
}
fs.chmodSync(path.join(dist, 'gitsw.cjs'), 0o755);
// Node would otherwise read the package.json above a copied runtime, which is the branch's, and stop at a broken one.
fs.writeFileSync(path.join(dist, 'package.json'), '{ "type": "commonjs" }\n');
fs.writeFileSync(path.join(dist, 'gitswrc.schema.json'), `${JSON.stringify(schema, null, 2)}\n`);
writeNotices(
  root,
  ['node_modules/ajv/', ...results.flatMap(({ metafile }) => Object.keys(metafile.inputs))],
  path.join(dist, 'THIRD-PARTY-NOTICES.md'),
);
