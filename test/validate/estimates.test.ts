import { describe, expect, it } from 'vitest';
import { randomPoints } from '../../bench/unseenProblems';
import { train } from '../../src/experiment/train';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { assess } from '../../src/messages/predictions';
import { interpolatedOn } from '../../src/models/trajectory/interpolantSearch';
import { combine, fromRows, row, rowsOf } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { distance, linspace, range } from '../../src/numerics/vector';
import { gridPoints } from '../../src/parameters/lattices';
import { likeliestProcess } from '../../src/regress/likeliestProcess';
import { createPredictor } from '../../src/rom/predict';
import { RunFolder } from '../../src/runs/runFolder';
import { readModel } from '../../src/runs/storedModels';
import { calibrationOf } from '../../src/validate/calibration';
import { uncertaintyAt } from '../../src/validate/estimate';
import { examinationOf, scoreOn } from '../../src/validate/examination';
import { errorFloor, squaredMisses } from '../../src/validate/foldError';
import { foldsOf } from '../../src/validate/folds';
import { measureError } from '../../src/validate/measuredError';
import { configFor, datasetFor, solverOf } from '../support/closedForm';
import { asTrajectory, scratchFolder } from '../support/helpers';
import { python } from '../support/python';
import { inPython } from '../support/studies';

const scratch = scratchFolder();
const { sin, exp, PI } = Math;
const RANGES = { k: { min: 1, max: 2 }, a: { min: 1, max: 3 } };
const rod = solverOf(
  ({ k, a }, t, x) => a * exp(-k * t) * sin(PI * x) + exp(-4 * k * a * t) * sin(2 * PI * x),
);

it.each([
  ['an offset hides nothing', (t) => 300 + 10 * t, 0.1],
  ['a start from rest magnifies nothing', (t) => 10 * t, 0.1],
  ['a constant is measured against its size', () => 4, 0.25],
])('the scaled error: %s', (_, level, expected) => {
  const [truth, off] = [0, 1].map((miss) => solverOf((__, t) => level(t) + miss)({}));
  expect(measureError(truth, off).scaled).toBeCloseTo(expected, 12);
});

describe('the folds', () => {
  const config = configFor(RANGES);
  const leftOut = (points) =>
    foldsOf(datasetFor(config, rod, points).set).map(({ test }) => test.members.map((i) => points[i]));

  it('of a grid leave out all samples that share an inner value', () => {
    const folds = leftOut(gridPoints(config.parameters, 9));
    expect(folds).toEqual([[1, 2, 3].map((a) => ({ k: 1.5, a })), [1, 1.5, 2].map((k) => ({ k, a: 2 }))]);
  });

  it('of scattered samples are five, and test each once', () => {
    const random = new Random(0, 'points');
    const points = range(12).map(() => ({ k: 1 + random.uniform(), a: 1 + 2 * random.uniform() }));
    const folds = leftOut(points);
    expect(folds).toHaveLength(5);
    expect(folds.flat().sort((p, q) => p.k - q.k)).toEqual(points.toSorted((p, q) => p.k - q.k));
  });
});

it('what the basis misses is a floor to the error of any model', () => {
  const floorWith = (modes) => {
    const config = configFor(RANGES, `refinements.maxModes=${modes}`);
    return errorFloor(datasetFor(config, rod, gridPoints(config.parameters, 9))).basis;
  };
  // The rod has two modes.
  expect(floorWith(1)).toBeGreaterThan(0.01);
  expect(floorWith(2)).toBeLessThan(1e-6);
});

it('the scaled error of a steady field is against its departure from its own mean, without its masked values', () => {
  const errorOf = (truth, off, mask?) => {
    const steady = asTrajectory(fromRows([truth]), Float64Array.of(0));
    return measureError({ ...steady, layout: { ...steady.layout, mask } }, fromRows([off])).scaled;
  };
  expect(errorOf([299, 301], [299, 302])).toBeCloseTo(Math.SQRT1_2, 12);
  expect(errorOf([299, 0, 301], [299, 0, 302], Int32Array.of(1))).toBeCloseTo(Math.SQRT1_2, 12);
  expect(errorOf([4, 4], [5, 5])).toBeCloseTo(0.25, 12);
});

