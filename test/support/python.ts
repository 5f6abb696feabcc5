import { pythonWith } from '../../scripts/systemPackages';

export const python = pythonWith(['numpy', 'scipy']);

/** Ends a test whose remaining checks need Python, where there is none. It is then listed as skipped, not as passed. */
export const restNeedsPython = (context) => context.skip(!python, 'its last checks need Python with SciPy');
