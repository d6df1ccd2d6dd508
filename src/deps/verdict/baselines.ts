// What gitsw knows of each project's install that cannot be worked out again from the disk.
import * as v from 'valibot';
import { type Repo, worktreeData } from '../../git/repo.ts';
import { readStored, storedFormat, writeStoredIfPossible } from '../../system/stored-file.ts';

/** The lock file at the last known install. */
const INSTALL = v.object({
  hash: v.string(),
  /** The identity of the file that the manager wrote. Empty if there was none. */
  marker: v.string(),
  /** The mismatches that were still there right after the install. */
  residue: v.array(v.string()),
  /** The variables that may have made the manager leave something out. */
  variables: v.optional(v.string(), ''),
});

/** A digest of each key's value, by the file that has it. A digest keeps a token off the disk. */
const DIGESTS = v.record(v.string(), v.optional(v.record(v.string(), v.string())));

/** What else went into the last known install. */
const INPUTS = v.object({
  /** When the manager last left a trace. Another time means another install. */
  installedAt: v.number(),
  values: DIGESTS,
  /** The values at the last verdict, if they differed. A later install by hand most likely had them. */
  lastSeen: v.optional(DIGESTS),
  /** The time of the record in a tree from a shelf, on which the project's scripts have not run. */
  owesScriptsAt: v.optional(v.number()),
});

const PATCH = v.object({
  file: v.string(),
  text: v.string(),
  /** The folder that the patch's paths start from. */
  base: v.string(),
  /** The installs of the packages that the patch was for, as their versions or the time. */
  appliesTo: v.string(),
});

/** Where a package came from, for one whose version does not tell. */
const SOURCE = v.object({
  installed: v.string(),
  /** What the lock file asked for at the last look, and the package's folder at that time. */
  wanted: v.string(),
  identity: v.string(),
});

const ADDONS = v.object({
  /** The install in which addons were searched for, and the ABI of the Node that searched. */
  installedAt: v.number(),
  abi: v.string(),
  /** By each addon's path. One that loads in every Node has no `abi`. */
  files: v.record(v.string(), v.object({ identity: v.string(), abi: v.optional(v.string()) })),
});

/** What other branches have left in an install, which this branch's files cannot tell. */
const NOTES = v.partial(
  v.object({
    /** Folders outside the repository that a lock file asked to be linked. */
    links: v.array(v.string()),
    /** The linker that a settings file asked for. */
    layout: v.string(),
    /** Whether a variable such as NODE_ENV, and not the user's command, left the dev group out. */
    production: v.literal(true),
    patches: v.array(PATCH),
    /** By "name@version". */
    sources: v.record(v.string(), SOURCE),
    addons: ADDONS,
    /** The arguments for the uv extras and groups that are in use. */
    options: v.array(v.string()),
  }),
);

const BASELINE = v.object({
  ...NOTES.entries,
  installed: v.optional(INSTALL),
  inputs: v.optional(INPUTS),
  /** The hash of the lock file for which an install was last found to be due by its hash. */
  dueFor: v.optional(v.string()),
  /** Who has been told that the project was never installed. */
  told: v.optional(v.picklist(['log', 'terminal'])),
});

const FILE = 'installs.json';
/** A branch that pins 0.1.0 or 0.2.0 still rewrites this file, and would drop the newer fields. */
const EARLIER_FILE = 'dependencies.json';

/** By lock file. 0.1.0 mixed its verdicts in, which are passed over. */
const FORMAT = storedFormat({
  version: 1,
  schema: v.object({ projects: v.optional(v.record(v.string(), BASELINE), {}) }),
});

export type Baseline = v.InferOutput<typeof BASELINE>;
export type KnownInstall = v.InferOutput<typeof INSTALL>;
export type InstalledInputs = v.InferOutput<typeof INPUTS>;
export type Notes = v.InferOutput<typeof NOTES>;
export type NotedPatch = v.InferOutput<typeof PATCH>;
export type NotedSource = v.InferOutput<typeof SOURCE>;
export type NotedAddons = v.InferOutput<typeof ADDONS>;

export function readBaseline(repo: Repo, lockFile: string): Baseline {
  return readBaselines(repo)[lockFile] ?? {};
}

/** Replaces the fields that `change` has. */
export function amendBaseline(repo: Repo, lockFile: string, change: Baseline): void {
  const projects = readBaselines(repo);
  const before = projects[lockFile] ?? {};
  const after = { ...before, ...change };
  if (JSON.stringify(before) === JSON.stringify(after)) return;
  writeStoredIfPossible(worktreeData(repo, FILE), FORMAT, {
    projects: { ...projects, [lockFile]: after },
  });
}

function readBaselines(repo: Repo): Record<string, Baseline> {
  const read = (name: string): Record<string, Baseline> | undefined =>
    readStored(worktreeData(repo, name), FORMAT)?.projects;
  return read(FILE) ?? read(EARLIER_FILE) ?? {};
}
