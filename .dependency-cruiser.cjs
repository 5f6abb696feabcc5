// The import rules of docs/architecture.md.
const rows = [
  ['extension', 'cli', 'worker', 'library'],
  ['protocol'],
  ['analysis'],
  ['experiment'],
  ['sampling', 'runs', 'export'],
  ['outputs'],
  ['messages'],
  ['problems'],
  ['config'],
  ['training'],
  ['rom'],
  ['models'],
  ['validate'],
  ['space', 'screen', 'fronts'],
  ['data', 'regress'],
  ['parameters'],
  ['formats', 'shapes'],
  ['mesh', 'program'],
  ['numerics'],
];

const folders = (names) => `^src/(${names.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const onlyDownward = rows.flatMap((row, depth) =>
  row.map((folder) => {
    const others = rows
      .slice(0, depth + 1)
      .flat()
      .filter((name) => name !== folder);
    return forbid(
      `${folder}-imports-only-from-rows-below`,
      { path: folders([folder]) },
      { path: folders(others) },
    );
  }),
);

module.exports = {
  forbidden: [
    ...onlyDownward,
    forbid('no-cycles', {}, { circular: true }),
    forbid(
      'vscode-only-in-extension',
      { pathNot: folders(['extension']) },
      { path: '(^|/@types/)vscode(/|$)' },
    ),
    forbid('tensorflow-only-in-wglasdi', { pathNot: '^src/models/wglasdi/' }, { path: '@tensorflow' }),
    forbid(
      'webview-imports-only-protocol',
      { path: '^webview/' },
      { path: '^src/', pathNot: folders(['protocol']) },
    ),
    forbid('toolkit-in-one-file', { pathNot: '^webview/controls\\.ts$' }, { path: 'webview-ui-toolkit' }),
    forbid('vtk-in-one-file', { pathNot: '^webview/viewer/vtkPainter\\.ts$' }, { path: '@kitware/vtk' }),
    forbid('vtk-is-loaded-on-demand', {}, { path: '^webview/viewer/vtkPainter\\.ts$' }),
    forbid('no-network', {}, { path: '^(node:)?(http|https|http2|net|tls|dgram|dns)$' }),
    forbid(
      'host-stays-light',
      { path: folders(['extension']) },
      { path: '^src/(training|problems|models/wglasdi)/', pathNot: 'problems/fingerprint', reachable: true },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
