import { evaluate } from '../analysis/evaluate';
import { inputNames } from '../config/problemSchema';
import { formatByField, formatPercent, formatPoint } from '../config/wording';
import { describeReference } from '../experiment/evaluation';
import { stringifyJson } from '../formats/json';
import { WEIGHTED_NORM } from '../messages/measures';
import { mean, minimumBy } from '../numerics/vector';
import { errorsByField, inMeasure } from '../runs/headline';
import { readEvidence } from '../runs/knownErrors';
import type { KnownErrors } from '../runs/pointFigures';
import type { Evaluation } from '../runs/records';
import { RunFolder } from '../runs/runFolder';
import { verdictOf } from '../runs/verdict';
import { verdictSentence } from '../runs/verdictWords';
import { interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { wholeNumber } from './readingOptions';
import { formatTable, printable } from './textTable';

/** With fewer points, chance alone often gives a perfect rank correlation. */
const FEWEST_RANKED = 5;

function describe(
  evaluation: Evaluation,

  { measure, byField }: Pick<KnownErrors, 'measure' | 'byField'>,
  isDriven: boolean,
): string {
  const { estimates } = evaluation;
  const [points, probes] = [evaluation.points, evaluation.probes].map((all) =>
    all.map((one) => inMeasure(measure, one)),
  );
  const line = (label: string, key: 'error' | 'baselineError'): string[] => {
    const worst = minimumBy(points, (point) => -point[key]);
    return [
      label,
      formatPercent(worst[key]),
      formatPercent(mean(points.map((point) => point[key]))),
      formatPoint(worst.parameters),
    ];
  };
  return [
    `Measured ${measure} error against ${describeReference(evaluation)}:`,
    formatTable(
      [
        ['', 'maximum', 'mean', 'worst at'],
        line('model', 'error'),
        line(isDriven ? 'baseline (linear)' : 'baseline (pod)', 'baselineError'),
      ],
      '  ',
    ),
    ...(byField ? [`By field, at most: ${formatByField(byField)}.`] : []),
    ...(measure === 'scaled' && evaluation.maxError !== evaluation.maxScaledError
      ? [`The paper's relative error is at most ${formatPercent(evaluation.maxError)}.`]
      : []),
    ...probes.map(
      ({ parameters, error, baselineError }) =>
        `Probe ${formatPoint(parameters)}: ${formatPercent(error)} (baseline ${formatPercent(baselineError)}).`,
    ),
    `The estimated range held it at ${Math.round(100 * estimates.coverage)} % of the points.${evaluation.points.length < FEWEST_RANKED || Number.isNaN(estimates.rankCorrelation) ? '' : ` Rank correlation with the indicator: ${estimates.rankCorrelation.toFixed(2)}.`}`,
  ].join('\n');
}

export async function evaluateCommand(
  path: string,
  { json, config, points }: { json?: boolean; config?: string; points?: string },
): Promise<void> {
  const run = new RunFolder(path);
  const options = {
    configPath: config,
    points: points === undefined ? undefined : wholeNumber('--points', points, 1),
  };
  const display = new ProgressDisplay();
  const [evaluation] = await evaluate([run], display.show, interruptibleRuntime(), options).finally(() =>
    display.close(),
  );
  const record = run.readRecord();
  const verdict = verdictOf({ ...readEvidence(run), evaluation });
  const { measure } = verdict;
  console.log(
    json
      ? stringifyJson({ ...evaluation, verdict }, 2)
      : printable(
          describe(
            evaluation,
            {
              measure,
              byField: errorsByField(measure, evaluation),
            },
            inputNames(run.readConfig().problem).length > 0,
          ),
        ),
  );
  if (json) return;
  if (record.isWeighted) console.log(WEIGHTED_NORM);
  console.log(printable(verdictSentence(verdict)));
}
