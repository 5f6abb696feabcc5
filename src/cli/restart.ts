// Under `ulimit -v` the command starts itself again, with settings that Node takes only as it starts, and waits.
import { spawn } from 'node:child_process';
import { launchWithinLimit, wasLaunchedWithinLimit } from '../numerics/addressSpace';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/**
 * Ctrl-C reaches both processes, and `kill` only the first. So that one passes each on under this other name, and the
 * second does not count one request twice.
 */
const PASSED_ON = 'SIGUSR2';

const isSecondProcess = wasLaunchedWithinLimit();

/** Calls `listener` with the number of times that the command has been asked to stop. */
export function onStopRequest(listener: (count: number) => void): void {
  let [direct, passedOn] = [0, 0];
  for (const signal of STOP_SIGNALS) process.on(signal, () => listener(Math.max(++direct, passedOn)));
  if (isSecondProcess) process.on(PASSED_ON, () => listener(Math.max(direct, ++passedOn)));
}

/** Whether another process now does the work. This one then ends as that does. */
export function restartWithinLimit(onFailure: (error: Error) => void): boolean {
  if (isSecondProcess) {
    // The channel closes if the first process is killed.
    process.on('disconnect', () => process.kill(process.pid, 'SIGKILL')).channel?.unref();
    return false;
  }
  const launch = launchWithinLimit();
  if (!launch) return false;
  let received: NodeJS.Signals | undefined;
  for (const signal of STOP_SIGNALS)
    process.on(signal, () => {
      received = signal;
      child.kill(PASSED_ON);
    });
  const child = spawn(process.execPath, [...process.execArgv, ...launch.execArgv, ...process.argv.slice(1)], {
    env: { ...process.env, ...launch.env },
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  child.on('error', onFailure).on('exit', (status, signal) => {
    if (!signal) process.exit(status);
    for (const name of STOP_SIGNALS) process.removeAllListeners(name);
    process.kill(process.pid, signal === PASSED_ON ? (received ?? signal) : signal);
  });
  return true;
}
