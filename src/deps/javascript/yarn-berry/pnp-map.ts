import { oncePerKey } from '../../../system/once.ts';
import { splitName } from '../../verdict/comparison.ts';
import type { Found, Tree } from '../lock.ts';
import { workspaceIn } from './lock.ts';
import { withoutVirtual } from './record.ts';

const HEADING = /^ {4,6}\["([^"\n]+)", ([[{])\\?\r?$/gm;
const NEXT_ENTRY = /\n {6}\}\]/g;

/** The Plug'n'Play map. It is code, and so is only read as text. A place in it is a locator. */
export class PnpMap implements Tree {
  /** Where each locator's entry starts. */
  private readonly starts = new Map<string, number>();
  private readonly workspaces = new Map<string, string>();

  constructor(
    private readonly text: string,
    private readonly versionOf: (locator: string) => string,
  ) {
    let name = '';
    for (const match of text.matchAll(HEADING)) {
      const key = match[1] ?? '';
      if (match[2] === '[') {
        name = key;
        continue;
      }
      this.starts.set(`${name}@${key}`, match.index);
      const folder = workspaceIn(`${name}@${key}`);
      if (folder !== undefined) this.workspaces.set(folder, `${name}@${key}`);
    }
  }

  locators(): Set<string> {
    return new Set([...this.starts.keys()].map(withoutVirtual));
  }

  placeOf(folder: string): string {
    return this.workspaces.get(folder) ?? folder;
  }

  find(place: string, name: string): Found | undefined {
    const locator = this.dependenciesOf(place).get(name);
    if (locator === undefined) return undefined;
    const real = withoutVirtual(locator);
    return {
      place: locator,
      name: splitName(real)[0],
      version: this.versionOf(real),
      target: workspaceIn(real),
    };
  }

  private readonly dependenciesOf = oncePerKey((locator: string): Map<string, string> => {
    const start = this.starts.get(locator) ?? this.text.length;
    NEXT_ENTRY.lastIndex = start;
    const entry = this.text.slice(start, NEXT_ENTRY.exec(this.text)?.index);
    // An alias gives the real name before the reference.
    const pairs = entry.matchAll(/\["([^"]+)", (?:\[[\\\s]*"([^"]+)",[\\\s]*)?"([^"]+)"/g);
    return new Map(
      [...pairs].map(([, name = '', real, reference]) => [name, `${real ?? name}@${reference}`]),
    );
  });
}
