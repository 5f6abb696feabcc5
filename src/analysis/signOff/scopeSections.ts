// The report on what a model is for, where it holds, what went into it, and how to make it again.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { version } from '../../../package.json';
import {
  formatDuration,
  formatNumber,
  formatPercent,
  formatPoint,
  formatValue,
  plural,
} from '../../config/wording';
import { variablePlaces } from '../../data/stateLayout';
import { isSteady } from '../../data/trajectory';
import { lastOf } from '../../numerics/vector';
import { parametersOnly, pointKey, START } from '../../parameters/ranges';
import { isDriven } from '../../rom/model';
import { hasShapes } from '../../rom/shape';
import { tableOf } from '../../runs/changedData';
import { CONFIG_FILE } from '../../runs/runFolder';
import type { Dossier } from './dossier';
import { facts, figures, markup, paragraph, section, table, type Content } from './markup';

const withUnits = ({ name, units }: { name: string; units?: string }): string =>
  units ? `${name} (${units})` : name;

function describeSource({ config }: Dossier): string {
  const { problem } = config;
  if (problem.type === 'data') return `the cases in ${problem.cases}`;
  if (problem.type === 'command') return `the solver "${problem.solve.join(' ')}"`;
  return problem.type === 'library' ? "a program's own solver" : `the built-in problem ${problem.type}`;
}

