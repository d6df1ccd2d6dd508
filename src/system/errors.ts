/** An expected problem. The message says what failed, where the work is and what to type. */
export class Failure extends Error {
  readonly exitCode: number = 1;

  /** `hint` is shown on a line of its own. */
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export class UsageError extends Failure {
  override readonly exitCode: number = 2;
}

export class Aborted extends Failure {
  constructor(message: string = 'Aborted. Nothing was changed.') {
    super(message);
  }
}

export class Interrupted extends Failure {
  override readonly exitCode: number = 130;

  constructor(message: string = 'Interrupted.') {
    super(message);
  }
}

/** Whether the user, rather than a fault, ended the work. */
export function isCancellation(error: unknown): boolean {
  return error instanceof Aborted || error instanceof Interrupted;
}

/** Returns an expected problem, for the caller to deal with. Throws a cancellation or a bug onward. */
export function expectedOnly(error: unknown): Failure {
  if (error instanceof Failure && !isCancellation(error)) return error;
  throw error;
}

/** The same kind of cancellation, and so the same exit code, in other words. */
export function cancelledWith(cancellation: unknown, message: string): Failure {
  return cancellation instanceof Interrupted ? new Interrupted(message) : new Aborted(message);
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

/** The result of `work`, or undefined if it fails with one of the system's error `codes`. */
export function tolerating<T>(codes: string[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

/** The result of `work`, or undefined if it fails in any way. */
export function orNothing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
