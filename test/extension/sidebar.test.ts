// VS Code forgets a tree's rows during a redraw. What a user does in that moment must still count.
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { ExperimentsView } from '../../src/extension/sidebar/experimentsView';
import { Selection } from '../../src/extension/state/selection';

const host = vi.hoisted(() => ({ view: undefined as any, commands: new Map() }));

vi.mock('vscode', () => {
  class EventEmitter {
    listeners = [];
    event = (listener) => void this.listeners.push(listener);
    fire = (value) => this.listeners.forEach((listener) => listener(value));
    dispose() {}
  }
  const createTreeView = () => {
    const [expanded, collapsed] = [new EventEmitter(), new EventEmitter()];
    return (host.view = {
      visible: true,
      selection: [],
      expanded,
      collapsed,
      onDidExpandElement: expanded.event,
      onDidCollapseElement: collapsed.event,
      reveal: vi.fn(async (row) => void (host.view.selection = [row])),
    });
  };
  return {
    EventEmitter,
    ThemeIcon: class {},
    ThemeColor: class {},
    TreeItemCollapsibleState: {},
    Disposable: { from: () => ({ dispose() {} }) },
    window: { createTreeView },
    commands: {
      registerCommand: (id, handler) => void host.commands.set(id, handler),
      executeCommand: (id, ...rest) => host.commands.get(id)(...rest),
    },
  };
});

const [configPath, runPath] = ['pulse.wglasdi.json', 'run-001'];
const runRow = { kind: 'run', configPath, runPath } as const;
const sampleRow = { kind: 'sample', configPath, runPath, index: 1, point: { a: 2 } } as const;
let tree, selection;

beforeEach(() => {
  const samples = [1, 2].map((a) => ({ parameters: { a } }));
  const run = { folder: { path: runPath }, record: { samples } };
  const onDidChange = () => undefined;
  const catalog = { experiments: [], findRun: () => ({ run }), onDidChange };
  selection = new Selection();
  tree = new ExperimentsView({ catalog, queue: { jobs: [], onDidChange }, selection } as any);
});
afterEach(() => tree.dispose());

/** A redraw asks for the samples of the runs that are unfolded, and tells of no fold. */
async function redraw(...unfolded) {
  await tree.getChildren();
  for (const row of unfolded) await tree.getChildren(row);
}

async function rowAfterSelecting(point) {
  selection.set({ configPath, runPath, point }, 'dashboard');
  await new Promise(setImmediate);
  return host.view.selection[0];
}

it('selects a sample of an unfolded run, and else the run', async () => {
  host.view.expanded.fire({ element: runRow });
  expect(await rowAfterSelecting({ a: 2 })).toEqual(sampleRow);
  expect(await rowAfterSelecting({ a: 1.5 })).toEqual(runRow);
  host.view.collapsed.fire({ element: runRow });
  expect(await rowAfterSelecting({ a: 2 })).toEqual(runRow);
});

it('knows of a run that was unfolded or folded during a redraw', async () => {
  await redraw(runRow);
  expect(await rowAfterSelecting({ a: 2 })).toEqual(sampleRow);
  await redraw();
  expect(await rowAfterSelecting({ a: 2 })).toEqual(runRow);
});

it('reveals a row again when a redraw has refused or undone it', async () => {
  await redraw(runRow);
  host.view.reveal.mockRejectedValueOnce(new Error('Cannot resolve tree item')).mockResolvedValueOnce();
  expect(await rowAfterSelecting({ a: 2 })).toEqual(sampleRow);
});

it('opens a row that was clicked during a redraw', async () => {
  const select = vi.fn();
  host.commands.set('wglasdi.select', select);
  const { command, arguments: forgotten } = tree.getTreeItem(sampleRow).command;
  expect(forgotten).toBeUndefined();
  const opened = host.commands.get(command)();
  host.view.selection = [sampleRow];
  await opened;
  expect(select).toHaveBeenCalledExactlyOnceWith(sampleRow);
});
