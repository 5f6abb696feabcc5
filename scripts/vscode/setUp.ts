// Lets `npm test` set up code-server while the checks run. The tests in VS Code would do it themselves.
import { ensureCodeServer } from './codeServerSetup';

if (process.platform === 'linux') ensureCodeServer();
