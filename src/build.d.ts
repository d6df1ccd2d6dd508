// What scripts/build.js supplies.
declare const GITSW_VERSION: string;
/** A hash of the source, which tells two builds of one version apart. */
declare const GITSW_BUILD: string;

/** The files of hooks/ and templates/, by their path in the package. */
declare module 'gitsw:texts' {
  export function texts(): Record<string, string>;
}

/** ajv's validator for the config schema, compiled ahead of time. */
declare module 'gitsw:validator' {
  import type { ValidateFunction } from 'ajv';

  export const validate: ValidateFunction;
}
