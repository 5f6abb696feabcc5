// Resolves the macros and directives of a dictionary, as the initial conditions that people write need. No code is run.
import { basename, dirname, join } from 'node:path';
import { inFile } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { memberPath } from '../series/memberFiles';
import { Conditionals } from './conditionals';
import { openFoamFile, PROCESSOR_FOLDER, storedPath, type FoamFile } from './foamFiles';
import { entryNamed, type Entry, type Token } from './foamParser';

/** `field` is the file in a time folder that, by way of `file`, includes another. */
function includedPath(field: string, file: string, { text }: Token): string {
  const [, anchor, folder = '', rest] =
    /^"?(\$\{?FOAM_CASE\}?|<case>|<(constant|system)>)?(.*?)"?$/s.exec(text) ?? [];
  const isInRegion = !/^(system|constant|[\d.e+-]+)$/.test(basename(dirname(field)));
  const domain = dirname(dirname(isInRegion ? dirname(field) : field));
  return anchor
    ? join(PROCESSOR_FOLDER.test(basename(domain)) ? dirname(domain) : domain, folder, rest)
    : memberPath(file, rest);
}

/** `#default key value;` counts only if there is no such key yet. */
function withoutInputMode(entry: Entry, earlier: Entry[]): Entry | undefined {
  const [first, ...rest] = entry.tokens;
  if (!/^#(default|warn|overwrite|merge)$/.test(entry.key) || rest.at(-1)?.text !== ';') return entry;
  const isProtected = /^#(default|warn)$/.test(entry.key) && entryNamed(earlier, first.text);
  return isProtected ? undefined : { key: first.text, tokens: rest.slice(0, -1) };
}

/** Follows #include, $name, #if and #default. Where a value needs code, its directive stays as text. */
export function expandedEntries({ path, parser }: FoamFile): Entry[] {
  let work = 0;
  const spend = (amount: number): void =>
    checkLimit((work += amount), 10 * LIMITS.variables, 'words from macros and included files');
  const expand = (entries: Entry[], file: string, scopes: Entry[][], depth: number): void => {
    checkLimit(depth, LIMITS.depth, 'dictionaries and included files inside one another');
    const own = scopes[0];
    const lookUp = (macro: string): Entry | undefined => {
      const [head, ...rest] = macro.replace(/^\$\{?[:!/.]*|\}$/g, '').split(/[./]/);
      const found = scopes.map((scope) => entryNamed(scope, head)).find(Boolean);
      return rest.reduce((entry, key) => entryNamed(entry?.entries, key), found);
    };
    const replace = (token: Token): Token[] => {
      const found = token.text.startsWith('$') ? lookUp(token.text)?.tokens : undefined;
      spend(found?.length ?? 0);
      return found ?? [token];
    };
    const conditionals = new Conditionals();
    for (const written of entries) {
      if (conditionals.follow(written, replace) || conditionals.isSkipping()) continue;
      const entry = withoutInputMode(written, own);
      if (!entry) continue;
      const [{ key, tokens }, count] = [entry, own.length];
      const included =
        /^#(include|includeIfPresent|sinclude)$/.test(key) &&
        tokens.length > 0 &&
        storedPath(includedPath(path, file, tokens[0]));
      const merged = key.startsWith('$') ? lookUp(key)?.entries : undefined;
      spend(included ? 1000 : (merged?.length ?? 1));
      if (included)
        expand(
          inFile(included, () => openFoamFile(included).parser.entries()),
          included,
          scopes,
          depth + 1,
        );
      else if (merged) for (const one of merged) own.push(one);
      else if (entry.entries) {
        const inner: Entry[] = [];
        expand(entry.entries, file, [inner, ...scopes], depth + 1);
        own.push({ ...entry, entries: inner });
      } else if (!key.startsWith('#')) own.push({ key, tokens: tokens.flatMap(replace) });
      const undecided = conditionals.undecided();
      if (undecided)
        for (let k = count; k < own.length; k++) own[k] = { ...own[k], tokens: [{ text: undecided, at: 0 }] };
    }
  };
  const result: Entry[] = [];
  inFile(path, () => expand(parser.entries(), path, [result], 0));
  return result;
}
