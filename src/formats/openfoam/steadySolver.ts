// Cases of a steady solver, such as simpleFoam, whose time folders count iterations.
import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { distance, norm } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import type { Series } from '../series/series';
import { expandedEntries } from './foamMacros';
import { FoamFolder } from './foamFiles';
import { entryNamed, wordOf, type Entry } from './foamParser';
import { regionsIn } from './regions';

/** Local time stepping also only leads to a steady state. */
const WITHOUT_TIME = /^(steadyState|localEuler|CoEuler|SLTS)$/;
const LOG_NAME = /^log|\.(log|out)$/i;
const LOG_END_BYTES = 16_384;
/** A field has settled if what is left of its change is below this fraction of its size. */
const SETTLED = 0.01;

/** Settings that cannot be read say nothing, and do not keep the results from being read. */
function dictionary(folder: string, name: string): Entry[] {
  const system = new FoamFolder(join(folder, 'system'));
  try {
    return system.has(name) ? expandedEntries(system.load(name)) : [];
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}

/** The entries of a dictionary in each solved region, or else in the case's own. */
function ofRegions(folder: string, name: string): Entry[] {
  const { solved } = existsSync(join(folder, 'system')) ? regionsIn(folder) : { solved: [] };
  return solved.length > 0
    ? solved.flatMap((region) => dictionary(folder, `${region}/${name}`))
    : dictionary(folder, name);
}

/** Whether no equation of a case has a derivative in time. */
export function hasSteadySolver(folder: string): boolean {
  // These solvers ignore the schemes for time. The name alone may be left over from another case.
  const algorithms = ofRegions(folder, 'fvSolution').filter(({ key }) => /SIMPLE|PIMPLE|PISO/.test(key));
  const application = wordOf(dictionary(folder, 'controlDict'), 'application') ?? '';
  if (
    /simple\w*Foam$/i.test(application) &&
    String([...new Set(algorithms.map(({ key }) => key))]) === 'SIMPLE'
  )
    return true;
  const schemes = ofRegions(folder, 'fvSchemes')
    .flatMap(({ key, entries = [] }) => (key === 'ddtSchemes' || key === 'd2dt2Schemes' ? entries : []))
    .filter(({ tokens }) => tokens.at(0)?.text !== 'none');
  return (
    schemes.length > 0 && schemes.every(({ tokens }) => tokens.some(({ text }) => WITHOUT_TIME.test(text)))
  );
}

function endsOfLogs(folder: string): string {
  const ends = readdirSync(folder).flatMap((name) => {
    const stats = LOG_NAME.test(name) ? statSync(join(folder, name), { throwIfNoEntry: false }) : undefined;
    if (!stats?.isFile()) return [];
    const [end, descriptor] = [
      Buffer.alloc(Math.min(stats.size, LOG_END_BYTES)),
      openSync(join(folder, name), 'r'),
    ];
    try {
      return end.toString('latin1', 0, readSync(descriptor, end, 0, end.length, stats.size - end.length));
    } finally {
      closeSync(descriptor);
    }
  });
  return ends.join('\n');
}

/** The changes between the last three iterations that were written are continued as a geometric series. */
function unsettledField({ times, snapshot }: Pick<Series, 'times' | 'snapshot'>): string | undefined {
  if (times.length < 3) return undefined;
  const [first, middle, last] = [3, 2, 1].map((back) => snapshot(times.length - back).fields);
  for (const field of last.filter(({ location }) => location)) {
    // A field is NaN in the regions that lack it.
    const [a, b, c] = [first, middle, last].map((fields) =>
      fields
        .find(({ name }) => name === field.name)
        ?.read()
        .map((value) => value || 0),
    );
    if (!c || a?.length !== c.length || b?.length !== c.length) continue;
    const [before, latest] = [distance(a, b), distance(b, c)];
    // Changes that have stopped shrinking are an oscillation, of about their own size.
    const left = latest < 0.8 * before ? latest ** 2 / (before - latest) : latest;
    if (left > SETTLED * norm(c))
      return `${quote(field.name)} still changed by ${Number(((100 * latest) / norm(c)).toPrecision(2))} % from iteration ${times.at(-2)} to ${times.at(-1)}`;
  }
  return undefined;
}

/** What shows that a steady solver did not converge, if anything does. */
export function unconvergedBecause(
  folder: string,
  series: Pick<Series, 'times' | 'snapshot'>,
): string | undefined {
  const [last, logs] = [series.times[series.times.length - 1], endsOfLogs(folder)];
  const converged = [...logs.matchAll(/converged in ([\d.e+]+)/g)];
  if (last === 0 || converged.some(([, iterations]) => Number(iterations) === last)) return undefined;
  const hasCriteria = ofRegions(folder, 'fvSolution').some(({ entries }) =>
    ['residualControl', 'convergence'].some((key) => {
      const criteria = entryNamed(entries, key);
      return (criteria?.entries ?? criteria?.tokens ?? []).length > 0;
    }),
  );
  const control = dictionary(folder, 'controlDict');
  const [end, interval] = ['endTime', 'writeInterval'].map((key) => Number(wordOf(control, key)));
  if (hasCriteria && last >= end)
    return `it reached its endTime, ${end}, without meeting its residualControl`;
  // A solver writes out of turn when it has converged, and never when it is killed.
  if (last < end && Math.abs(last / interval - Math.round(last / interval)) > 1e-6) return undefined;
  if (last + interval <= end && (!hasCriteria || logs.includes('Solving for')))
    return `its last iteration is ${last}, short of its endTime, ${end}`;
  return unsettledField(series);
}
