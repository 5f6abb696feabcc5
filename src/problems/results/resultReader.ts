import { InputError } from '../../config/inputError';
import type { CommandConfig, DataConfig } from '../../config/problemSchema';
import { resultsOf } from '../../config/resultSchema';
import type { Trajectory } from '../../data/trajectory';
import { outlineOf, type Outline } from '../command/spoiledSolves';
import { resultsOfCase, type CaseResult, type ResultPlace } from './caseResults';
import { trajectoryOfResults } from './resultTrajectory';

/** So many cases are looked at to tell curves from numbers, since one may be broken. */
const SURVEYED = 5;

/** Reads a study that has no fields. Its state is its curves if it has any, and else its numbers. */
export class ResultReader {
  private curves?: string[];

  constructor(
    private readonly config: DataConfig | CommandConfig,
    private readonly units?: Map<string, string | undefined>,
  ) {}

  resultsAt(place: ResultPlace): Map<string, CaseResult | InputError> {
    return resultsOfCase(place, resultsOf(this.config), !this.config.steady, this.units);
  }

  settleOn(places: ResultPlace[]): string[] {
    return (this.curves ??= [
      ...new Set(
        places
          .slice(0, SURVEYED)
          .flatMap((place) => [...this.resultsAt(place)])
          .flatMap(([name, one]) => (one instanceof InputError || !one.times ? [] : name)),
      ),
    ]);
  }

  read(place: ResultPlace): Promise<Trajectory> {
    return Promise.resolve().then(() => {
      const [curves, found] = [this.settleOn([place]), this.resultsAt(place)];
      return trajectoryOfResults(found, curves.length > 0 ? curves : [...found.keys()], curves.length > 0);
    });
  }

  // The rest is what a solver's problem asks of its `CaseReader`.

  async check(file: string): Promise<void> {
    await new ResultReader(this.config).read({ file });
  }

  settleBy(files: string[]): Promise<unknown> {
    return Promise.resolve(this.settleOn(files.map((file) => ({ file }))));
  }

  settleAs(): void {
    // The first solve that is read tells the curves from the numbers.
  }

  async outline(place: ResultPlace): Promise<Outline> {
    return outlineOf(await this.read(place));
  }
}
