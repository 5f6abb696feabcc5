// The batch script, and the report that each of its tasks leaves, since many clusters keep no accounts.
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { killedBy, overTime } from './failure';

export interface ScriptTask {
  command: string[];
  out: string;
  logFile: string;
  reportFile: string;
  /** A template's copy. The command then runs in a copy of that, `out`. */
  prepared?: string;
}

export interface TaskReport {
  status: number;
  seconds: number;
  /** The output as the node saw it: the bytes of a file, the files in a folder, or -1 if there was none. */
  size: number;
}

/** The status of a task whose program is not on the node. No program can end with it. */
export const PROGRAM_MISSING = -1;
/** What `timeout` ends with when it had to ask, and when it had to kill. */
const TIMEOUT_STATUSES = [124, 137];

/** Nothing is special between single quotes, except a single quote. */
function quoted(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Slurm's own limit is in whole minutes and may be stretched, so `timeout` enforces ours. */
export function batchScript(tasks: ScriptTask[], folder: string, timeLimit: number): string {
  const cases = tasks.map(
    ({ command, out, logFile, reportFile, prepared = '' }, index) =>
      `  ${index}) solve ${[out, logFile, reportFile, prepared, ...command].map(quoted).join(' ')} ;;`,
  );
  return `#!/bin/sh
solve() {
  wglasdi_out=$1 wglasdi_log=$2 wglasdi_report=$3 wglasdi_prepared=$4
  shift 4
  # A task that was requeued starts afresh.
  rm -rf "$wglasdi_out" "$wglasdi_report"
  if [ -n "$wglasdi_prepared" ]; then
    cp -RP "$wglasdi_prepared" "$wglasdi_out" && cd "$wglasdi_out" || exit 1
  fi
  wglasdi_start=$(date +%s) wglasdi_status=${PROGRAM_MISSING} wglasdi_size=-1
  if command -v -- "$1" >/dev/null; then
    timeout -k 2 ${timeLimit} "$@" </dev/null >>"$wglasdi_log" 2>&1 &
    # timeout leads a process group. Without cgroups, Slurm loses track of what the solver leaves in it.
    trap 'kill -s TERM $! 2>/dev/null; wait $!; kill -s KILL -- -$! 2>/dev/null; exit 143' TERM
    wait $!
    wglasdi_status=$?
    kill -s KILL -- -$! 2>/dev/null
  fi
  [ -f "$wglasdi_out" ] && wglasdi_size=$(wc -c <"$wglasdi_out")
  [ -d "$wglasdi_out" ] && wglasdi_size=$(find "$wglasdi_out" -type f | wc -l)
  echo "$wglasdi_status $(($(date +%s) - wglasdi_start)) $wglasdi_size" >"$wglasdi_report"
  [ "$wglasdi_status" = 0 ]
}
export PYTHONUNBUFFERED="\${PYTHONUNBUFFERED-1}"
cd ${quoted(folder)} || exit 1
case $SLURM_ARRAY_TASK_ID in
${cases.join('\n')}
esac
`;
}

/** Nothing, until the whole line is there. */
export function readReport(path: string): TaskReport | undefined {
  try {
    const match = /^(-?\d+) +(-?\d+) +(-?\d+)\n/.exec(readFileSync(path, 'utf8'));
    return match
      ? { status: Number(match[1]), seconds: Number(match[2]), size: Number(match[3]) }
      : undefined;
  } catch {
    return undefined;
  }
}

export function causeOfFailure({ status, seconds }: TaskReport, timeLimit: number): string {
  if (TIMEOUT_STATUSES.includes(status) && seconds >= Math.floor(timeLimit)) return overTime(timeLimit);
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128);
  return signal ? killedBy(signal[0]) : `failed with exit status ${status}`;
}
