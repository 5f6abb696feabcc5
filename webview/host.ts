import {
  unpackMessage,
  type HostToPage,
  type PageKind,
  type PageToHost,
  type SavedDashboard,
} from '../src/protocol/dashboardMessages';

const vscode = acquireVsCodeApi<SavedDashboard>();

export const pageKind = document.body.dataset.page as PageKind;

/** What VS Code keeps while the page is hidden, and across a reload. */
export const saved: SavedDashboard = vscode.getState() ?? { controls: {} };

export function save(changes: Partial<SavedDashboard>): void {
  vscode.setState(Object.assign(saved, changes));
}

export function send(message: PageToHost): void {
  vscode.postMessage(message);
}

export function listen(receive: (message: HostToPage) => void): void {
  window.addEventListener('message', (event: MessageEvent<HostToPage | string>) =>
    receive(unpackMessage(event.data)),
  );
}
