import { pythonWith } from '../../scripts/systemPackages';

export const python = pythonWith(['numpy', 'scipy']);
if (!python) console.warn('No Python with SciPy was found, so the tests that need it are skipped.');