describe('the examination of a finalist', () => {
  const config = configFor(RANGES);
  const { set } = datasetFor(config, rod, gridPoints(config.parameters, 16));
  const process = likeliestProcess(
    set,
    set.coordinates.map(({ data }) => data),
  );
  const right = interpolatedOn({ interpolation: process, continuation: 'neighbours', lead: 0 }, set);
  const tests = examinationOf(set, foldsOf(set), process, { option: right, error: 0.01 });
  /** Of a model that is right but for a factor. */
  const scoreWith = (factorAt) =>
    Math.hypot(
      ...tests.map((one) =>
        scoreOn(one, (k) => {
          const position = row(one.test.samples, k);
          return squaredMisses(
            one.test,
            k,
            combine([factorAt(position)], [right(position, { times: set.times })]),
          )[0];
        }),
      ),
    );
  const isSample = (position) => rowsOf(set.samples).some((sample) => distance(sample, position) < 1e-9);

  it('passes a model that is right', () => expect(scoreWith(() => 1)).toBeLessThan(1e-3));

  it('fails one that is right at every sample, and wrong in a patch between them', () => {
    expect(
      scoreWith((position) => (!isSample(position) && position[0] > 0.7 && position[1] > 0.7 ? 2 : 1)),
    ).toBeGreaterThan(0.05);
  });

  it('fails one that blows up on a face', () => {
    expect(scoreWith((position) => (!isSample(position) && position[0] === 1 ? NaN : 1))).toBe(Infinity);
  });
});

it('a weighted error counts each value by the size of its cell', () => {
  const mesh = rectilinearMesh([Float64Array.of(0, 1, 4)]);
  const [truth, off] = [0, 1].map((miss) => ({
    ...asTrajectory(
      fromRows([
        [0, 0],
        [1 + miss, 1],
      ]),
      Float64Array.of(0, 1),
    ),
  }));
  const variables = [{ name: 'u', location: 'cell', shape: [2] }];
  const errorIf = (isWeighted) =>
    measureError({ ...truth, layout: { ...truth.layout, mesh, variables, isWeighted } }, off).relative;
  expect([false, true].map(errorIf)).toEqual([expect.closeTo(Math.SQRT1_2, 12), expect.closeTo(0.5, 12)]);
});

it('the range lies between the usual one and a quantile of how far the misses stray from what the others foretell', () => {
  const gaps = range(9).map(() => range(9).map(() => 1));
  const spreadWith = (last) => {
    const misses = range(9).map((sample) => ({ sample, remoteness: 0.5, error: sample < 8 ? 0.01 : last }));
    return calibrationOf(Array(9).fill(0), misses, gaps);
  };
  expect(spreadWith(0.01)).toMatchObject({
    spread: expect.closeTo(Math.sqrt(2 * 1), 9),
    ratios: Array(9).fill(expect.closeTo(0.02, 9)),
  });
  expect(spreadWith(0.05).spread).toBeCloseTo(Math.sqrt(2 * 5), 9);
});

