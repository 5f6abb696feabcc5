// What the user is asked before a sweep, an optimisation or a calibration. Each gives undefined if they cancel.
// The prompts outlast the focus, which a dashboard may take back between two of them.
import * as vscode from 'vscode';
import { parseLimit } from '../../analysis/optimise/limits';
import { messageOf } from '../../config/inputError';
import type { OutputConfig, OutputConfigs } from '../../config/outputSchema';
import { suggest } from '../../config/suggestion';
import { withoutIcons, withoutLinks } from '../notify';

/** A comma may be a decimal one, so semicolons part the items. */
const listed = (text: string): string[] => text.split(';').flatMap((item) => item.trim() || []);

const OVER_SPACE: Record<string, string> = {
  max: 'greatest',
  min: 'least',
  mean: 'mean',
  integral: 'integral of',
};

function describeUsual({ field, component, space = 'mean', time }: OutputConfig): string {
  const when = time === undefined ? '' : time === 'final' ? ' at the end' : ' at any time';
  return `The ${OVER_SPACE[space]} ${component === 'vonMises' ? 'von Mises value of ' : ''}${field}${when}`;
}

export async function askForOutput(
  offered: OutputConfigs,
): Promise<[name: string, output: OutputConfig] | undefined> {
  const items = Object.entries(offered).map((entry) => ({
    label: withoutIcons(describeUsual(entry[1])),
    description: entry[0],
    entry,
  }));
  const picked = await vscode.window.showQuickPick(items, {
    ignoreFocusOut: true,
    title: 'The config has no output that is a number',
    placeHolder: 'Pick one to add. That needs no new training.',
  });
  return picked?.entry;
}

/** Why a check of what is being typed throws, if it does. */
export function complaintOf(check: () => unknown): string | undefined {
  try {
    return void check();
  } catch (error) {
    return withoutLinks(messageOf(error).replace(', with quotes in a shell', ''));
  }
}

function checkLimits(text: string, names: string[]): void {
  for (const { name } of listed(text).map(parseLimit))
    if (!names.includes(name))
      throw new Error(`"${name}" is no parameter, and no output that is a number. ${suggest(name, names)}`);
}

/** `limits` are offered again, as they were the last time. */
export async function askForLimits(
  title: string,
  names: string[],
  limits: string[],
): Promise<string[] | undefined> {
  const typed = await vscode.window.showInputBox({
    ignoreFocusOut: true,
    title,
    prompt: 'Any limits, with semicolons between them. Leave this empty for none.',
    placeHolder: `${names[0]} <= 900`,
    value: limits.join('; '),
    validateInput: (text) => complaintOf(() => checkLimits(text, names)),
  });
  return typed === undefined ? undefined : listed(typed);
}

interface Aim extends vscode.QuickPickItem {
  name: string;
  sense: 'minimise' | 'maximise';
}

/** One goal, or two to trade off. */
export async function askForGoals(
  outputs: string[],
  parameters: string[],
  limits: string[],
): Promise<Record<Aim['sense'] | 'limits', string[]> | undefined> {
  const names = [...new Set([...outputs, ...parameters])];
  const aims = names.flatMap((name): Aim[] => {
    const description = outputs.includes(name) ? undefined : 'a parameter';
    return [
      { label: withoutIcons(`Minimise ${name}`), description, name, sense: 'minimise' },
      { label: withoutIcons(`Maximise ${name}`), description, name, sense: 'maximise' },
    ];
  });
  const pick = <Item extends vscode.QuickPickItem>(
    items: Item[],
    placeHolder: string,
  ): Thenable<Item | undefined> =>
    vscode.window.showQuickPick(items, { ignoreFocusOut: true, title: 'Optimise', placeHolder });
  const both = { label: '$(arrow-swap) Trade off two goals', description: 'the Pareto front' };
  const picked = await pick(
    [...aims.slice(0, 2 * outputs.length), both, ...aims.slice(2 * outputs.length)],
    'What is the goal?',
  );
  const first = picked === both ? await pick(aims, 'What is the first goal?') : (picked as Aim | undefined);
  if (!first) return undefined;
  const others = aims.filter(({ name }) => name !== first.name);
  const second = picked === both ? await pick(others, 'What is the second goal?') : first;
  if (!second) return undefined;
  const chosen = [...new Set([first, second])];
  const title = chosen.map(({ label }) => label).join(' and ');
  const [typed, namesTo] = [
    await askForLimits(title, names, limits),
    (wanted: Aim['sense']): string[] => chosen.flatMap(({ name, sense }) => (sense === wanted ? name : [])),
  ];
  return typed && { minimise: namesTo('minimise'), maximise: namesTo('maximise'), limits: typed };
}

async function askForFile(folder: string, title: string, openLabel: string): Promise<string | undefined> {
  const files = await vscode.window.showOpenDialog({ title, openLabel, defaultUri: vscode.Uri.file(folder) });
  return files?.[0].fsPath;
}

export const askForHistory = (folder: string): Promise<string | undefined> =>
  askForFile(folder, 'A history: a table with the times first, and a column for each input', 'Use History');

export const askForMesh = (folder: string): Promise<string | undefined> =>
  askForFile(folder, "A new design's mesh, in any solver's format", 'Predict on It');

export async function askForMeasurements(
  folder: string,
): Promise<{ paths: string[]; noise: string[] } | undefined> {
  const files = await vscode.window.showOpenDialog({
    title: 'Measurements: a table of sensors, or a case',
    openLabel: 'Calibrate',
    canSelectMany: true,
    defaultUri: vscode.Uri.file(folder),
  });
  if (!files) return undefined;
  const typed = await vscode.window.showInputBox({
    ignoreFocusOut: true,
    title: 'Calibrate',
    prompt: 'The deviation of the noise, if you know it. Leave this empty to take it from the data.',
    placeHolder: '0.5, or 2%, or NAME=0.5; NAME=0.1',
  });
  return typed === undefined ? undefined : { paths: files.map(({ fsPath }) => fsPath), noise: listed(typed) };
}
