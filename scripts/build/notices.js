import fs from 'node:fs';
import path from 'node:path';

/** Writes the licence of each package that one of the bundled `inputs` comes from. */
export function writeNotices(root, inputs, destination) {
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const sections = [...folders].sort().map((name) => {
    const folder = path.join(root, name);
    const manifest = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
    const licence = fs.readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${manifest.name} is bundled, but has no licence file`);
    return `## ${manifest.name} ${manifest.version}\n\n${fs.readFileSync(path.join(folder, licence), 'utf8').trim()}\n`;
  });
  fs.writeFileSync(
    destination,
    [
      '# Third-party notices\n\nThe files of this folder include the following packages.\n',
      ...sections,
    ].join('\n'),
  );
}
