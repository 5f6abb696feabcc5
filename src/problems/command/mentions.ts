// The names of files and modules in a script. Nothing is parsed or run, so one rule serves every language.

export interface Mentions {
  /** What could be the name or the path of a file or a folder. */
  paths: string[];
  /** What could be the name of a module, which lacks its extension. */
  modules: string[];
  /** What could be a program on the PATH. */
  programs: string[];
  /** The names of files that are written. */
  written: string[];
}

const SHELL = /\.(sh|bash|zsh|ksh|csh|ps1|bat|cmd|mk)$|^makefile$/i;
const SCRIPT = /\.(py|pyx|jl|r|m|[cm]?[jt]s|lua|rb|pl|pm|tcl|edp|idp|wls?)$/i;
const LIBRARY = /\.(so|dylib|dll|pyd|exe|jar|mex\w+)$/i;
const COMPILED_SOURCE = /\.(c|cc|cpp|cxx|cu|h|hpp|f|f90)$/i;

const WORD = /[\p{L}\p{N}_.+~:/\\-]+/gu;
const QUOTED = /"([^"\n]*)"|'([^'\n]*)'/g;
const COMMENT = /^[ \t]*(#(?!\s*include)|\/\/|%).*|[ \t]#[ \t].*/gm;
const DOCSTRING = /(?:^\s*|:[ \t]*\r?\n\s*)("""|''')[^]*?\1/g;
/** A statement that loads a module, up to the end of its line or its brackets. */
const IMPORT =
  /(?:(?:^|[;:])[ \t]*(?:import|from|using|use)\s|\b(?:require|import_module|__import__)\b|\bfrom(?=\s*["']))(?:[^\n(]|\([^)]*\))*/gm;
/** A file that is named in one of these ways is being written. */
const WRITING =
  /\b(?:write|appendFile|save|to_)\w*\([^,()\n]*|open\([^,\n]*,\s*(?:mode\s*=\s*)?["'][wax][bt+]*["']/gi;
const REDIRECTION = />>?[ \t]*["']?[^\s"';|&]+/g;

/** Whether a file of this name is one that a program can load by its stem. */
export const isModuleName = (name: string): boolean => SCRIPT.test(name) || LIBRARY.test(name);

/** `text` is missing for a file that is large or binary. */
export function isCode(name: string, text: string = ''): boolean {
  return SCRIPT.test(name) || SHELL.test(name) || COMPILED_SOURCE.test(name) || text.startsWith('#!');
}

const wordsIn = (text: string): string[] => text.match(WORD) ?? [];
const identifiersIn = (text: string): string[] => text.match(/[\p{L}_][\p{L}\p{N}_-]*/gu) ?? [];

const namesIn = (text: string, ...patterns: RegExp[]): string[] =>
  patterns
    .flatMap((pattern) => text.match(pattern) ?? [])
    .flatMap((part) => part.match(/[^\s"'/\\(,>]+/g) ?? []);

function mentionsInShell(whole: string): Mentions {
  const words = wordsIn(whole.replace(REDIRECTION, ' ').replace(WRITING, ' '));
  // As in python -m MODULE, or matlab -batch "FUNCTION(…)".
  const code = [...whole.matchAll(/\s-(?:m\s+(\S+)|(?:c|e|r|batch|-eval)\s+(.*))/g)];
  return {
    paths: words,
    modules: code.flatMap(([, module, line]) => identifiersIn(module ?? line)),
    programs: words,
    written: namesIn(whole, REDIRECTION, WRITING),
  };
}

/** An argument may be a path with spaces, or a line of any language. */
export function mentionsInCommand(command: string[]): Mentions {
  const found = mentionsInShell(command.join('\n').replace(/\{\w+\}/g, ' '));
  return { ...found, paths: [...command, ...found.paths] };
}

export function mentionsInFile(name: string, whole: string): Mentions {
  const uncommented = whole.replace(COMMENT, '').replace(DOCSTRING, '');
  if (SHELL.test(name) || /^#!.*sh\b/.test(whole)) return mentionsInShell(uncommented);
  const text = uncommented.replace(WRITING, ' ');
  if (!isCode(name, whole)) {
    const paths = wordsIn(text).filter((word) => /\.\p{L}/u.test(word));
    return { paths, modules: [], programs: [], written: [] };
  }
  const texts = [...text.matchAll(QUOTED)].map(([, double, single]) => double ?? single);
  // MATLAB has no imports: any name may be that of a file.
  const imports = /\.m$/i.test(name) ? text : (text.match(IMPORT) ?? []).join('\n');
  return {
    paths: [...texts, ...texts.flatMap(wordsIn)],
    modules: identifiersIn(imports),
    programs: texts.flatMap((one) => wordsIn(one).slice(0, 1)),
    written: namesIn(uncommented, WRITING),
  };
}
