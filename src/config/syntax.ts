import {
  type ParseError,
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { Failure, messageOf } from '../system/errors.ts';
import type { KeyPath } from './check.ts';

export interface Parsed {
  data: unknown;
  lineOf: (place: KeyPath) => number | undefined;
}

const MOST_ALIASES = 100;

/** Throws a Failure that names the file and the place. */
export async function parseConfigText(name: string, text: string): Promise<Parsed> {
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const undecoded = /^(?!\s*(#|\/\/)).*\ufffd/m.exec(text);
  if (undecoded)
    throw new Failure(
      `${name}:${lineAt(undecoded.index + undecoded[0].length)}: this line is not valid UTF-8. Save the file as UTF-8.`,
    );
  // A file with no extension is JSON if it opens like JSON, or with a comment that YAML does not have.
  const isJson =
    name.endsWith('.json') || (!/\.ya?ml$/.test(name) && /^\s*(\/[/*]|\{\s*["/}])/.test(text));
  try {
    return isJson ? parseJsonc(name, text, lineAt) : await parseYaml(name, text);
  } catch (error) {
    throw error instanceof Failure
      ? error
      : new Failure(
          `${name}: ${error instanceof RangeError ? 'it is nested too deeply' : messageOf(error)}.`,
        );
  }
}

function parseJsonc(name: string, text: string, lineAt: (offset: number) => number): Parsed {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) {
    const column = error.offset - text.lastIndexOf('\n', error.offset - 1);
    const what = printParseErrorCode(error.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw new Failure(
      `${name}:${lineAt(error.offset)}:${column}: ${what}. The file must be JSON, in which comments and trailing commas are allowed.`,
    );
  }
  return {
    data: tree && getNodeValue(tree),
    lineOf: (place) => {
      const node = tree && findNodeAtLocation(tree, place);
      return node && lineAt(node.offset);
    },
  };
}

async function parseYaml(name: string, text: string): Promise<Parsed> {
  const { LineCounter, isNode, parseDocument } = await import('yaml');
  const lineCounter = new LineCounter();
  const withoutTabs = text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', '  '));
  // Checking for repeated keys takes quadratic time.
  const document = parseDocument(withoutTabs, {
    lineCounter,
    prettyErrors: false,
    logLevel: 'error',
    uniqueKeys: text.length < 50_000,
  });
  const [error] = document.errors;
  if (error) {
    const { line, col } = lineCounter.linePos(error.pos[0]);
    throw new Failure(
      `${name}:${line}:${col}: ${error.message}. The file must be YAML${name.endsWith('rc') ? ' or JSON' : ''}.`,
    );
  }
  return {
    data: document.toJS({ maxAliasCount: MOST_ALIASES }),
    lineOf: (place) => {
      const node = document.getIn(place, true);
      return isNode(node) && node.range ? lineCounter.linePos(node.range[0]).line : undefined;
    },
  };
}
