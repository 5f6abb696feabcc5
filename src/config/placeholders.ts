// A command is a list of arguments in which {NAME} stands for a parameter's value or a file.

/** The names in braces, once each, in order of appearance. Braces around anything but a name do not count. */
export function placeholdersIn(args: string[]): string[] {
  const matches = args.flatMap((arg) => [...arg.matchAll(/\{([\p{L}_][\p{L}\p{N}_]*)\}/gu)]);
  return [...new Set(matches.map(([, name]) => name))];
}

/** Replaces each {NAME} that has a value, and leaves other braces alone. Numbers read back exactly. */
export function fillPlaceholders(args: string[], values: Record<string, string | number>): string[] {
  return args.map((arg) =>
    arg.replace(/\{([^{}]+)\}/g, (whole, name: string) =>
      Object.hasOwn(values, name) ? String(values[name]) : whole,
    ),
  );
}
