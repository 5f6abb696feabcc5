import { isBuiltIn } from '../config/problemSchema';
import type { Config } from '../config/schema';
import { formatPercent } from '../config/wording';
import type { Runtime } from '../experiment/workers/workerPool';
import { assess, type Assessment } from '../messages/predictions';
import { selectColumns } from '../numerics/matrix';
import { lastOf } from '../numerics/vector';
import { pointKey, START, type Point } from '../parameters/ranges';
import { openProblem } from '../problems/createProblem';
import type { Problem } from '../problems/problem';
import { basename } from 'node:path';
import type { History } from '../data/history';
import { widenedEstimate } from '../rom/assess';
import { frontDoubt } from '../rom/frontDoubt';
import { hasOde, isDriven, leadingOf, type Model } from '../rom/model';
import { startOfCase, underHistory } from '../rom/underHistory';
import { readHistoryFor } from '../runs/runHistory';
import { chartedOutputs, fromPlain, responseOf } from './viewer/response';
import { coordinatePredictor } from '../rom/predict';
import { inMeasure } from '../runs/headline';
import type { Measurement } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { recordSolve } from '../runs/solves';
import { readModel } from '../runs/storedModels';
import { relativeResiduals } from '../sampling/indicator';
import type {
  FieldFrame,
  FieldLayout,
  FieldSource,
  FrameRequest,
  HistoryRequest,
  NodeHistory,
  PointDetails,
  DrivenResponse,
  ResponseRequest,
} from './exploration';
import { FieldView, type Subject } from './viewer/fieldView';
import { latentAt, wholeStates } from './viewer/latent';
import { scaleAtNode } from './viewer/margins';
import { openMesh, takesMesh, type OpenedMesh } from './viewer/openedMesh';
import { PointOutputs } from './viewer/pointOutputs';
import { References, type Known } from './viewer/references';
import { decodedStates, evolution, spreadTimes, type Population } from './viewer/states';
import { overSamples } from './viewer/survey';
import { timeStops } from './viewer/timeStops';

/** Enough steps for a smooth curve. Each may decode two whole states. */
const CHARTED_RESIDUALS = 40;

/** The time slider of a long history stops at no more times than this. */
const MOST_STOPS = 1000;
/** A model that moves fronts works out whole states, even for one place. Its curve there has no more times than this. */
const MOST_DOUBTED_STOPS = 60;
const DRAWN = 'drawn by hand';

/** Answers questions about a run's model at any point, quickly enough to follow a slider. A user's solver runs only on request. */
export class Explorer implements FieldSource {
  private readonly config: Config;
  /** A driven one is under the history that was last asked for, which is from `source`. */
  private model: Model;
  private source = 'the first case';
  private predict: ReturnType<typeof coordinatePredictor>;
  private readonly ownView: FieldView;
  private mesh?: OpenedMesh;
  private readonly outputs: PointOutputs;
  private readonly doubtAt: ReturnType<typeof frontDoubt>;
  private readonly references: References;
  private readonly samples: Point[];
  private stops: Float64Array;
  private overSamples: Population;
  /** A built-in problem, which is safe and quick to ask unbidden. */
  private readonly builtIn?: Problem;
  /** LatentCurves are large, so only those of the latest point are kept. */
  private known?: Known & { key: string; source?: string };
  private latest?: Subject & { key: string; known?: Known; initialState?: Float64Array };
  private wanted?: string;

  /** `configPath` vouches for a run that was trained elsewhere. */
  constructor(
    private readonly run: RunFolder,
    runtime: Runtime,
    private readonly configPath?: string,
  ) {
    const model = (this.model = readModel(run));
    this.config = run.readConfig();
    this.builtIn = isBuiltIn(this.config.problem)
      ? openProblem(this.config, { folder: run.path })
      : undefined;
    this.predict = coordinatePredictor(model);
    this.doubtAt = frontDoubt(model);
    this.ownView = new FieldView(model.layout);
    this.outputs = new PointOutputs(run, configPath);
    this.references = new References(run, this.config, model, runtime, configPath);
    this.stops = timeStops(model.times, hasOde(model));
    this.samples = run.readRecord().samples.map(({ parameters }) => parameters);
    this.overSamples = overSamples(model, this.samples);
  }

