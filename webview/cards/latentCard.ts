import type { LatentCurves } from '../../src/protocol/dashboardMessages';
import { range } from '../../src/protocol/shared';
import { Dropdown } from '../controls';
import { element } from '../dom';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { CaseChoice } from './caseChoice';
import { LATENT_VIEWS, latentFigure } from './curveFigures';

/** More curves than this, each drawn twice, cannot be told apart. */
const SHOWN_AT_ONCE = 4;

/** The encoder's latent trajectories against those of the identified ODE (DI), with its equations. */
export class LatentCard implements Section {
  private readonly card = new Card('Latent trajectories');
  readonly root = this.card.root;
  private readonly sample: CaseChoice;
  private readonly group = new Dropdown('Variables', () => this.render());
  private readonly kind = new Dropdown('As', () => this.render(), 'latent view');
  private readonly plane = ['Across', 'Up'].map(
    (label) => new Dropdown(label, () => this.render(), `phase ${label}`),
  );
  private readonly equations = element('pre', 'equations');

  constructor(private readonly store: Store) {
    this.sample = new CaseChoice(store);
    this.card.controls.append(
      this.sample.root,
      this.kind.root,
      this.group.root,
      ...this.plane.map(({ root }) => root),
    );
    this.card.footer.append(
      element('details', '', element('summary', '', 'Identified equations'), this.equations),
    );
    this.equations.tabIndex = 0;
  }

  render(): void {
    const {
      view,
      details,
      sampleIndex,
      fields: { layout, failure },
    } = this.store;
    this.root.hidden = !view?.latent;
    if (!view?.latent) return;
    this.sample.render();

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
    } else if (!view.source || !layout || failure) {
      this.card.footer.hidden = true;
      const reason =
        sampleIndex < 0
          ? 'Choose a sample. Other points need a model and a trusted workspace.'
          : 'This sample is about to join the training.';
      this.card.show([], view.source ? (failure ?? 'Loading the model…') : reason);
    }
  }

  private draw(times: number[], trajectories: LatentCurves, note: string): void {
    const variables = trajectories.identified.map((_, j): [string, string] => [String(j), `z${j + 1}`]);
    const kinds = Object.entries(LATENT_VIEWS).filter(([name]) => name !== 'phase' || variables.length > 1);
    const kind = this.kind.offer(kinds) as keyof typeof LATENT_VIEWS;
    const across = this.plane[0].offer(kind === 'phase' ? variables : []);
    const up = this.plane[1].offer(kind === 'phase' ? variables.filter(([index]) => index !== across) : []);
    const groups = range(Math.ceil(variables.length / SHOWN_AT_ONCE)).map((k): [string, string] => {
      const [first, last] = [k * SHOWN_AT_ONCE, Math.min((k + 1) * SHOWN_AT_ONCE, variables.length)];
      return [String(first), last > first + 1 ? `z${first + 1} to z${last}` : `z${last}`];
    });
    const first = Number(this.group.offer(kind === 'phase' ? [] : groups));
    const shown =
      kind === 'phase' ? [Number(across), Number(up)] : range(SHOWN_AT_ONCE).map((j) => first + j);
    const notes = [this.store.view?.latent?.description, note];
    this.card.show([latentFigure(times, trajectories, kind, shown)], notes.filter(Boolean).join(' '));
    this.card.footer.hidden = false;
    this.equations.textContent = trajectories.equations.join('\n');
  }
}
