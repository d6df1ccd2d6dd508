import { type Config, loadConfig } from '../../config/config.ts';
import { KEYS } from '../../config/schema.ts';
import type { Repo } from '../../git/repo.ts';
import type { Diagnosis } from '../../ui/diagnosis.ts';

export async function checkConfig(repo: Repo): Promise<Diagnosis[]> {
  const config = await loadConfig(repo);
  const topic = 'config';
  const { problem, warnings } = config;
  const complaints = problem === undefined ? warnings : [problem, ...warnings];
  const fix = 'Correct it there. For the keys and their values: npx gitsw init -h';
  const settings = KEYS.map(
    (key) => `${key} = ${JSON.stringify(config[key])} (${config.sources[key]})`,
  );
  return [
    ...complaints.map((text) => ({ topic, text, fix })),
    ...settings.map((text) => ({ topic, text })),
    diagnoseTrust(config),
  ];
}

function diagnoseTrust({ powers, trusted }: Config): Diagnosis {
  const topic = 'trust';
  if (!powers) return { topic, text: 'the config asks to run nothing' };
  if (trusted) return { topic, text: "the config's commands are approved" };
  return {
    topic,
    text: "The config's commands are not approved, so they only ask.",
    fix: 'Read and approve them with: npx gitsw trust',
  };
}