  private get view(): FieldView {
    return this.mesh?.view ?? this.ownView;
  }

  /** From now on it predicts on the mesh in a file, or without one, on its own. */
  async useMesh(point: Point, file?: string): Promise<FieldLayout> {
    this.mesh = file === undefined ? undefined : await openMesh(this.model, file, point);
    this.latest = undefined;
    return this.layout({ ...point, ...this.mesh?.fitted });
  }

  /** Puts a driven model under a history, and gives its outputs. */
  async respond({ point, drawn, file }: ResponseRequest): Promise<DrivenResponse> {
    if (!isDriven(this.model)) throw new Error('This model has no inputs.');
    if (file !== undefined) this.drive(await readHistoryFor(this.model, file), basename(file));
    else if (drawn) this.drive(fromPlain(drawn), DRAWN);
    else if (START in point) await this.follow(point);
    const model = this.model;
    const outputs = chartedOutputs(this.run, model, this.configPath);
    return {
      ...responseOf(model, outputs, point, { initialState: this.subjectAt(point).initialState }),
      source: this.source,
    };
  }

  private drive(history: History, source: string): void {
    if (!isDriven(this.model)) return;
    const model = (this.model = underHistory(this.model, history));
    [this.source, this.predict, this.latest] = [source, coordinatePredictor(model), undefined];
    [this.stops, this.overSamples] = [
      timeStops(spreadTimes(model.times, MOST_STOPS), false),
      overSamples(model, this.samples),
    ];
    if (this.known?.source !== source || source === DRAWN) this.known = undefined;
  }

  /** Takes the history of the case that a point names, and its data. A run whose cases are gone stays as it is. */
  private async follow(point: Point): Promise<void> {
    const [key, source] = [pointKey(point), String(point[START])];
    if (this.source === source && this.knownAt(point)) return;
    const { history, ...known } = await this.references.recall(point, this.sampleIndex(point));
    if (history) this.drive(history, source);
    if (known.references.length > 0) this.known = { ...known, key, source };
  }

  layout(point: Point): FieldLayout {
    return {
      quantities: this.view.quantities,
      times: Array.from(this.stops),
      lastTrained: this.stops.indexOf(lastOf(this.model.times)),
      usualStop: this.view.usualStop(this.subjectAt(point), this.stops),
      canSolve: !!this.builtIn || this.config.problem.type === 'command',
      takesMesh: takesMesh(this.model),
      mesh: this.mesh && { name: this.mesh.name, fitted: this.mesh.fitted },
    };
  }

  frame(request: FrameRequest): FieldFrame {
    const [time, subject] = [
      this.stops.at(request.stop) ?? lastOf(this.stops),
      this.subjectAt(request.point),
    ];
    const { estimate, warnings } = this.assessAt(request.point, time);
    // Such a model is too slow to survey all times at each move of a slider.
    const asked: FrameRequest =
      subject.doubt && request.isHeld && subject.pairs.length === 0
        ? { ...request, range: 'frame' }
        : request;
    const { error, low, high } = estimate;
    const range = Number.isFinite(high)
      ? `${formatPercent(low)} to ${formatPercent(high)}`
      : 'or any amount more';
    return {
      ...this.view.frame(asked, time, subject),
      estimate: (this.model.errors ?? this.model.historyErrors) && { error: formatPercent(error), range },
      warnings,
    };
  }

  history(request: HistoryRequest): NodeHistory {
    const { model, view } = this;
    const stops = this.doubtAt ? spreadTimes(model.times, MOST_DOUBTED_STOPS) : this.stops;
    const subject = this.subjectAt(request.point);
    const history = view.history(request, stops, subject);
    if (!model.errors && !model.historyErrors) return history;
    const scale = scaleAtNode(subject.main, view.drawable(request.quantity), request.node, leadingOf(model));
    const highAt = (time: number): number => this.assessAt(request.point, time).estimate.high;
    return {
      ...history,
      margins: Array.from(stops, (time, n) => Math.max(scale * highAt(time), history.margins?.[n] ?? 0)),
    };
  }

