import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { LimitFunction } from 'p-limit';
import { placeholdersIn } from '../../config/placeholders';
import { formatPoint } from '../../config/wording';
import { FormatError } from '../../formats/formatError';
import { sliceFirstAxis, type NdArray } from '../../formats/ndArray';
import { allFinite } from '../../numerics/vector';
import { pointKey, type Point } from '../../parameters/ranges';
import { bracketed, type ArrayCommandRunner } from './arrayCommand';

function checkedState(state: NdArray, point: Point): NdArray {
  if (state.data.length === 0) throw new FormatError('the state is empty.');
  if (!allFinite(state.data) || !allFinite(state.imaginary ?? []))
    throw new FormatError(`the state at ${formatPoint(point)} holds NaN or infinity.`);
  return state;
}

function splitStates(states: NdArray, points: Point[]): NdArray[] {
  const { shape } = states;
  if (shape[0] !== points.length || shape.length < 2)
    throw new FormatError(
      `its shape is ${bracketed(shape)}, and should be [${points.length}, …state]: one state for each point.`,
    );
  return points.map((point, k) => checkedState(sliceFirstAxis(states, k), point));
}

/** The user's "initial" command, and the states that it has given so far. */
export class InitialCommand {
  private readonly states = new Map<string, NdArray>();

  constructor(
    private readonly template: string[],
    private readonly fixed: Point,
    private readonly run: ArrayCommandRunner,
    private readonly inTurn: LimitFunction,
  ) {}

  async statesAt(points: Point[]): Promise<NdArray[]> {
    const distinct = new Map(points.map((point) => [pointKey(point), point]));
    const missing = [...distinct.values()].filter((point) => !this.states.has(pointKey(point)));
    if (missing.length > 0) {
      await (placeholdersIn(this.template).includes('points')
        ? this.runOnce(missing)
        : this.runEach(missing));
    }
    return points.flatMap((point) => this.states.get(pointKey(point)) ?? []);
  }

  private async runOnce(points: Point[]): Promise<void> {
    const states = await this.run({
      purpose: 'initial',
      subject: 'The "initial" command',
      template: this.template,
      prepare: async (folder) => {
        const file = join(folder, 'points.json');
        await writeFile(
          file,
          JSON.stringify({ points: points.map((point) => ({ ...this.fixed, ...point })) }),
        );
        return { ...this.fixed, points: file };
      },
      interpret: (array) => splitStates(array, points),
    });
    points.forEach((point, k) => this.states.set(pointKey(point), states[k]));
  }

  /** Starts no more after a failure, but waits for those that are running. */
  private async runEach(points: Point[]): Promise<void> {
    const errors: unknown[] = [];
    const runAt = async (point: Point): Promise<void> => {
      if (errors.length > 0) return;
      await this.run({
        purpose: 'initial',
        subject: `The "initial" command at ${formatPoint(point)}`,
        template: this.template,
        prepare: () => Promise.resolve({ ...this.fixed, ...point }),
        interpret: (array) => this.states.set(pointKey(point), checkedState(array, point)),
      }).catch((error) => errors.push(error));
    };
    await Promise.all(points.map((point) => this.inTurn(() => runAt(point))));
    if (errors.length > 0) throw errors[0];
  }
}
