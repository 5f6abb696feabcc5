// What the user is asked before a sweep, an optimisation or a calibration. Each gives undefined if they cancel.
// The prompts outlast the focus, which a dashboard may take back between two of them.
import * as vscode from 'vscode';
import { parseLimit } from '../../analysis/optimise/limits';
import type { Goal } from '../../analysis/optimise/optimise';
import { MAX_SAMPLES, MIN_SAMPLES, USUAL_SAMPLES } from '../../analysis/sweep/sampleCounts';
import { messageOf } from '../../config/inputError';
import type { OutputConfig, OutputConfigs } from '../../config/outputSchema';
import { suggest } from '../../config/suggestion';
import { withoutIcons, withoutLinks } from '../notify';

/** A comma may be a decimal one, so semicolons part the items. */
const listed = (text: string): string[] => text.split(';').flatMap((item) => item.trim() || []);

const OVER_SPACE = { max: 'greatest', min: 'least', mean: 'mean', integral: 'integral of' };

function describeUsual({ field, space = 'mean', time }: OutputConfig): string {
  const when = time === undefined ? '' : time === 'final' ? ' at the end' : ' at any time';
  return `The ${OVER_SPACE[space]} ${field}${when}`;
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

export async function askForSamples(): Promise<number | undefined> {
  const typed = await vscode.window.showInputBox({
    ignoreFocusOut: true,
    title: 'Sweep',
    prompt: 'How many points should be spread over the ranges?',
    value: String(USUAL_SAMPLES),
    validateInput: (text) =>
      /^\d+$/.test(text.trim()) && Number(text) >= MIN_SAMPLES && Number(text) <= MAX_SAMPLES
        ? undefined
        : `Enter a whole number from ${MIN_SAMPLES} to ${MAX_SAMPLES}.`,
  });
  return typed === undefined ? undefined : Number(typed);
}

function limitComplaint(text: string, names: string[]): string | undefined {
  try {
    const unknown = listed(text)
      .map(parseLimit)
      .find(({ name }) => !names.includes(name));
    return (
      unknown &&
      `"${unknown.name}" is no parameter, and no output that is a number. ${suggest(unknown.name, names)}`
    );
  } catch (error) {
    return messageOf(error).replace(', with quotes in a shell', '');
  }
}

/** `limits` are offered again, as they were typed the last time. */
export async function askForGoal(
  outputs: string[],
  parameters: string[],
  limits: string[] = [],
): Promise<Goal | undefined> {
  const names = [...new Set([...outputs, ...parameters])];
  const items = names.flatMap((name) => {
    const description = outputs.includes(name) ? undefined : 'a parameter, under limits on the outputs';
    return [
      { label: withoutIcons(`Minimise ${name}`), description, goal: { minimise: name } },
      { label: withoutIcons(`Maximise ${name}`), description, goal: { maximise: name } },
    ];
  });
  const picked = await vscode.window.showQuickPick(items, {
    ignoreFocusOut: true,
    title: 'Optimise',
    placeHolder: 'What is the goal?',
  });
  const typed =
    picked &&
    (await vscode.window.showInputBox({
      ignoreFocusOut: true,
      title: picked.label,
      prompt: 'Any limits, with semicolons between them. Leave this empty for none.',
      placeHolder: `${outputs[outputs.length - 1]} <= 900`,
      value: limits.join('; '),
      validateInput: (text) => withoutLinks(limitComplaint(text, names) ?? ''),
    }));
  return typed === undefined ? undefined : { ...picked?.goal, limits: listed(typed) };
}

export async function askForHistory(folder: string): Promise<string | undefined> {
  const files = await vscode.window.showOpenDialog({
    title: 'A history: a table with the times first, and a column for each input',
    openLabel: 'Use History',
    defaultUri: vscode.Uri.file(folder),
  });
  return files?.[0].fsPath;
}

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
