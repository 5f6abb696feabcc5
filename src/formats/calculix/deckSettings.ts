// The numbers in a deck that a study may vary: materials, sections, loads and boundary conditions.
import { FormatError } from '../formatError';
import type { CaseSettings } from '../openfoam/foamSettings';
import { dataLines, deckBeside, readDeck, type Card } from './deck';

/** By keyword: what each cell of a line is called. A cell without a name holds a set, a direction or a label. */
const COLUMNS: Partial<Record<string, string[]>> = {
  ELASTIC: ['modulus', 'poisson'],
  PLASTIC: ['yield', 'plastic_strain'],
  HYPERELASTIC: ['hyperelastic1', 'hyperelastic2', 'hyperelastic3', 'hyperelastic4'],
  DENSITY: ['density'],
  EXPANSION: ['expansion'],
  CONDUCTIVITY: ['conductivity'],
  SPECIFICHEAT: ['specific_heat'],
  FRICTION: ['friction'],
  SPRING: ['stiffness'],
  SOLIDSECTION: ['thickness'],
  SHELLSECTION: ['thickness'],
  MEMBRANESECTION: ['thickness'],
  BEAMSECTION: ['thickness1', 'thickness2'],
  CLOAD: ['', '', 'load'],
  DLOAD: ['', '', 'pressure'],
  DSLOAD: ['', '', 'pressure'],
  BOUNDARY: ['', '', '', 'boundary'],
  TEMPERATURE: ['', 'temperature'],
  INITIALCONDITIONS: ['', 'initial'],
  CFLUX: ['', '', 'heat'],
  DFLUX: ['', '', 'flux'],
  FILM: ['', '', 'sink', 'film'],
  RADIATE: ['', '', 'surroundings', 'emissivity'],
};
/** Of a *DLOAD that is no pressure, by its label. */
const BODY_LOADS: Partial<Record<string, string>> = { GRAV: 'gravity', CENTRIF: 'spin_squared' };
/** A load is often listed node by node, and its first lines then tell as much as all. */
const LINES_PER_CARD = 12;

function settingsIn(cards: Card[]): CaseSettings {
  const settings: CaseSettings = { single: {}, listed: {} };
  const counts = new Map<string, number>();
  for (const card of cards) {
    const columns = COLUMNS[card.keyword];
    let lines = 0;
    for (const { cells } of columns ? dataLines(card) : []) {
      columns?.forEach((column, k) => {
        const value = Number(cells.at(k)?.replace(/d/i, 'e') || NaN);
        if (column === '' || !Number.isFinite(value)) return;
        const name = BODY_LOADS[cells.at(1)?.toUpperCase() ?? ''] ?? column;
        const count = (counts.get(name) ?? 0) + 1;
        counts.set(name, count);
        settings[lines === 0 ? 'single' : 'listed'][count > 1 ? `${name}_${count}` : name] = value;
      });
      if (++lines === LINES_PER_CARD) break;
    }
  }
  return settings;
}

/** Of the deck beside a result file. One that cannot be read has none, and reading the results says why. */
export function deckSettings(resultPath: string): CaseSettings {
  const deck = deckBeside(resultPath);
  try {
    return settingsIn(deck === undefined ? [] : readDeck(deck));
  } catch (error) {
    if (error instanceof FormatError) return settingsIn([]);
    throw error;
  }
}
