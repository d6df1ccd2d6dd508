// Control characters, and the marks that reorder text, would let a name redraw the terminal.
// eslint-disable-next-line no-control-regex
const UNSAFE = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const BETWEEN_SENTENCES = /(?<=\.) (?=[A-Z])/;
/** A command to paste runs to the end of its message, and may hold a full stop of its own. */
const START_OF_COMMAND = /: (?:git|gitsw|npx|cd|rm) /;

/** One line of text that a terminal shows instead of obeying. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** JSON with the characters that `printable` hides written as escapes, which JSON.stringify does only in part. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(UNSAFE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A word as it must be typed in a POSIX shell, for advice that is meant to be pasted. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  // toLocaleString would load Node's locale data, which takes longer than a few gits do.
  const digits = String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  return `${digits} ${count === 1 ? noun : plural}`;
}

export function someOf(items: readonly string[], most: number = 3): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

export function age(time: number): string {
  const minutes = Math.floor((Date.now() - time) / 60_000);
  const hours = Math.floor(minutes / 60);
  const days = Math.floor(hours / 24);
  if (minutes < 1) return 'just now';
  if (hours < 1) return `${minutes} min ago`;
  if (days < 1) return `${hours} ${hours === 1 ? 'hour' : 'hours'} ago`;
  return days === 1 ? 'yesterday' : `${days} days ago`;
}

/**
 * Breaks a message between its sentences, into as few lines as fit in `columns`, so that the
 * terminal does not cut a command in two. A sentence is never broken.
 */
export function breakIntoLines(message: string, columns: number): string[] {
  const lines: string[] = [];
  for (const sentence of message.split(BETWEEN_SENTENCES)) {
    const line = lines.at(-1);
    const joined = `${line} ${sentence}`;
    if (line !== undefined && (joined.length <= columns || START_OF_COMMAND.test(line))) {
      lines[lines.length - 1] = joined;
    } else {
      lines.push(sentence);
    }
  }
  return lines;
}

/** Whether `text` has all of `letters`, in their order though not side by side. */
export function hasInOrder(text: string, letters: string): boolean {
  let from = 0;
  for (const letter of letters) {
    from = text.indexOf(letter, from) + 1;
    if (from === 0) return false;
  }
  return true;
}
