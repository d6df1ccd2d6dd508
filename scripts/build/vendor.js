// The libraries that gitsw ships. Each is a file in dist/vendor, so that a run loads only those it uses.

/**
 * By the name that the source imports. A library's file has all of its named exports,
 * or with `isDefault` its default export.
 */
export const VENDOR = new Map([
  ['execa', { file: 'execa' }],
  ['cosmiconfig', { file: 'cosmiconfig' }],
  ['yaml', { file: 'yaml' }],
  ['jsonc-parser', { file: 'jsonc-parser' }],
  ['fastest-levenshtein', { file: 'levenshtein' }],
  ['smol-toml', { file: 'toml' }],
  ['semver', { file: 'semver' }],
  ['picomatch', { file: 'picomatch', isDefault: true }],
  ['ignore', { file: 'ignore', isDefault: true }],
  ['fuzzysort', { file: 'fuzzysort', isDefault: true }],
  ['string-width', { file: 'string-width', isDefault: true }],
  ['gitsw:texts', { file: 'texts' }],
  ['gitsw:validator', { file: 'validator' }],
  ['./prompt-elements.ts', { file: 'prompts', from: './src/ui/questions/prompt-elements.ts' }],
]);

/** cosmiconfig's own loaders, some of which run code. gitsw brings its own. */
const LEFT_OUT = /^(typescript|js-yaml|parse-json|import-fresh)$/;

export const vendorEntries = Object.fromEntries(
  [...VENDOR].map(([name, { file }]) => [file, `vendor:${name}`]),
);

/** The esbuild plugin for dist/vendor. `generated` has the code of each `gitsw:` module. */
export function vendorModules(generated) {
  function contentsOf(name) {
    if (name.startsWith('vendor:')) return entryOf(name.slice('vendor:'.length));
    return generated[name] ?? `throw new Error('${name} is not part of gitsw')`;
  }
  return {
    name: 'vendor modules',
    setup(builder) {
      for (const filter of [/^(gitsw|vendor):/, LEFT_OUT])
        builder.onResolve({ filter }, ({ path }) => ({ path, namespace: 'generated' }));
      builder.onLoad({ filter: /./, namespace: 'generated' }, ({ path }) => ({
        contents: contentsOf(path),
        resolveDir: builder.initialOptions.absWorkingDir,
      }));
    },
  };
}

function entryOf(name) {
  const { isDefault, from = name } = VENDOR.get(name);
  if (isDefault) return `import library from '${from}'; module.exports = library`;
  return `export * from '${from}'`;
}