describe('an estimate', () => {
  const trainOn = async (name, points) => {
    const config = configFor(RANGES, 'sampling.type=grid', 'dynamics.degree=1');
    const notes = [];
    const problem = {
      solve: (point) => rod(point),
      cases: { train: points, test: [], readTest: undefined, rowOf: () => ({ source: name }) },
    };
    const { run } = await train(
      { config, configPath: scratch('x.wglasdi.json'), out: scratch(name), problem },
      (event: any) => notes.push(event.message),
    );
    return { model: readModel(run), notes };
  };

  it('holds the true error, and grows away from the samples, with a forecast, and with a foreign start', async () => {
    const { model } = await trainOn('grid', gridPoints(configFor(RANGES).parameters, 16));
    const between = { k: 1.5, a: 2 };
    const { estimate, warnings } = assess(model, between);
    expect([estimate.measure, warnings]).toEqual(['scaled', []]);
    const held = randomPoints(model.ranges, 30, new Random(0, 'tests')).filter(
      (point) =>
        measureError(rod(point), createPredictor(model)(point)).scaled < assess(model, point).estimate.high,
    );
    expect(held.length).toBeGreaterThanOrEqual(27);
    expect([uncertaintyAt(model, [0, 0]), uncertaintyAt(model, [0.5, 0.5]) > 0]).toEqual([0, true]);

    const outside = assess(model, { k: 3, a: 2 });
    const foreign = assess(model, between, { initialState: linspace(0, 1, 24).map((x) => sin(7 * PI * x)) });
    const [soon, late] = [1.2, 3].map((time) => assess(model, between, { times: Float64Array.of(time) }));
    for (const wider of [outside, foreign, soon])
      expect(wider.estimate.error).toBeGreaterThan(estimate.error);
    expect(late.estimate.error).toBeGreaterThan(soon.estimate.error);
    expect([outside, foreign, late].map((one) => one.warnings)).toEqual(
      [/outside the trained range/, /cannot represent/, /does not validate/].map((text) => [
        expect.stringMatching(text),
      ]),
    );
    expect(assess(model, between, { initialState: rod(between).data.slice(0, 24) }).warnings).toEqual([]);
  });

  it('grows, and warns, for a start that the model can hold but no case has had', () => {
    const [model, between] = [readModel(new RunFolder(scratch('grid'))), { k: 1.5, a: 2 }];
    const later = assess(model, between, { initialState: row(rod(between), 12) });
    expect(later.warnings).toEqual([expect.stringMatching(/no training case starts from a state like this/)]);
    expect(later.estimate.high).toBeGreaterThan(0.5);
  });

  it('grows, and warns, between the only two values of a parameter', async () => {
    const { model } = await trainOn(
      'two values',
      [1, 2].flatMap((k) => Array.from(linspace(1, 3, 6), (a) => ({ k, a }))),
    );
    const points = [1, 1.4].map((k) => ({ k, a: 2 }));
    const [atValue, between] = points.map((point) => assess(model, point));
    expect([atValue.warnings, between.warnings]).toEqual([[], [expect.stringMatching(/two values of k/)]]);
    const { scaled } = measureError(rod(points[1]), createPredictor(model)(points[1]));
    expect(between.estimate.high).toBeGreaterThan(scaled);
    expect(between.estimate.error).toBeGreaterThan(2 * atValue.estimate.error);
  });

  it.skipIf(!python)('does so in Python too', () => {
    const between = assess(readModel(new RunFolder(scratch('two values'))), { k: 1.4, a: 2 });
    const said = inPython(new RunFolder(scratch('two values')), 'rom.assess({"k": 1.4, "a": 2})');
    expect(said.warnings).toEqual(between.warnings);
    for (const key of ['error', 'low', 'high'])
      expect(said.estimate[key]).toBeCloseTo(between.estimate[key], 6);
  });

  it('grows, and warns, off the line that the samples lie on', async () => {
    const { model, notes } = await trainOn(
      'line',
      Array.from(linspace(1, 2, 6), (k) => ({ k, a: 2 * k - 1 })),
    );
    const [on, off] = [
      { k: 1.5, a: 2 },
      { k: 1.9, a: 1.2 },
    ].map((point) => assess(model, point));
    expect(notes).toContainEqual(expect.stringMatching(/^warning: .*on a line/));
    expect([on.warnings, off.warnings]).toEqual([[], [expect.stringMatching(/line or plane/)]]);
    expect(off.estimate.high).toBeGreaterThan(
      measureError(rod({ k: 1.9, a: 1.2 }), createPredictor(model)({ k: 1.9, a: 1.2 })).scaled,
    );
  });
});