export function purposeSection(dossier: Dossier): Content {
  const { model, record, outputs } = dossier;
  const [variables, names] = [
    variablePlaces(model.layout).filter((one) => !one.isCoordinates),
    Object.keys(model.ranges),
  ];
  const given = [
    ...(names.length > 0 ? [names.join(', ')] : []),
    ...(isDriven(model) ? [`a history of ${model.surrogate.inputs.map(({ name }) => name).join(', ')}`] : []),
  ];
  const how = [
    isSteady(model) ? 'in the steady state' : 'over time',
    ...(hasShapes(model) ? ['on a shape that it also predicts'] : []),
  ];
  return section(
    'What it is for',
    paragraph(
      `It stands in for ${describeSource(dossier)}. It predicts ${variables.map(withUnits).join(', ')} ${how.join(', ')}${given.length > 0 ? `, from ${given.join(' and ')}` : ''}.`,
    ),
    facts([
      ['Model', record.model],
      ['Size', variables.map(({ name, size }) => `${name}: ${plural(size, 'value')}`).join(', ')],
      ...Object.entries(outputs).map(([name, output]): [string, Content] => [
        `Output ${name}`,
        Object.entries(output)
          .map(([key, value]) => `${key}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)
          .join(', '),
      ]),
    ]),
  );
}

export function validitySection({ model, record }: Dossier): Content {
  const span = (min: number, max: number): string => `${formatValue(min)} to ${formatValue(max)}`;
  const rows = [
    ...Object.entries(model.ranges).map(([name, { min, max, values, units }]) => [
      withUnits({ name, units }),
      'parameter',
      values?.join(', ') ?? span(min, max),
    ]),
    ...(isDriven(model)
      ? model.surrogate.inputs.map((input) => [withUnits(input), 'input', span(input.min, input.max)])
      : isSteady(model)
        ? []
        : [['time', plural(model.times.length, 'snapshot'), span(model.times[0], lastOf(model.times))]]),
  ];
  const remarks = (record.findings ?? []).filter(
    ({ code, parameters }) => !parameters && code !== 'poorModel',
  );
  return section(
    'Where it is valid',
    table(['', 'Kind', 'Range'], rows),
    paragraph(
      `Nothing is claimed outside these ranges${isDriven(model) ? `, nor under histories unlike those of the cases. The time step is ${formatNumber(model.timeUnit)}` : ''}.`,
    ),
    remarks.map(({ message }) => paragraph(`Note: ${message}`)),
    !isDriven(model) &&
      Object.keys(model.ranges).length > 0 && [
        figures('map'),
        paragraph(
          Object.keys(model.ranges).length > 2
            ? 'The error along each parameter, over the others: the worst is solid, and the mean dashed. Dots are measured.'
            : 'Circles are the samples, squares the test cases, diamonds later solves, and crosses failed ones.',
          'note',
        ),
      ],
  );
}

export function casesSection({ record }: Dossier): Content {
  const { samples, findings = [], failures = [] } = record;
  const used = new Set(samples.map(({ parameters }) => pointKey(parameters)));
  const ofCases = findings.flatMap(({ parameters, ...finding }) =>
    parameters ? { ...finding, parameters } : [],
  );
  const aside = [
    ...ofCases
      .filter(({ parameters }) => !used.has(pointKey(parameters)))
      .map((one) => [one.case ?? formatPoint(one.parameters), one.message]),
    ...failures.map(({ parameters, cause }) => [formatPoint(parameters), `The solve ${cause}.`]),
    ...(record.skipped?.map((name) => [name, 'The table of cases says "skip".']) ?? []),
  ];
  const rows = samples.map(({ parameters, case: name, leftOutError, isAdded, origin }, k) => [
    k + 1,
    name ??
      parameters[START] ??
      (isAdded ? 'added from a solve' : origin === 'greedy' ? 'picked' : 'first design'),
    Object.keys(parametersOnly(parameters)).length > 0 && formatPoint(parametersOnly(parameters)),
    leftOutError === undefined ? 'stays in' : formatPercent(leftOutError),
  ]);
  return section(
    'Cases',
    paragraph(
      `${plural(samples.length, 'case')} went in, and ${aside.length === 0 ? 'none was' : aside.length === 1 ? '1 was' : `${aside.length} were`} set aside.`,
    ),
    table(['Set aside', 'Why'], aside),
    ofCases
      .filter(({ parameters }) => used.has(pointKey(parameters)))
      .map(({ message }) => paragraph(message, 'warning')),
    table(['', 'Trained on', 'Parameters', 'Error when left out'], rows),
    paragraph(
      'That error is of a model trained without the case, so it is often above the errors of the final model. Cases at the corners stay in.',
      'note',
    ),
  );
}

export function reproductionSection({ run, record, config }: Dossier): Content {
  const hashOf = (name: string): Content =>
    markup`<code>${run.parseFile(name, (bytes) => createHash('sha256').update(bytes).digest('hex'))}</code>`;
  const { versions, grownFrom, inputs } = record;
  const command = `wglasdi train ${basename(record.configFile)}${grownFrom === undefined ? '' : ` --from ${grownFrom}`}`;
  const digests = [
    ...(record.table === undefined ? [] : [[`the lines of ${tableOf(config)}`, record.table]]),
    ...Object.entries(inputs),
  ];
  return section(
    'To reproduce it',
    facts([
      ['Command', markup`<code>${command}</code>, with the settings below`],
      [
        'Trained by',
        versions
          ? `WgLaSDI ${versions.wglasdi} on Node.js ${versions.node}`
          : 'an earlier version of WgLaSDI',
      ],
      ['Back end', record.backend],
      ['Seed', config.seed],
      ['Trained', `${record.created}, in ${formatDuration(record.seconds)}`],
      ['Run', `${record.id}, format ${record.format}`],
      ['Report by', `WgLaSDI ${version}`],
      ...['model.npz', 'baseline.npz', CONFIG_FILE].map((name): [string, Content] => [
        `SHA-256 of ${name}`,
        hashOf(name),
      ]),
    ]),
    table(
      ['Input', 'Digest'],
      digests.map(([name, digest]) => [name, markup`<code class="digest">${digest}</code>`]),
    ),
    digests.length > 0 &&
      paragraph(
        'The digest of a single file is its SHA-256. That of a series covers its names, its sizes and its last files.',
        'note',
      ),
    facts(
      Object.entries(config).map(([key, value]) => [
        key,
        value !== undefined && markup`<code>${JSON.stringify(value, null, 1).replace(/\n */g, ' ')}</code>`,
      ]),
    ),
  );
}
