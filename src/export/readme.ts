// The page that goes with an export, for someone who has never seen the study.
import { formatNumber } from '../config/wording';
import { variablePlaces } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import { lastOf } from '../numerics/vector';
import { isDriven, type Model } from '../rom/model';
import { drivingInputsOf, parametersOf, unitsOf, type Exported, type Setting } from './exported';
import type { FmuVariable } from './fmu/modelDescription';
import type { OnnxModel } from './onnxModel';
import type { Port } from './onnxPrinter';

/** What the run knows of the model, each as a sentence. */
export interface Provenance {
  title: string;
  facts: string[];
}

/** A user's text, which Markdown must leave as it is. */
const plain = (text: string = ''): string =>
  text.replace(/\s+/g, ' ').replace(/[\\`*_{}[\]<>()#+!|&~$]/g, '\\$&');

function table(headers: string[], rows: (string | undefined)[][]): string[] {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  return rows.length > 0
    ? [
        [line(headers), line(headers.map(() => '---')), ...rows.map((cells) => line(cells.map(plain)))].join(
          '\n',
        ),
      ]
    : [];
}

function rangeOf({ min, max, values }: Partial<Setting>, first: number): string {
  if (values) return values.map((value, k) => `${first + k} = ${value}`).join(', ');
  return min === undefined || max === undefined ? '' : `${formatNumber(min)} to ${formatNumber(max)}`;
}

function aboutTime(model: Model): string {
  if (isSteady(model)) return 'It is steady.';
  if (!isDriven(model))
    return `It was trained on times from ${formatNumber(model.times[0])} to ${formatNumber(lastOf(model.times))}.`;
  return `It runs under any history of its inputs, and was trained at a step of ${[formatNumber(model.timeUnit), ...(model.surrogate.timeUnit ? [plain(model.surrogate.timeUnit)] : [])].join(' ')}.`;
}

const opening = (model: Model, { title, facts }: Provenance): string[] => [
  `# ${plain(title)}`,
  `A reduced-order model, exported from WgLaSDI. ${aboutTime(model)}`,
  facts.map((fact) => `- ${plain(fact)}`).join('\n'),
];

function pythonExample(model: Model): string {
  const pairs = (settings: Setting[], valueOf: (one: Setting) => string): string =>
    `{${settings.map((one) => `${JSON.stringify(one.name).replaceAll('`', '\\x60')}: ${valueOf(one)}`).join(', ')}}`;
  const middle = ({ min, max }: Setting): number => Number(((min + max) / 2).toPrecision(4));
  const point = pairs(parametersOf(model), (one) =>
    one.values ? `rom.categories[${JSON.stringify(one.name)}][0]` : String(middle(one)),
  );
  const history = `{"times": [0, ${Number((100 * model.timeUnit).toPrecision(6))}], "values": ${pairs(drivingInputsOf(model), (one) => `[${middle(one)}, ${middle(one)}]`)}}`;
  const asked = isDriven(model) ? 'point, inputs=history' : 'point';
  return [
    ...['```python', 'from rom import Rom', '', 'rom = Rom()', `point = ${point}`],
    ...(isDriven(model) ? [`history = ${history}`] : []),
    `fields = rom.fields(${asked})  # each variable by name`,
    `outputs = rom.outputs(${asked})`,
    `print(rom.assess(${asked}))  # the estimated error, and any warnings`,
    '```',
  ].join('\n');
}

export function folderReadme({ model, outputs }: Exported, provenance: Provenance, onnx?: OnnxModel): string {
  const settings = (all: Setting[]): (string | undefined)[][] =>
    all.map((one) => [one.name, one.units, rangeOf(one, 0)]);
  const ports = (side: string, all: Port[]): string[][] =>
    all.map(({ name, shape }) => [side, name, shape.join(' × ') || 'one number']);
  const ofOnnx = onnx && [
    '## ONNX',
    '`model.onnx` is the whole model, in double precision. It takes the parameters and the inputs in the order above, and a category by its number. Unlike Python, it does not warn outside the trained ranges.',
    ...table(['Side', 'Name', 'Shape'], [...ports('in', onnx.inputs), ...ports('out', onnx.outputs)]),
  ];
  const parts = [
    ...opening(model, provenance),
    ...table(['Parameter', 'Units', 'Trained on'], settings(parametersOf(model))),
    ...table(['Input', 'Units', 'Trained on'], settings(drivingInputsOf(model))),
    ...table(
      ['Variable', 'Units', 'Shape'],
      variablePlaces(model.layout).map(({ name, units, shape }) => [
        name,
        units,
        shape.join(' × ') || 'one number',
      ]),
    ),
    ...table(
      ['Output', 'Units', 'From', 'Note'],
      outputs.map((recipe) => [recipe.name, unitsOf(recipe), recipe.dimension, recipe.note]),
    ),
    '## Python',
    '`rom.py` and `model.npz` need NumPy alone. In this folder:',
    pythonExample(model),
    ...(ofOnnx ?? []),
  ];
  return `${parts.join('\n\n')}\n`;
}

export function fmuReadme(model: Model, provenance: Provenance, variables: FmuVariable[]): string {
  const rows = variables.map((one) => [
    one.name,
    one.causality,
    one.units,
    one.description ?? rangeOf(one, 1),
  ]);
  const parts = [
    ...opening(model, provenance),
    ...table(['Name', 'Role', 'Units', 'Trained range, or meaning'], rows),
    'This is an FMU for FMI 2.0 co-simulation. For a platform that `binaries` lacks, compile `sources/fmu.c` into a shared library, with any C99 compiler.',
  ];
  return `${parts.join('\n\n')}\n`;
}
