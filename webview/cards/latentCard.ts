import type { Trajectories } from '../../src/protocol/dashboardMessages';
import { formatPoint } from '../../src/protocol/shared';
import { Dropdown } from '../controls';
import { element } from '../dom';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { LATENT_VIEWS, latentFigure } from './curveFigures';

/** The encoder's latent trajectories against those of the identified ODE (DI), with its equations. */
export class LatentCard implements Section {
  private readonly card = new Card('Latent trajectories');
  readonly root = this.card.root;
  private readonly sample = new Dropdown('At', (index) => this.selectSample(Number(index)));
  private readonly kind = new Dropdown('As', () => this.render(), 'latent view');
  private readonly plane = ['Across', 'Up'].map(
    (label) => new Dropdown(label, () => this.render(), `phase ${label}`),
  );
  private readonly equations = element('pre', 'equations');

  constructor(private readonly store: Store) {
    this.card.controls.append(this.sample.root, this.kind.root, ...this.plane.map(({ root }) => root));
    this.card.footer.append(
      element('details', '', element('summary', '', 'Identified equations'), this.equations),
    );
    this.equations.tabIndex = 0;
  }

  render(): void {
    const { view, details, sampleIndex, point, layout, failure } = this.store;
    this.root.hidden = !view?.latent;
    if (!view?.latent) return;
    const samples = view.record.samples.map(({ parameters }, k): [string, string] => [
      String(k),
      `${k + 1}. ${formatPoint(parameters)}`,
    ]);
    this.sample.offer(
      sampleIndex < 0 ? [['-1', formatPoint(point)], ...samples] : samples,
      String(sampleIndex),
    );

    const own = sampleIndex < 0 ? undefined : view.latent.samples.at(sampleIndex);
    // While a slider moves, the last curves stay, dimmed, so that the page does not jump.
    this.root.classList.toggle('outdated', !own && !details);
    if (own) this.draw(view.latent.times, own, '');
    else if (details?.latent) {
      const note = details.latent.trajectories.encoder
        ? 'The encoder reads the noise-free solution here.'
        : layout?.canSolve
          ? '"Solve here" adds the encoder\'s trajectories.'
          : "Choose a sample to add the encoder's trajectories.";
      this.draw(details.latent.times, details.latent.trajectories, note);
    } else if (!view.canExplore || !layout || failure) {
      this.card.footer.hidden = true;
      const reason =
        sampleIndex < 0
          ? 'Choose a sample. Other points need a finished run in a trusted workspace.'
          : 'This sample is about to join the training.';
      this.card.show([], view.canExplore ? (failure ?? 'Loading the model…') : reason);
    }
  }

  private draw(times: number[], trajectories: Trajectories, note: string): void {
    const variables = trajectories.identified.map((_, j): [string, string] => [String(j), `z${j + 1}`]);
    const kinds = Object.entries(LATENT_VIEWS).filter(([name]) => name !== 'phase' || variables.length > 1);
    const kind = this.kind.offer(kinds) as keyof typeof LATENT_VIEWS;
    const across = this.plane[0].offer(kind === 'phase' ? variables : []);
    const up = this.plane[1].offer(kind === 'phase' ? variables.filter(([index]) => index !== across) : []);
    const isCut = trajectories.equations.length > variables.length;
    const notes = [
      this.store.view?.latent?.description,
      isCut && `The first ${variables.length} variables are drawn.`,
      note,
    ];
    this.card.show(
      [latentFigure(times, trajectories, kind, [Number(across), Number(up)])],
      notes.filter(Boolean).join(' '),
    );
    this.card.footer.hidden = false;
    this.equations.textContent = trajectories.equations.join('\n');
  }

  private selectSample(index: number): void {
    const sample = this.store.view?.record.samples[index];
    if (sample) this.store.select(sample.parameters);
  }
}
