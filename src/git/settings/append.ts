// Adds keys to a config file as `git config --add` does. Git takes a process for each key, and the
// branches of one undo can have a thousand.
import fs from 'node:fs';
import type { ConfigEdit } from './edit.ts';

export type ConfigSetting = [key: string, value: string];

const ESCAPES: Record<string, string> = { '\n': '\\n', '\t': '\\t', '"': '\\"', '\\': '\\\\' };
/** The rest of a section as git writes one: a key to a line, with no comment or continued line. */
const PLAIN_KEYS = /^(?:\t\w.*[^\\\n]\n)*(?=\[|$)/;

/** Each key has the form `section.subsection.name`. */
export function addingSettings(settings: ConfigSetting[]): ConfigEdit {
  return (draft) => {
    let text = fs.readFileSync(draft, 'latin1').replace(/[^\n]$/, '$&\n');
    let newSections = '';
    for (const [heading, lines] of linesByHeading(settings)) {
      const end = endOfSection(text, heading);
      if (end === undefined) newSections += heading + lines;
      else text = text.slice(0, end) + lines + text.slice(end);
    }
    fs.writeFileSync(draft, text + newSections, 'latin1');
  };
}

/** The new lines of each section, with one character for each byte. */
function linesByHeading(settings: ConfigSetting[]): Map<string, string> {
  const sections = new Map<string, string>();
  for (const setting of settings) {
    const [key = '', value = ''] = setting.map((text) => Buffer.from(text).toString('latin1'));
    const [, section, subsection = '', name] = /^([^.]+)\.(.*)\.([^.]+)$/s.exec(key) ?? [];
    const heading = `[${section} "${subsection.replace(/["\\]/g, '\\$&')}"]\n`;
    sections.set(heading, `${sections.get(heading) ?? ''}\t${name} = ${formatValue(value)}\n`);
  }
  return sections;
}

/** Undefined unless the last section with this heading is plain. Git reads a repeated section too. */
function endOfSection(text: string, heading: string): number | undefined {
  const start = `\n${text}`.lastIndexOf(`\n${heading}`);
  const keys = start === -1 ? undefined : PLAIN_KEYS.exec(text.slice(start + heading.length))?.[0];
  return keys === undefined ? undefined : start + heading.length + keys.length;
}

/** Some tools read the config by pattern, so a value is quoted only where git would quote it. */
function formatValue(value: string): string {
  const escaped = value.replace(/[\n\t"\\]/g, (character) => ESCAPES[character] ?? character);
  return /^ | $|[;#\r]/.test(value) ? `"${escaped}"` : escaped;
}
