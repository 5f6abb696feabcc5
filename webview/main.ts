import type { Section } from './cards/card';
import { ComparisonCard } from './cards/comparisonCard';
import { lossCard, residualCard, roundsCard } from './cards/curveCards';
import { ExplorerCard } from './cards/explorerCard';
import { LatentCard } from './cards/latentCard';
import { MapCard } from './cards/mapCard';
import { Summary } from './cards/summary';
import { element, RUN_CHANGED } from './dom';
import { listen, send } from './host';
import { onThemeChange } from './plot/theme';
import { Store, type Change } from './store';
import './styles.css';

const store = new Store(redrawSoon);
const summary = new Summary(store);
const comparison = new ComparisonCard();
const explorer = new ExplorerCard(store);
const [map, latent] = [new MapCard(store), new LatentCard(store)];
const cards = [
  map,
  latent,
  lossCard(store),
  roundsCard(store, 'residual'),
  roundsCard(store, 'uncertainty'),
  explorer,
  residualCard(store),
];
const grid = element('main', 'cards', ...cards.map(({ root }) => root));
grid.hidden = true;
document.body.append(comparison.root, summary.root, grid);

const SECTIONS: Record<Change, Pick<Section, 'render'>[]> = {
  run: [summary, ...cards],
  point: [summary, map, latent, { render: (): void => explorer.renderControls() }],
  frame: [explorer],
};
const pending = new Set<Change>();
let wantsExplorer = false;

/** Changes that arrive together are drawn once, and only in the sections that they touch. */
function redrawSoon(change: Change): void {
  if (pending.size === 0) requestAnimationFrame(redraw);
  pending.add(change);
}

function redraw(): void {
  const sections = new Set([...pending].flatMap((change) => SECTIONS[change]));
  pending.clear();
  grid.hidden = !store.view;
  if (store.view) for (const section of sections) section.render();
  if (wantsExplorer && store.frame) {
    wantsExplorer = false;
    explorer.root.scrollIntoView({ block: 'center' });
  }
}

listen((message) => {
  if (message.type === 'comparison') return comparison.show(message.view);
  if (message.type === 'empty') summary.showEmpty(message.title, message.message, message.canTrain);
  if (message.type === 'select' && message.revealExplorer) wantsExplorer = true;
  if (message.type === 'run' && message.view.path !== store.view?.path)
    document.dispatchEvent(new Event(RUN_CHANGED));
  store.receive(message);
});

onThemeChange(() => {
  comparison.render();
  redrawSoon('run');
});

send({ type: 'ready' });
