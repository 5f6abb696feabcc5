import { formatDuration } from '../config/wording';
import type { ExperimentEvent } from '../experiment/progress/events';
import type { Progress } from '../runs/records';
import { printable } from './textTable';

const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\x1b[2K';
/** Off a terminal, a line is printed at each tenth of the work, or after this long a silence. */
const PLAIN_INTERVAL_MS = 30_000;

type Output = Pick<NodeJS.WriteStream, 'write'> & { isTTY?: boolean; columns?: number };

function describe({ stage, fraction, remainingSeconds }: Progress): string {
  const remaining =
    remainingSeconds === undefined
      ? ''
      : `, ${formatDuration(Math.ceil(remainingSeconds))} left`.replace('.0 ', ' ');
  return `${String(Math.floor(100 * fraction)).padStart(3)} % ${stage}${remaining}`;
}

/** Shows events as a bar on a terminal, and as plain lines anywhere else. */
export class ProgressDisplay {
  private bar = '';
  private lastPlain = { tenth: -1, ms: 0 };
  private readonly drawsBar: boolean;

  constructor(
    private readonly output: Output = process.stderr,
    env: NodeJS.ProcessEnv = process.env,
  ) {
    this.drawsBar = output.isTTY === true && env.TERM !== 'dumb';
  }

  readonly show = (event: ExperimentEvent): void => {
    if (event.type === 'note')
      this.output.write(
        this.drawsBar
          ? `${CLEAR_LINE}${printable(event.message)}\n${this.bar}`
          : `${printable(event.message)}\n`,
      );
    else if (event.type === 'progress' && this.drawsBar) this.drawBar(event);
    else if (event.type === 'progress') this.printLine(event);
  };

  close(): void {
    if (this.bar) this.output.write(CLEAR_LINE);
  }

  private drawBar(progress: Progress): void {
    const filled = Math.round(BAR_WIDTH * progress.fraction);
    this.bar = `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${describe(progress)}`.slice(
      0,
      (this.output.columns || 80) - 1,
    );
    this.output.write(CLEAR_LINE + this.bar);
  }

  private printLine(progress: Progress): void {
    const now = { tenth: Math.floor(10 * progress.fraction), ms: performance.now() };
    if (now.tenth === this.lastPlain.tenth && now.ms - this.lastPlain.ms < PLAIN_INTERVAL_MS) return;
    this.lastPlain = now;
    this.output.write(`${describe(progress)}\n`);
  }
}
