// A real one-node Slurm cluster, in a network namespace of its own so that it can reach nothing else.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, vi } from 'vitest';

const CLIENTS = ['sbatch', 'squeue', 'scancel', 'scontrol', 'sinfo'];
const PROGRAMS = [...CLIENTS, 'slurmctld', 'slurmd', 'munged', 'ip', 'hostname', 'unshare', 'nsenter'];
const SYSTEM_PATH = [process.env.PATH, '/usr/sbin', '/sbin'].join(delimiter);
const NAMESPACES = ['--net', '--uts'];

function locate(program) {
  return SYSTEM_PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

function obstacle() {
  if (process.platform !== 'linux' || process.getuid() !== 0) return 'they need root on Linux';
  const missing = PROGRAMS.find((program) => !locate(program));
  if (missing) return `${missing} is not installed`;
  if (spawnSync(locate('unshare'), [...NAMESPACES, 'true']).status !== 0)
    return 'this system allows no network namespace';
  return undefined;
}

const whyNoSlurm = obstacle();
if (whyNoSlurm) console.warn(`Skipping the tests on a real Slurm: ${whyNoSlurm}.`);
export const hasSlurm = !whyNoSlurm;

function configuration(folder) {
  return Object.entries({
    ClusterName: 'test',
    SlurmctldHost: 'localhost(127.0.0.1)',
    CommunicationParameters: 'NoCtldInAddrAny,NoInAddrAny',
    SlurmUser: 'root',
    AuthType: 'auth/munge',
    AuthInfo: `socket=${folder}/munge.sock`,
    StateSaveLocation: `${folder}/state`,
    SlurmdSpoolDir: `${folder}/spool`,
    SlurmctldPidFile: `${folder}/slurmctld.pid`,
    SlurmdPidFile: `${folder}/slurmd.pid`,
    ProctrackType: 'proctrack/linuxproc',
    TaskPlugin: 'task/none',
    MpiDefault: 'none',
    SelectType: 'select/cons_tres',
    // Otherwise each job takes all the memory, and they run one by one.
    SelectTypeParameters: 'CR_CPU',
    SlurmdParameters: 'config_overrides',
    // Jobs start and end without the usual pauses.
    SchedulerParameters: 'batch_sched_delay=0,sched_interval=1,sched_min_interval=0',
    KillWait: 2,
    NodeName: 'n1 NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=24',
    PartitionName: 'p Nodes=n1 Default=YES State=UP',
  })
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

/** Runs until its input closes, so that the daemons end with the tests however those end. */
const CLUSTER_SCRIPT = `
set -e
hostname localhost
ip link set lo up
# Without a second address, Slurm cannot resolve 127.0.0.1.
ip addr add 127.0.0.2/8 dev lo
munged -F -f --key-file="$PWD/key" --socket="$PWD/munge.sock" --pid-file="$PWD/munged.pid" --seed-file="$PWD/seed" &
munge=$!
set +e
for try in $(seq 100); do [ -S munge.sock ] || sleep 0.1; done
slurmctld -D & controller=$!
slurmd -D -N n1 & node=$!
echo started
read -r line
scancel --partition=p
for try in $(seq 50); do [ -n "$(squeue --noheader)" ] || break; sleep 0.2; done
kill $node $controller
wait $node $controller
kill $munge
wait`;

/**
 * Starts the cluster for the enclosing suite, and puts its commands first on PATH, where child processes find
 * them too. Returns a function that runs one of them.
 */
export function useSlurmCluster() {
  const originalPath = process.env.PATH;
  let folder, cluster, ended;
  const slurm = (program, ...args) =>
    execFileSync(join(folder, 'bin', program), args, { encoding: 'utf8', stdio: 'pipe' }).trim();

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'slurm-'));
    const configFile = join(folder, 'slurm.conf');
    for (const name of ['state', 'spool', 'bin']) mkdirSync(join(folder, name));
    writeFileSync(join(folder, 'key'), randomBytes(1024), { mode: 0o600 });
    writeFileSync(configFile, configuration(folder));
    cluster = spawn(locate('unshare'), [...NAMESPACES, 'sh', '-c', `exec 2>log; ${CLUSTER_SCRIPT}`], {
      cwd: folder,
      env: { PATH: SYSTEM_PATH, SLURM_CONF: configFile },
      stdio: ['pipe', 'pipe', 'ignore'],
      detached: true,
    });
    ended = once(cluster, 'exit');
    await Promise.race([once(cluster.stdout, 'data'), ended]);
    if (cluster.exitCode !== null) throw new Error(readFileSync(join(folder, 'log'), 'utf8'));

    for (const client of CLIENTS) {
      const enter = `'${locate('nsenter')}' --target ${cluster.pid} ${NAMESPACES.join(' ')}`;
      const shim = `#!/bin/sh\nSLURM_CONF='${configFile}' exec ${enter} '${locate(client)}' "$@"\n`;
      writeFileSync(join(folder, 'bin', client), shim, { mode: 0o755 });
    }
    process.env.WGLASDI_SQUEUE_SECONDS = '0.2';
    process.env.PATH = join(folder, 'bin') + delimiter + originalPath;
    await vi.waitFor(
      () => {
        if (slurm('sinfo', '--noheader', '--format=%T') !== 'idle')
          throw new Error(`The node is not up.\n${readFileSync(join(folder, 'log'), 'utf8')}`);
      },
      { timeout: 60_000, interval: 200 },
    );
  });

  afterAll(async () => {
    process.env.PATH = originalPath;
    cluster?.stdin.end();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  });
  return slurm;
}
