import { findOnPath, findOrInstall, findPython } from '../scripts/systemPackages';

export default function setUp() {
  findPython(['scipy'], ['python3-scipy']);
  findPython(['h5py'], ['python3-h5py']);
  if (process.platform !== 'linux') return;
  findOrInstall(() => findOnPath(['ps']), ['procps']);
  findOrInstall(
    () => findOnPath(['slurmctld']),
    ['slurmctld', 'slurmd', 'slurm-client', 'munge', 'iproute2'],
  );
}
