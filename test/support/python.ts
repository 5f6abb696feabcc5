import { spawnSync } from 'node:child_process';

/** An interpreter with NumPy and SciPy, if there is one. */
export const python = ['python3', '/usr/bin/python3', 'python'].find(
  (program) => spawnSync(program, ['-c', 'import numpy, scipy'], { stdio: 'ignore' }).status === 0,
);
