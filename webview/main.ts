import type { Point, Revealed } from '../src/protocol/dashboardMessages';
import type { Section } from './cards/card';
import { ComparisonCard } from './cards/comparisonCard';
import { lossCard, profilesCard, residualCard, roundsCard } from './cards/curveCards';
import { CaseCard, CasesCard } from './cards/dataCards';
import { ExplorerCard } from './cards/explorerCard';
import { failuresCard } from './cards/failuresCard';
import { FreeRunCard } from './cards/freeRunCard';
import { frontCard } from './cards/frontCard';
import { InputsCard } from './cards/inputsCard';
import { LatentCard } from './cards/latentCard';
import { leftOutCard, screeningCard } from './cards/leftOutCard';
import { MapCard } from './cards/mapCard';
import { outputsHereCard } from './cards/outputsHere';
import { acrossCard, calibrationCard, optimumCard, questionsCard, sweepCard } from './cards/reportCards';
import { solvesCard } from './cards/solvesCard';
import { Summary } from './cards/summary';
import { adviceCard, readingCard, stagesCard, suggestionsCard } from './cards/textCards';
import { element, RUN_CHANGED } from './dom';
import { listen, pageKind, saved, send } from './host';
import { onThemeChange } from './plot/theme';
import { Store, type Change } from './store';
import './styles.css';
import './reports.css';
import './knobs.css';
import './field.css';

const store = new Store(redrawSoon);
const [summary, comparison] = [new Summary(store), new ComparisonCard()];
const pictures = [new ExplorerCard(store), new InputsCard(store), new CaseCard(store)];
const [map, latent, residual, cases] = [
  new MapCard(store),
  new LatentCard(store),
  residualCard(store),
  new CasesCard(store),
];
const [across, outputsHere] = [acrossCard(store), outputsHereCard(store)];
const revealable: Record<Revealed, Section> = {
  explorer: pictures[0],
  sweep: sweepCard(store),
  optimum: optimumCard(store, explore),
  front: frontCard(store, explore),
  calibration: calibrationCard(store, explore),
};
const { sweep, optimum, front, calibration } = revealable;

/** The summary and the explorer answer whether the model is good. These are the questions that follow. One with no card to show is hidden. */
const CHAPTERS: [question: string, cards: Section[]][] = [
  ['Are the data read rightly?', [screeningCard(store), readingCard(store), cases]],
  [
    'Where is it weak?',
    [new FreeRunCard(store), map, leftOutCard(store), failuresCard(store), profilesCard(store)],
  ],
  ['What next?', [adviceCard(store), solvesCard(store), suggestionsCard(store)]],
  ['What does it tell?', [questionsCard(store), outputsHere, sweep, across, optimum, front, calibration]],
  [
    'Why?',
    [
      stagesCard(store),
      latent,
      lossCard(store),
      roundsCard(store, 'residual'),
      roundsCard(store, 'uncertainty'),
      residual,
    ],
  ],
];
const chapters = pageKind === 'explorer' ? [] : CHAPTERS;
const cards = chapters.flatMap(([, own]) => own);

const page = element(
  'main',
  '',
  summary.root,
  element('div', 'pictures', ...pictures.map(({ root }) => root)),
  element(
    'div',
    'chapters',
    ...chapters.map(([question, own]) =>
      element(
        'div',
        'chapter',
        element('h2', '', question),
        element('div', 'cards', ...own.map(({ root }) => root)),
      ),
    ),
  ),
);
for (const { root } of [...pictures, ...cards]) root.hidden = true;
document.body.append(comparison.root, page);

const SECTIONS: Record<Change, Section[]> = {
  run: [summary, ...cards],
  point: [map, outputsHere, across, optimum, front, latent, residual, cases].filter((card) =>
    cards.includes(card),
  ),
  field: [],
};
const pending = new Set<Change>();
let shown = saved.run;
let toReveal: Revealed | undefined;
let isThemeNew = false;

/** Changes that arrive together are drawn once, and only in the sections that they touch. */
function redrawSoon(change: Change): void {
  if (pending.size === 0) requestAnimationFrame(redraw);
  pending.add(change);
}

function explore(point: Point): void {
  toReveal = 'explorer';
  store.select(point);
}

function redraw(): void {
  const sections = new Set([...pending].flatMap((change) => SECTIONS[change]));
  pending.clear();
  page.classList.toggle('shows-run', !!store.view);
  for (const picture of pictures) picture.render(isThemeNew);
  for (const section of sections) section.render();
  isThemeNew = false;
  if (!toReveal) return;
  revealable[toReveal].root.scrollIntoView({ block: toReveal === 'explorer' ? 'nearest' : 'start' });
  // The page is laid out anew when the explorer has loaded.
  const isLoading = !store.view || (store.view.source && !store.fields.layout && !store.fields.failure);
  if (!isLoading) toReveal = undefined;
}

listen((message) => {
  if (message.type === 'comparison') return comparison.show(message.view);
  if (message.type === 'empty') summary.showEmpty(message.title, message.message, message.canTrain);
  if (message.type === 'reveal') {
    toReveal = message.card;
    return redrawSoon('field');
  }
  if (message.type === 'run' || message.type === 'data') {
    const next = message.type === 'run' ? message.view.path : message.view.title;
    // After a reload, the same run comes back as it was.
    if (next !== shown) document.dispatchEvent(new Event(RUN_CHANGED));
    shown = next;
  }
  store.receive(message);
});

onThemeChange(() => {
  isThemeNew = true;
  comparison.render();
  redrawSoon('run');
});

send({ type: 'ready' });
