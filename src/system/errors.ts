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

  constructor() {
    super('Interrupted.');
  }
}

/** Whether the user, rather than a fault, ended the work. */
export function isCancellation(error: unknown): boolean {
  return error instanceof Aborted || error instanceof Interrupted;
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
