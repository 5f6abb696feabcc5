import { ensureCodeServer } from '../../scripts/vscode/codeServerSetup';

export default function setUp({ vite: { config } }) {
  if (process.platform === 'linux' && config.mode !== 'desktop')
    ensureCodeServer(config.mode === 'newest' ? 'newest' : 'oldest');
}
