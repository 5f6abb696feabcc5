// A process that solves, for tests that end it: host.ts FOLDER SETTINGS POINTS. Any message makes it exit.
import { ExternalSolver } from '../../../src/problems/command/externalSolver';

const [folder, settings, points] = process.argv.slice(2);
const context = { folder, note: () => undefined, check: async () => undefined };
process.on('message', () => process.exit(0));
void new ExternalSolver(JSON.parse(settings), context).ensureSolved(JSON.parse(points));
