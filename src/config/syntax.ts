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
/** A string in quotes, or a run of spaces of any kind. */
const QUOTED_OR_SPACES = /"(?:\\.|[^"\\\n])*"|'[^'\n]*'|[\t\p{Zs}]+/gu;
const AFTER_PUNCTUATION = /(^|[\n:,[{]|(^|\s)-)$/;
const BEFORE_PUNCTUATION = /^($|[\n:,\]}#]|\/[/*])/;
/** A file with no extension is JSON if it opens like JSON, or with a comment that YAML does not have. */
const OPENS_AS_JSON = /^\s*(\/[/*]|\{\s*["/}])/;

/** Throws a Failure that names the file and the place. */
export async function parseConfigText(name: string, text: string): Promise<Parsed> {
  const undecoded = /^(?!\s*(#|\/\/)).*\ufffd/m.exec(text);
  if (undecoded) {
    const line = lineAt(text, undecoded.index + undecoded[0].length);
    throw new Failure(`${name}:${line}: this line is not valid UTF-8. Save the file as UTF-8.`);
  }
  const fence = /^```/m.exec(text);
  if (fence) {
    const advice = 'this line is a Markdown fence. Keep only what stands between the fences.';
    throw new Failure(`${name}:${lineAt(text, fence.index)}: ${advice}`);
  }
  const isJson = name.endsWith('rc') ? OPENS_AS_JSON.test(text) : name.endsWith('.json');
  const plain = withPlainSpaces(text);
  try {
    return isJson ? parseJsonc(name, plain) : await parseYaml(name, plain);
  } catch (error) {
    if (error instanceof Failure) throw error;
    const reason = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error);
    throw new Failure(`${name}: ${reason}.`);
  }
}

/**
 * Text that is pasted from a web page, or typed with Option held down, has no-break spaces, which
 * neither syntax takes for spaces. One inside a value stays, since a file's name can hold one.
 */
function withPlainSpaces(text: string): string {
  return text.replace(QUOTED_OR_SPACES, (match: string, start: number) => {
    if (/^["']/.test(match)) return match;
    const end = start + match.length;
    const isBetweenValues =
      AFTER_PUNCTUATION.test(text.slice(Math.max(0, start - 2), start)) ||
      BEFORE_PUNCTUATION.test(text.slice(end, end + 2));
    return isBetweenValues ? match.replace(/\p{Zs}/gu, ' ') : match;
  });
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

function parseJsonc(name: string, text: string): Parsed {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) {
    const column = error.offset - text.lastIndexOf('\n', error.offset - 1);
    const what = printParseErrorCode(error.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const rule = 'The file must be JSON, in which comments and trailing commas are allowed.';
    throw new Failure(`${name}:${lineAt(text, error.offset)}:${column}: ${what}. ${rule}`);
  }
  return {
    data: tree && getNodeValue(tree),
    lineOf: (place) => {
      const node = tree && findNodeAtLocation(tree, place);
      return node && lineAt(text, node.offset);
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
    const hasTab = /^ *\t/.test(text.split('\n')[line - 1] ?? '');
    const syntaxes = name.endsWith('rc') ? 'YAML or JSON' : 'YAML';
    const advice = hasTab ? 'Indent with spaces, not tabs.' : `The file must be ${syntaxes}.`;
    throw new Failure(`${name}:${line}:${col}: ${error.message}. ${advice}`);
  }
  return {
    data: document.toJS({ maxAliasCount: MOST_ALIASES }),
    lineOf: (place) => {
      const node = document.getIn(place, true);
      return isNode(node) && node.range ? lineCounter.linePos(node.range[0]).line : undefined;
    },
  };
}
