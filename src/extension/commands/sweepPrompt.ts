// The settings of a sweep, as one list: Enter runs it, and any other row is edited first.
import * as vscode from 'vscode';
import type { SweepSettings } from '../../analysis/reports';
import { DISTRIBUTION_FORMS, parseDistribution } from '../../analysis/sweep/distributions';
import { MAX_SAMPLES, MIN_SAMPLES } from '../../analysis/sweep/sampleCounts';
import { formatValue } from '../../config/wording';
import type { ParameterRange, ParameterRanges } from '../../parameters/ranges';
import { withoutIcons, withoutLinks } from '../notify';
import { askForLimits, complaintOf } from './reportPrompts';

interface Row extends vscode.QuickPickItem {
  edit?(): Promise<Partial<SweepSettings> | undefined>;
}

const evenly = ({ min, max, values }: ParameterRange): string =>
  values ? 'each category alike' : `even from ${formatValue(min)} to ${formatValue(max)}`;

async function askForSamples(samples: number): Promise<Partial<SweepSettings> | undefined> {
  const typed = await vscode.window.showInputBox({
    ignoreFocusOut: true,
    title: 'Sweep',
    prompt: 'How many points should be spread over the parameters?',
    value: String(samples),
    validateInput: (text) =>
      /^\d+$/.test(text.trim()) && Number(text) >= MIN_SAMPLES && Number(text) <= MAX_SAMPLES
        ? undefined
        : `Enter a whole number from ${MIN_SAMPLES} to ${MAX_SAMPLES}.`,
  });
  return typed === undefined ? undefined : { samples: Number(typed) };
}

async function askForDistribution(
  name: string,
  span: ParameterRange,
  { [name]: own, ...others }: SweepSettings['distributions'],
): Promise<Partial<SweepSettings> | undefined> {
  const forms = span.values ? 'one category, or several with weights' : DISTRIBUTION_FORMS;
  const typed = await vscode.window.showInputBox({
    ignoreFocusOut: true,
    title: `How ${name} scatters`,
    prompt: withoutLinks(`Write ${forms}. Left empty, it is ${evenly(span)}.`),
    placeHolder: span.values
      ? `${span.values[0]}:3, ${span.values.at(-1)}:1`
      : `normal(${formatValue((span.min + span.max) / 2)}, ${formatValue((span.max - span.min) / 8, 2)})`,
    value: own,
    validateInput: (text) => text.trim() && complaintOf(() => parseDistribution(name, text, span)),
  });
  if (typed === undefined) return undefined;
  return { distributions: typed.trim() ? { ...others, [name]: typed.trim() } : others };
}

/** `names` are those that a limit may bound, the outputs first. */
export async function askForSweep(
  ranges: ParameterRanges,
  names: string[],
  settings: SweepSettings,
): Promise<SweepSettings | undefined> {
  const { samples, distributions, limits } = settings;
  const rows: Row[] = [
    { label: '$(play) Run the sweep' },
    { label: 'Points', description: String(samples), edit: () => askForSamples(samples) },
    {
      label: 'Limits',
      description: withoutIcons(limits.join('; ')) || 'none. Add one for the chance that it is broken.',
      edit: async (): ReturnType<NonNullable<Row['edit']>> => {
        const typed = await askForLimits('Sweep', names, limits);
        return typed && { limits: typed };
      },
    },
    { label: 'how each parameter scatters', kind: vscode.QuickPickItemKind.Separator },
    ...Object.entries(ranges).map(([name, span]) => ({
      label: withoutIcons(name),
      description: withoutIcons(Object.hasOwn(distributions, name) ? distributions[name] : evenly(span)),
      edit: (): ReturnType<typeof askForDistribution> => askForDistribution(name, span, distributions),
    })),
  ];
  const picked = await vscode.window.showQuickPick(rows, {
    ignoreFocusOut: true,
    title: 'Sweep',
    placeHolder: 'Press Enter to run it, or pick a setting to change',
  });
  if (!picked) return undefined;
  return picked.edit ? askForSweep(ranges, names, { ...settings, ...(await picked.edit()) }) : settings;
}
