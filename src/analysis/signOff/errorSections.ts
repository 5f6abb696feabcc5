// The report on how wrong a model is.
import { formatNumber, formatPercent, formatPoint, plural } from '../../config/wording';
import { MEASURE_MEANINGS, WEIGHTED_NORM } from '../../messages/measures';
import { describeShapeErrors } from '../../messages/shapes';
import { maximum } from '../../numerics/vector';
import { isDriven } from '../../rom/model';
import { measuredPoints, severity, type Solve } from '../../runs/evidence';
import { adviceOn, describeVerdict, whereMeasured } from '../../runs/verdictWords';
import type { Dossier } from './dossier';
import { figures, markup, paragraph, section, table, type Content } from './markup';
import { fieldsOf } from './parities';

/** An evaluation may have thousands. */
const LISTED_POINTS = 30;
const UNMEASURED = 'not measured';

const percent = (error?: number): string => (error === undefined ? UNMEASURED : formatPercent(error));

export function verdictSection({ verdict, warnings, record }: Dossier): Content {
  const [{ word, reason }, { measure, measured, estimated, refutations }] = [
    describeVerdict(verdict),
    verdict,
  ];
  const figure = (label: string, error?: number): Content =>
    markup`<div><dt>${label} ${measure} error</dt><dd>${percent(error)}</dd></div>`;
  return [
    markup`<p class="verdict" data-grade="${verdict.grade}"><strong>${word}:</strong> ${reason}</p>\n`,
    markup`<dl>${figure('Measured max', measured?.error)}${figure('Estimated max', estimated)}${figure('Baseline max', measured?.baselineError)}</dl>\n`,
    verdict.grade === 'poor' &&
      adviceOn({ ...verdict, refutations: [] }, record).map((advice) => paragraph(advice)),
    refutations.map(({ at, cause }) =>
      paragraph(`The optimum at ${formatPoint(at)} is refuted: ${cause}.`, 'warning'),
    ),
    warnings.map((warning) => paragraph(`Warning: ${warning}`, 'warning')),
    paragraph(`${MEASURE_MEANINGS[measure]} A model is good up to 1 %, and poor from 5 %.`, 'note'),
  ];
}

function describeParity({ compared, verdict }: Dossier): Content {
  if (compared === 0) return false;
  return verdict.measured
    ? `The plots have ${plural(compared, 'case')} that training did not see. A perfect model would lie on the line.`
    : `Nothing was measured apart from training, so the plots have ${plural(compared, 'training case')}. That flatters the model.`;
}

export function fieldsSection(dossier: Dossier): Content {
  const { verdict, model, record } = dossier;
  const { measure, measured, estimated } = verdict;
  const whole = {
    name: fieldsOf(model)
      .map(({ name }) => name)
      .join(', '),
    estimated,
    measured: measured?.error,
  };
  const rows = [...(verdict.fields.length > 0 ? verdict.fields : [whole]), ...verdict.results].map((one) => [
    one.name,
    percent(one.measured),
    one.estimated === undefined ? 'only for all together' : formatPercent(one.estimated),
  ]);
  return section(
    'Error of each field',
    table(['Field', `Measured max ${measure} error`, `Estimated max ${measure} error`], rows),
    record.isWeighted && paragraph(WEIGHTED_NORM, 'note'),
    record.shapeErrors && paragraph(describeShapeErrors(record.shapeErrors)),
    figures('fields'),
    paragraph(describeParity(dossier), 'note'),
  );
}

export function outputsSection(dossier: Dossier): Content {
  const { outputErrors, verdict } = dossier;
  if (outputErrors.length === 0) return false;
  const rows = outputErrors.map(({ name, span, estimated, measured, count, held }) => {
    const isKnown = span[0] <= span[1];
    return [
      name,
      isKnown ? [...new Set(span.map((value) => formatNumber(value, 5)))].join(' to ') : 'unknown',
      measured === undefined ? UNMEASURED : formatNumber(measured, 2),
      isKnown ? `± ${formatNumber(estimated, 2)}` : 'unknown',
      count > 0 && `${held} of ${count}`,
    ];
  });
  const header = [
    'Output',
    'Values',
    verdict.measured ? 'Measured max error' : 'Max error on training cases',
    'Estimated',
    'Range held',
  ];
  return section(
    'Error of each output',
    table(header, rows),
    figures('outputs'),
    paragraph(
      "Errors are in the output's own units, at the same cases as above. The estimate is the widest 90 % range there, which the bars show.",
      'note',
    ),
  );
}

export function worstSection({ verdict, drawings, pictured }: Dossier): Content {
  if (drawings.worst.length === 0) return false;
  const where = formatPoint(pictured);
  return section(
    'The worst case',
    paragraph(
      verdict.measured
        ? `The measured error is largest at ${where}: ${formatPercent(verdict.measured.error)}.`
        : `The other cases predict the one at ${where} worst. This model has seen it, and so does better here than at a new point.`,
    ),
    figures('worst'),
  );
}

function describeSolve({ purpose, place, refutation }: Solve): string {
  if (place === 'outside') return 'outside the ranges';
  if (purpose === 'optimum') return refutation ? 'refuted optimum' : 'optimum';
  return purpose === 'test case' ? purpose : 'solve';
}

export function baselineSection(dossier: Dossier): Content {
  const { verdict, model } = dossier;
  const { measured, measure } = verdict;
  const kind = isDriven(model)
    ? 'a linear state-space model'
    : 'a plain interpolation of the cases in their POD modes';
  const points = measuredPoints(dossier, measure)
    .filter(({ place }) => place !== 'sample')
    .sort((a, b) => severity(b.error) - severity(a.error) || 0);
  const wins = points.filter(({ error, baselineError }) => error < baselineError).length;
  const rows = points
    .slice(0, LISTED_POINTS)
    .map((one) => [
      formatPoint(one.parameters),
      describeSolve(one),
      percent(one.error),
      percent(one.baselineError),
    ]);
  return section(
    'Against the baseline',
    paragraph([
      `The baseline is ${kind}, fitted to the same cases. `,
      measured
        ? `Its largest error ${whereMeasured(measured)} is ${percent(measured.baselineError)}, and the model's is ${percent(measured.error)}. `
        : 'Neither has been measured on a case that it has not seen.',
      points.length > 0 &&
        (points.every((one) => one.error === one.baselineError)
          ? 'The two predict the same.'
          : `The model is the better at ${wins} of ${points.length}.`),
    ]),
    table(['Measured at', 'Kind', 'Model', 'Baseline'], rows),
    points.length > rows.length &&
      paragraph(
        `At the other ${points.length - rows.length} points, the model's error is at most ${percent(maximum(points.slice(rows.length).map(({ error }) => error)))}.`,
        'note',
      ),
  );
}
