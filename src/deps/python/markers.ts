/** What a marker is asked about. */
export interface Interpreter {
  /** Such as 3.11.2. */
  version?: string;
  /** Such as CPython. */
  implementation?: string;
}

/** Undefined where it cannot be told without running Python. */
type Truth = boolean | undefined;

const TOKEN = /"[^"]*"|'[^']*'|[<>=!~]=*|not\s+in\b|[\w.]+|[()]/g;
const SYSTEMS: Record<string, string> = { linux: 'Linux', darwin: 'Darwin', win32: 'Windows' };
const MACHINES: Record<string, string> = {
  'linux x64': 'x86_64',
  'linux arm64': 'aarch64',
  'darwin x64': 'x86_64',
  'darwin arm64': 'arm64',
  'win32 x64': 'AMD64',
  'win32 arm64': 'ARM64',
};

/** Whether an environment marker (PEP 508) is known to hold. No marker always does. */
export function markerHolds(
  marker: string | undefined,
  interpreter: Interpreter,
  extras: string[] = [],
): boolean {
  if (!marker) return true;
  const tokens: string[] = marker.match(TOKEN) ?? [];
  const variables = variablesOf(interpreter);
  const valueOf = (token: string): string | undefined =>
    /^["']/.test(token) ? token.slice(1, -1) : variables[token];

  const term = (): Truth => {
    const left = tokens.shift() ?? '';
    if (left === '(') {
      const inner = either();
      tokens.shift();
      return inner;
    }
    const operator = tokens.shift() ?? '';
    const right = tokens.shift() ?? '';
    if (left === 'extra') return extras.includes(valueOf(right) ?? '') === (operator === '==');
    return compare(valueOf(left), operator, valueOf(right));
  };
  const series = (word: string, part: () => Truth): Truth[] => {
    const parts = [part()];
    while (tokens[0] === word) {
      tokens.shift();
      parts.push(part());
    }
    return parts;
  };
  // A marker has no "not", so what is unknown can count as false throughout.
  const both = (): Truth => series('and', term).every(Boolean);
  const either = (): Truth => series('or', both).some(Boolean);
  return either() === true;
}

/** Whether the interpreter meets one of Poetry's constraints, such as "^3.9" or ">=3.8,<3.11". */
export function pythonFits(constraint: string, { version }: Interpreter): boolean {
  return constraint.split(/\|\|?/).some((choice) =>
    [...choice.matchAll(/([<>=!~^]*)\s*([\d.*]+)/g)].every(([, operator = '', bound = '']) => {
      if (bound === '*') return true;
      const depth = operator === '^' ? 1 : 2;
      const series = `${bound.split('.').slice(0, depth).join('.')}.*`;
      if (operator === '^' || operator === '~') {
        return compare(version, '>=', bound) && compare(version, '==', series);
      }
      return operator === '' ? compare(version, '==', series) : compare(version, operator, bound);
    }),
  );
}

function variablesOf({ version, implementation }: Interpreter): Record<string, string | undefined> {
  return {
    python_version: version?.split('.').slice(0, 2).join('.'),
    python_full_version: version,
    implementation_version: implementation === 'CPython' ? version : undefined,
    implementation_name: implementation?.toLowerCase(),
    platform_python_implementation: implementation,
    os_name: process.platform === 'win32' ? 'nt' : 'posix',
    sys_platform: process.platform,
    platform_system: SYSTEMS[process.platform],
    platform_machine: MACHINES[`${process.platform} ${process.arch}`],
  };
}

function compare(left: string | undefined, operator: string, right: string | undefined): Truth {
  if (left === undefined || right === undefined) return undefined;
  if (operator === 'in') return right.includes(left);
  if (operator.startsWith('not')) return !right.includes(left);
  const areVersions = /^\d/.test(left) && /^\d/.test(right);
  const order = areVersions ? orderOf(left, right) : Number(left !== right);
  switch (operator) {
    case '==':
    case '===':
      return order === 0;
    case '!=':
      return order !== 0;
    case '~=':
      return order >= 0 && orderOf(left, right.replace(/\d+$/, '*')) === 0;
    default:
      if (!areVersions) return undefined;
      if (order === 0) return operator.endsWith('=');
      return operator.startsWith(order < 0 ? '<' : '>');
  }
}

/** A star matches all that follows. */
function orderOf(left: string, right: string): number {
  const ours = left.split('.');
  const theirs = right.split('.');
  for (let at = 0; at < Math.max(ours.length, theirs.length) && theirs[at] !== '*'; at++) {
    const difference = parseInt(ours[at] ?? '0') - parseInt(theirs[at] ?? '0');
    if (difference !== 0) return difference;
  }
  return 0;
}
