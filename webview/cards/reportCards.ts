// The cards that put the model to work: a sweep, an optimum and a calibration.
import type { Point, ReportAction } from '../../src/protocol/dashboardMessages';
import {
  formatChance,
  formatPercent,
  formatPoint,
  formatRange,
  parametersOnly,
  pointKey,
} from '../../src/protocol/shared';
import { button, Dropdown } from '../controls';
import { element, unbroken } from '../dom';
import { send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { ReportCard } from './reportCard';
import {
  fitFigures,
  histogramFigure,
  optimumFigures,
  outputProfileFigures,
  planeFigure,
  sensitivityFigure,
} from './reportFigures';
import {
  calibrationTable,
  describeMisfit,
  describeOptimum,
  describeSweep,
  numberFitTable,
  optimumTable,
  sweepTable,
  withSigns,
} from './reportTables';
import { textCard } from './textCards';

const actionButton = (text: string, action: ReportAction, description: string): HTMLElement =>
  button(text, 'secondary', () => send({ type: 'action', action }), `${text}: ${description}`);

/** Offers the three commands wherever a model can be run. */
export function questionsCard(store: Store): Section {
  const canAsk = (): boolean => !!store.view?.source;
  return textCard('Outputs', canAsk, () =>
    canAsk()
      ? [
          element(
            'p',
            'note',
            'An output is a number or a curve taken from the field. Write some under "outputs" in the config, or click a place in the explorer.',
          ),
          element(
            'div',
            'buttons',
            actionButton(
              'Sweep',
              'sweep',
              'how the outputs vary, and which parameter causes that, and the chance that a limit is broken',
            ),
            actionButton(
              'Optimise',
              'optimise',
              'where an output is least or greatest, or how two trade off',
            ),
            actionButton('Calibrate', 'calibrate', 'the parameters that best explain measurements'),
          ),
        ]
      : [],
  );
}

export function sweepCard(store: Store): Section {
  const card = new ReportCard(store, 'Sweep', 'sweep', (report) => {
    const parameters = Object.keys(report.outputs[0].total).length;
    card.root.style.setProperty('--bars', String(parameters));
    return {
      lead: [
        ...report.chances.map((one) => element('strong', 'headline', unbroken(withSigns(formatChance(one))))),
        describeSweep(report),
      ],
      tables: [sweepTable(report)],
      // A lone parameter causes all the variance.
      figures: parameters > 1 ? report.outputs.map(sensitivityFigure) : [],
      note:
        parameters > 1
          ? 'Sobol indices. A solid bar is what a parameter causes alone, and its pale end what it causes together with others.'
          : '',
      warnings: report.warnings,
    };
  });
  card.root.classList.add('sensitivity');
  return card;
}

export function acrossCard(store: Store): Section {
  const choice = new Dropdown('Output', () => card.render(), 'output');
  const card: ReportCard<'sweep'> = new ReportCard(
    store,
    'Output across the parameters',
    'sweep',
    ({ outputs, chances }, space) => {
      const name = choice.offer(outputs.map(({ output }) => [output, output]));
      const shown = outputs.find(({ output }) => output === name) ?? outputs[0];
      const { plane, through } = shown;
      const planes = plane.axes.length > 1 ? [plane] : [];
      const limits = chances.flatMap((one) =>
        one.limits.length === 1 && one.limits[0].name === name ? one.limits : [],
      );
      const notes = [
        planes.length > 0 &&
          `The ${shown.profiles.length > 2 ? 'map and the ' : ''}curves pass through ${formatPoint(through)}.`,
        "Shading is the 90 % range of the model's error. Dotted lines hold nine points of the sweep in ten.",
        limits.length > 0 && 'The greyed values break a limit.',
      ];
      return {
        figures: [
          ...planes.map((one) => planeFigure(space, one, name)),
          ...outputProfileFigures(space, shown),
          histogramFigure(shown, limits),
        ],
        planes: { through, all: planes },
        note: notes.filter(Boolean).join(' '),
      };
    },
  );
  card.root.classList.add('multiples', 'across');
  card.controls.append(choice.root);
  card.buttons.replaceChildren();
  return card;
}

export function optimumCard(store: Store, explore: (point: Point) => void): Section {
  const check = actionButton('Check by a solve', 'checkOptimum', 'run the solver once at the optimum');
  // Under a history, a solve's point also names that.
  const solveAt = (wanted?: Point): Point | undefined =>
    store.view?.solves.findLast(
      ({ parameters }) => wanted && pointKey(parametersOnly(parameters)) === pointKey(wanted),
    )?.parameters;
  const add = button('Add as sample', 'secondary', () =>
    send({
      type: 'action',
      action: 'addSamples',
      point: solveAt(store.view?.reports?.optimum?.report.parameters),
    }),
  );
  const card = new ReportCard(store, 'Optimum', 'optimum', (report, space) => {
    const [{ estimate, limits, parameters, planes }, [goal, place]] = [report, describeOptimum(report)];
    const outcome = report.solved && (report.isRefuted ? 'Refuted by a solve.' : 'Borne out by a solve.');
    add.hidden = !report.solved || !solveAt(parameters);
    check.hidden =
      !report.canCheck || !!report.solved || !!store.view?.reports?.optimum?.changed || !store.view?.source;
    return {
      lead: [
        ...(outcome ? [element('strong', 'headline', outcome)] : []),
        goal,
        element('strong', '', unbroken(place)),
        '.',
      ],
      tables: [optimumTable(report)],
      figures: optimumFigures(space, report),
      planes: { through: parameters, all: planes },
      note: `The star is the optimum${limits.length > 0 ? ', and the greyed part breaks a limit' : ''}. The estimated ${estimate.measure} error of the field there is ${formatRange(estimate)}${report.measuredError === undefined ? '' : `, and the solve measured ${formatPercent(report.measuredError)}`}.`,
      warnings: report.warnings,
    };
  });
  const show = (): void =>
    store.view?.reports?.optimum && explore(store.view.reports.optimum.report.parameters);
  card.buttons.prepend(button('Show in the explorer', 'secondary', show), check, add);
  return card;
}

export function calibrationCard(store: Store, explore: (point: Point) => void): Section {
  const card = new ReportCard(store, 'Calibration', 'calibration', (report) => {
    const figures = fitFigures(report);
    const isCase = report.fits.some(({ kind }) => kind === 'first mode');
    const ofCase = isCase ? " A whole field is fitted, but drawn only along the model's first mode." : '';
    return {
      lead: [unbroken(describeMisfit(report))],
      tables: [calibrationTable(report), numberFitTable(report)],
      figures,
      note: figures.length > 0 ? `Dots are measured, and lines are the fit.${ofCase}` : '',
      warnings: report.warnings,
    };
  });
  const show = (): void =>
    store.view?.reports?.calibration && explore(store.view.reports.calibration.report.point);
  card.root.classList.add('multiples', 'fits');
  card.buttons.prepend(button('Show in the explorer', 'secondary', show));
  return card;
}
