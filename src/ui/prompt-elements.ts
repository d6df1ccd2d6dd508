// The classes behind prompts' own function, which cannot tell Esc from Ctrl-C or take a new kind of prompt.
export { default as ConfirmPrompt } from 'prompts/lib/elements/confirm.js';
export { default as BasePrompt } from 'prompts/lib/elements/prompt.js';
export { default as SelectPrompt } from 'prompts/lib/elements/select.js';
