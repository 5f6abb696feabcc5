import type { Command, Option } from 'commander';
import { program } from '../src/cli/program';

const code = (text: string): string => `\`${text}\``;

/** Commander's <name> as NAME, since Markdown would take the former for a tag. */
const plain = (usage: string): string => usage.replace(/<(.*?)>/g, (_, name: string) => name.toUpperCase());

const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`;

const optionsOf = (command: Command): Option[] => command.options.filter(({ hidden }) => !hidden);

function entry({ flags, description, argChoices }: Option): string {
  return `- ${code(argChoices ? flags.replace(/<.*>/, argChoices.join('|')) : plain(flags))}: ${description}`;
}

/** The generated part of docs/cli.md. An option that several commands have alike is described once. */
export function commandReference(): Record<string, string> {
  const all = program.commands.flatMap(optionsOf).map(entry);
  const shared = new Set(all.filter((line, k) => all.indexOf(line) < k));
  const commands = program.commands.map((command) => {
    const options = optionsOf(command);
    const operands = command.registeredArguments.map((one) => {
      const name = one.name().toUpperCase() + (one.variadic ? '…' : '');
      return one.required ? name : `[${name}]`;
    });
    const common = options.filter((option) => shared.has(entry(option))).map(({ long = '' }) => code(long));
    return [
      `## ${[command.name(), ...operands].join(' ')}`,
      sentence(command.description()) + (common.length > 0 ? ` Shared options: ${common.join(', ')}.` : ''),
      options
        .map(entry)
        .filter((line) => !shared.has(line))
        .join('\n'),
    ];
  });
  return {
    commands: [...commands.flat(), '## Shared options', [...shared].join('\n')].filter(Boolean).join('\n\n'),
  };
}
