// Builds dist/: a launcher, a bundle for each entrance, and a file for each library,
// which is loaded only when it is needed.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build, transform } from 'esbuild';
import { writeNotices } from './build/notices.js';
import { standIns } from './build/stand-ins.js';
import { vendorEntries, vendorModules } from './build/vendor.js';

/** src/launch.ts loads these by name. */
const ENTRANCES = {
  cli: 'src/cli/main.ts',
  hook: 'src/hooks/main.ts',
  unchanged: 'src/cli/quick/unchanged.ts',
  checkpoint: 'src/cli/quick/checkpoint.ts',
  recent: 'src/cli/quick/recent.ts',
  quiet: 'src/hooks/quiet-switch.ts',
};

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = path.join(root, 'dist');
const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const filesIn = (folder) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .map((name) => `${folder}/${name.split(path.sep).join('/')}`)
    .filter((file) => fs.statSync(path.join(root, file)).isFile())
    .sort();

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

const sources = [
  'package.json',
  ...filesIn('src'),
  ...Object.keys(texts),
  'scripts/build.js',
  ...filesIn('scripts/build'),
];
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
  logOverride: { 'import-is-undefined': 'error' },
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
    entryPoints: ENTRANCES,
    outdir: dist,
    plugins: [standIns],
    minify: true,
    lineLimit: 500,
  }),
  build({
    ...common,
    entryPoints: vendorEntries,
    outdir: path.join(dist, 'vendor'),
    plugins: [vendorModules(generated)],
    // prompts goes by the names of its classes.
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
  }),
]).catch((error) => {
  // esbuild has printed its own errors, which a stack trace would only bury.
  if (!error.errors) throw error;
  process.exit(1);
});
for (const file of Object.keys(ENTRANCES).map((name) => path.join(dist, `${name}.cjs`))) {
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