  /** A built-in problem is solved again unasked at a sample or a point measured before, so that its reference can be shown. */
  async details(point: Point): Promise<PointDetails> {
    const key = (this.wanted = pointKey(point));
    const sample = this.sampleIndex(point);
    const isMeasured = this.measurements().some(({ parameters }) => pointKey(parameters) === key);
    // A driven model's references come with its histories.
    if (!this.knownAt(point) && !this.builtIn && !isDriven(this.model))
      this.keep(key, await this.references.recall(point, sample));
    else if (!this.knownAt(point) && this.builtIn && (isMeasured || sample >= 0))
      this.keep(key, await this.references.solve(point, sample >= 0));
    const [known, { initialState }] = [this.knownAt(point), this.subjectAt(point)];
    return {
      residual: this.builtIn && relativeResiduals(this.builtIn, this.model, CHARTED_RESIDUALS)(point),
      // They are read on the model's own shape, which such a mesh is not.
      outputs: this.mesh?.unlike ? [] : this.outputs.at(this.model, point, { initialState }),
      latent: latentAt(this.model, point, initialState, known?.references[0]),
      hasReference: !!known,
      measurement: known?.measurement && inMeasure(leadingOf(this.model), known.measurement),
    };
  }

  /** Runs the solver, and keeps the true error in the run. */
  async solveHere(point: Point): Promise<PointDetails> {
    const key = (this.wanted = pointKey(point));
    const earlier = this.knownAt(point);
    const known = earlier?.measurement
      ? earlier
      : await this.references.solve(point, this.sampleIndex(point) >= 0, this.model);
    this.keep(key, known);
    if (known.measurement) recordSolve(this.run, this.model, known.measurement);
    return this.details(point);
  }

  private assessAt(point: Point, time: number): Assessment {
    const initialState = START in point ? this.subjectAt(point).initialState : undefined;
    const { estimate, warnings } = assess(this.model, point, { initialState, times: Float64Array.of(time) });
    const unlike = this.mesh?.unlike;
    return unlike
      ? { estimate: widenedEstimate(estimate, unlike.error), warnings: [unlike.warning, ...warnings] }
      : { estimate, warnings };
  }

  private sampleIndex(point: Point): number {
    return this.samples.findIndex((sample) => pointKey(sample) === pointKey(point));
  }

  /** A prediction starts from the problem's own initial state, or from the selected case's where the cases have several. */
  private subjectAt(point: Point): NonNullable<Explorer['latest']> {
    const [key, known, { space, times }] = [pointKey(point), this.knownAt(point), this.model];
    if (this.latest?.key === key && this.latest.known === known) return this.latest;
    const own = START in point ? known?.references[0] : undefined;
    const first = own && wholeStates(this.model, own, own.times.subarray(0, 1));
    const initialState =
      first && isDriven(this.model)
        ? startOfCase(this.model, point, first)
        : (first?.data ?? this.builtIn?.initialState?.(point));
    const { predict, mesh, doubtAt } = this;
    const main = evolution('predicted', times, (wanted) => {
      const coordinates = predict(point, { initialState, times: wanted });
      return mesh ? mesh.statesOf(coordinates) : decodedStates(space, coordinates);
    });
    // The references and the samples are on the model's own mesh.
    const pairs = (known && !mesh ? known.references : []).map((other): Subject['pairs'][number] => [
      main,
      other,
    ]);
    return (this.latest = {
      key,
      known,
      initialState,
      main,
      pairs,
      // At a sample there is none.
      doubt:
        doubtAt && !mesh && this.sampleIndex(point) < 0
          ? evolution('doubt', times, (wanted) => (indices) => selectColumns(doubtAt(point, wanted), indices))
          : undefined,
      populations: mesh ? [main] : [this.overSamples, ...(own ? [own] : [])],
    });
  }

  private measurements(): Measurement[] {
    return this.run.read('measurements') ?? [];
  }

  private knownAt(point: Point): Known | undefined {
    return this.known?.key === pointKey(point) ? this.known : undefined;
  }

  private keep(key: string, known: Known): void {
    if (key === this.wanted && known.references.length > 0) this.known = { ...known, key };
  }
}
