import { figuresAt, formatPercent, formatPoint, MEASURE_MEANINGS } from '../../src/protocol/shared';
import { button } from '../controls';
import { element } from '../dom';
import { pageKind, send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { CaseChoice } from './caseChoice';
import { FieldCard } from './fieldCard';
import { OutputStrip } from './outputsHere';
import { ParameterSliders } from './parameterSliders';

const HINT = 'Click a place for its curve over time, or to add an output there.';
const STEADY_HINT = 'Click a place for its value, or to add an output there.';

/** The predicted field under sliders for the parameters and time, with its estimated error. */
export class ExplorerCard implements Section {
  readonly root: HTMLElement;
  private readonly card: FieldCard;
  private readonly cases: CaseChoice;
  private readonly parameters: ParameterSliders;
  private readonly solve = button('Solve here', 'secondary', () => this.store.solveHere());
  private readonly meshName = element('p', 'mesh');
  private readonly openMesh = button(
    'Open mesh',
    'icon',
    () => this.store.fields.ask({ type: 'openMesh', point: this.store.point }),
    "Open mesh: predict on a new design's own mesh",
  );
  private readonly closeMesh = button('Close mesh', 'secondary', () =>
    this.store.fields.ask({ type: 'closeMesh', point: this.store.point }),
  );
  private readonly add = button(
    'Add as output',
    'icon',
    () => this.addOutput(),
    'Add as output: write this place into the config',
  );
  private readonly outputs: OutputStrip;

  constructor(private readonly store: Store) {
    this.card = new FieldCard(store, {
      title: 'Explorer',
      ranges: [
        ['automatic', 'automatic'],
        ['samples', 'all samples'],
        ['point', 'this point'],
        ['frame', 'this picture'],
      ],
      caption: (): string =>
        [store.fields.layout?.mesh?.name ?? [], formatPoint(store.point)].flat().join(': '),
    });
    [this.root, this.cases] = [this.card.root, new CaseChoice(store)];
    this.parameters = new ParameterSliders(store, 'fine steps');
    this.solve.title = 'Run the solver at this point, and measure the true error';
    this.card.controls.append(
      element('div', 'case', this.cases.root, this.solve, this.meshName, this.closeMesh),
      this.parameters.root,
    );
    this.outputs = new OutputStrip(store);
    this.card.figures.after(this.outputs.root);
    this.card.tools.append(this.openMesh);
    this.card.probeTools.prepend(this.add);
    const open = (): void => send({ type: 'action', action: 'openExplorer' });
    if (pageKind === 'dashboard') this.card.tools.append(button('Open in a tab', 'icon', open));
  }

  render(isStale: boolean = true): void {
    const { view, fields, details, isSolving } = this.store;
    this.root.hidden = !view || (!view.hasModel && pageKind === 'dashboard');
    if (!view) return this.card.show('', true);
    const { layout } = fields;
    this.cases.render();
    this.parameters.render(Object.keys(view.ranges), Object.keys(layout?.mesh?.fitted ?? {}));
    this.outputs.render();
    this.renderMesh();
    // A run that trains would overwrite the measurement.
    this.solve.hidden = !layout?.canSolve || !!layout.mesh || view.record.status !== 'finished';
    this.solve.textContent = isSolving ? 'Solving…' : 'Solve here';
    this.solve.toggleAttribute('disabled', isSolving || !!details?.measurement);
    this.renderErrors();
    const waiting = !view.hasModel
      ? 'This run has no model yet.'
      : view.source
        ? 'Loading the model…'
        : 'The explorer runs the model, which needs a trusted workspace.';
    this.card.show(layout ? (layout.times.length > 1 ? HINT : STEADY_HINT) : waiting, isStale);
  }

  private renderMesh(): void {
    const { mesh, takesMesh } = this.store.fields.layout ?? {};
    const fitted = Object.keys(mesh?.fitted ?? {}).join(', ');
    this.meshName.title = this.meshName.textContent = mesh
      ? `On ${mesh.name}${fitted && `, whose shape gives ${fitted}`}`
      : '';
    this.openMesh.hidden = !takesMesh;
    this.meshName.hidden = this.closeMesh.hidden = !mesh;
    this.add.hidden = !!mesh;
    this.cases.root.hidden ||= !!mesh;
  }

  private addOutput(): void {
    const place = this.card.probed;
    if (place) send({ type: 'action', action: 'addOutput', place: { ...place, point: this.store.point } });
  }

  private renderErrors(): void {
    const { view, point, details, fields } = this.store;
    if (!view) return;
    const [estimate, measured] = [
      fields.frame?.estimate,
      details?.measurement?.error ?? figuresAt(view, point).measured,
    ];
    const figure = (label: string, value: string, after: string = ''): HTMLElement =>
      element('p', '', `${label} `, element('strong', '', value), after);
    this.card.figures.title = MEASURE_MEANINGS[view.measure];
    this.card.figures.replaceChildren(
      ...(estimate
        ? [figure(`Estimated ${view.measure} error`, estimate.error, ` (${estimate.range})`)]
        : []),
      ...(measured === undefined || fields.frame?.isForecast || fields.layout?.mesh
        ? []
        : [figure('measured', formatPercent(measured))]),
    );
  }
}
