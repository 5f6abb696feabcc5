// What `wglasdi COMMAND --help` says below the options. Each paragraph is wrapped when it is printed.

const ESTIMATE = 'estimate: { error, low, high, measure, fields: { NAME: { error, low, high } } }';

const VERDICT =
  'A verdict is { grade, measure, error, basis, isConfirmed, estimated, measured?: { error, at, mean, baselineError, testCases, solves }, fields, results, refutations }. "basis" says whether "error" is estimated or measured.';

const STARTS =
  "A built-in problem starts from its exact initial state, and any other from one that is interpolated between the samples'.";

export const HELP_NOTES: Record<string, string[]> = {
  init: [
    'On a terminal, init asks about whatever the files leave open.',
    'It uses a table of cases that is already there. Among several, name one in place of the folder. Otherwise it takes the parameters from the first of these that tells the cases apart:',
    [
      '1. An array named like train_param beside a stack of cases',
      '2. The names of the files or folders, such as nu_0.01 or Re=100_angle=5',
      '3. Single numbers in the files',
      "4. The numbers that differ between the cases' settings: OpenFOAM's constant/, 0/, blockMeshDict, setFieldsDict, topoSetDict and fvOptions, a CalculiX deck, or lines like k = 2 in a case's own input files",
    ].join('\n'),
    'If none does, it only numbers the cases, and you must replace that column with the real values. A case is marked "test" if a word in its path begins with test, unless that holds for every case.',
    "Tables that lie in each case's folder, or are named like the case, are taken as its history of inputs. A mesh.npz, or a solver's file named mesh, is taken as the mesh of plain arrays. Up to 8 columns that vary in the solver's reports become results. A table whose first columns form a whole grid needs no --result.",
    'With --steady, numbered files such as fin_1.vtu or c_L=80_H=8.vtu are separate cases, unless they count the iterations of several, as k1/out_100.vtu does. A matrix beside a vector of parameters is then a stack of cases.',
    'Run it again to add new cases. Your edits stay, a column that you renamed or rescaled is continued, and a new category or parameter is added. A value that a new case does not tell is left empty, with a warning. A case whose row you removed stays out, since .cases.csv.seen lists those that were met. So does a file that is not named like the cases.',
  ],
  inspect: [
    'The cases of a table are screened as training would screen them. The command succeeds if the file can be opened.',
    'JSON: { format, variables: [{ name, shape, isComplex, location?, units?, min?, max?, mean? }], skipped, reading?, noise?, questions, refusal? }, or for a table { path, names, cases, skipped, ignored, findings }.',
  ],
  convert: [
    'The case may have any number of snapshots. A .npy of one variable has the axes [time, point or cell, ...components]. The help of predict describes each format.',
  ],
  train: [
    '--set takes JSON or a bare word: --set method=glasdi --set "autoencoder.hidden=[64,32]".',
    '--out refuses a folder that holds anything. The exception is a run of the same config with fewer cases, which is moved to NAME-old. A run that diverges saves no model.',
    "--resume gives the model that an uninterrupted run would have. Ctrl-C loses no step of the networks' main training, and a crash at most a minute of it. Automatic choices that were under way are made again. You may change outputs, sampling.candidates, problem.onFailure and how solves are launched. You may also raise sampling.samples of a greedy run, finished or not, and get the same model as if you had asked for that many at the start. (A small budget that went on one even design keeps that start, and all the cases of a table are still picked one after another.) Any other change of the config, the data or the solver is refused, with a list of the changes.",
    "--backend auto takes the first of gpu, cpu and wasm that works, and says why it fell back. wasm is built in. cpu and gpu need version 4 of @tensorflow/tfjs-node or @tensorflow/tfjs-node-gpu, which are looked for in --backend-path, or else in the config's folder and its parents. The GPU package needs an NVIDIA GPU with CUDA 11.2 and cuDNN 8.1, on Linux or Windows; CUDA 12 does not work. On Windows, npm may need Python and Visual Studio's C++ tools to compile either. The default networks are so small that they may gain little. Models from different back ends agree only to round-off.",
    'JSON: { run, status, seconds, samples: [{ parameters, origin, indicator?, case?, leftOutError? }], failures?: [{ parameters, cause, log, logEnd }], model, findings: [{ code, severity, message, case?, parameters? }], diagnosis?: { errors, cause?, warning? }, suggestions?, errors: { measure, estimated?, measured? }, verdict? }.',
    '"status" is finished, interrupted, diverged or failed, and "origin" is initial or greedy. "case" is the file as the table names it. "errors" holds the largest errors, and its estimate is never below what was measured. "diagnosis" holds scaled errors.',
    VERDICT,
  ],
  evaluate: [
    'The result is kept in the run. A built-in problem is measured at every candidate and probe, and data on their test cases. Your own solver is measured on the test cases in problem.cases, or without any by ten solves, or at every candidate if there are at most 30. Points at which it fails are left out and counted.',
    'JSON: { maxError, meanError, maxScaledError, meanScaledError, against, noise?, fields?: [{ name, maxError }], variables?: [{ name, maxScaledError }], points: [{ parameters, error, baselineError, scaledError, baselineScaledError }], probes, baseline: { maxError, meanError, maxScaledError, meanScaledError }, estimates: { rankCorrelation, coverage, medianTopRatio }, verdict }.',
    '"against" is solver, test cases, or training cases where none is marked for testing. "noise" is present if noise was removed from that reference.',
    VERDICT,
  ],
  predict: [
    'What --out writes:',
    '.npy: doubles, [time, ...state]. A state is shaped as in your files, and complex if they are. It is flat for a built-in problem, and where the variables differ in shape.',
    '.npz: t, and each variable as [time, ...its shape], or for a built-in problem each field on its grid. With --at, "values" and "locations". Up to 4 GB. If t or a parameter has the name of another array, it gets _ appended.',
    '.csv: a row for each time, and a column for each value.',
    '.pvd: a series, with its files in a folder beside it. They are .vtu on a mesh, .vti on an even grid and .vtr on a stretched one.',
    '.xdmf: the same as XDMF 3, with its numbers in NAME.xdmf.h5.',
    ".foam: an OpenFOAM case, in that file's folder.",
    '.vtu: one time, on the mesh.',
    '.vti, .vtk: one image of fields on a grid. Several times become one more axis, evenly spaced. Only .vtk keeps a stretched grid.',
    'With --points, a .npy or .npz gains a first axis for the points, a .npz an array for each parameter, and a .csv a column for each. The other formats are written once for each point. On a mesh, fields keep their names, components and units, and a 2D vector gets a third component of 0. Without a mesh, the files for ParaView need all fields on one grid.',
    '--error adds a field NAME_error, which is the prediction minus the truth. It needs a whole, real field at a single point. --initial takes one array, an array named after each variable, or the first row of a log of sensors. A steady model gives one snapshot at time 0, and refuses --time, --until and --initial.',
    'A prediction warns if the point is outside the range of the samples or off the line or plane that they lie on, if the solver failed near it, if a forecast did not validate, and if the initial state is unlike any that the model knows.',
    `JSON: { ${ESTIMATE}, warnings, outputs?: { NAME: value }, outputRanges?: { NAME: { low, high } }, outputNotes?, outputDistances? }.`,
    'A curve is a list. "outputNotes" says, for example, what a force holds, and "outputDistances" has the places of each profile. With --points the estimate is the worst, and "points" has each one\'s. With --mesh, "parameters" has those that the shape told.',
  ],
  sweep: [
    'Curves and profiles are left out. Up to a million points are spread evenly over the ranges, or over the logarithm where a scale is log. The indices are of first order and total, and assume independent parameters, also with --points.',
    'A distribution is normal(mean, deviation) or lognormal(mean, deviation) of the parameter itself, uniform(min, max), loguniform(min, max), triangular(min, mode, max), weibull(shape, scale), one value, or for categories "steel:3, brass:1". A tail beyond a range is not cut off: the model extrapolates there, with a warning. The range of a chance allows for the model\'s error and the number of points.',
    "Past 4096 points, a polynomial replaces the model if it matches it to a fifth of the model's error and a thousandth of the output's spread.",
    STARTS,
    'JSON: { outputs: { NAME: { mean, deviation, min, low, median, high, max, histogram, error, first: { PARAMETER: index }, total } }, chances?: [{ limits, chance, low, high }], samples, warnings }.',
    '"low" and "high" are the 5 % and 95 % quantiles, and "error" is the half width of the output\'s own range at a typical point.',
  ],
  optimise: [
    'The search is global: it scans the ranges, and then refines by differential evolution. A limit may name a numeric parameter too. If the limits cannot be met, the message gives the nearest values that can be reached. Two goals give up to 25 designs at which neither can be bettered without worsening the other.',
    '--check needs a solver. It refutes the optimum if the solver breaks a limit, or misses the optimised value by 5 % or by twice the reach of its 90 % range.',
    STARTS,
    'JSON: { parameters, outputs, outputRanges, solved?, measuredError?, isRefuted?, estimate, warnings }. The optional keys come from --check. With two goals: { objectives, front: [{ parameters, values, outputs, outputRanges }], knee, warnings }.',
  ],
  calibrate: [
    'In a table, cells may be empty, and a sensor may have a time column of its own, on its left. An output that is one number needs no time column, and a profile needs a column "distance", from the start of its line. Any other file is read as the training cases were. It may have other times, and only some of the variables.',
    "The noise is estimated from the differences between the data and the fit, so state it for a sensor with under ten values. The ranges allow for the noise and the model's own error, but not for a biased or misplaced sensor. The misfit is the root mean square of those differences, divided by how much the measurements change, or by their size if that is less.",
    'It warns of parameters that the data cannot tell apart, of a second fit that is as good, and when no parameters explain the data.',
    STARTS,
    'JSON: { parameters: { NAME: { value, low, high, plausible? } }, misfit, expectedMisfit?, confounded, estimate, warnings }.',
    '"plausible" lists the categories that fit, and "confounded" the groups of parameters that cannot be told apart.',
  ],
  solve: [
    'The help of predict describes each format. A flat state of burgers1d is its nodes on [-3, 3], of which the last repeats the first. That of burgers2d is [component, y, x], that of advection [x2, x1], and that of vlasov [v, x].',
    "A built-in problem's solutions are cached, unless solving is about as quick as reading them back. The cache never changes a result, and can be deleted at any time. It lies in WGLASDI_CACHE_DIR, or else in ~/.cache/wglasdi, ~/Library/Caches/wglasdi or %LOCALAPPDATA%\\wglasdi. WGLASDI_CACHE_MB limits its size, by default to 1000, and 0 stores nothing.",
  ],
  compare: [
    'JSON: { runs: [{ run, status, samples, seconds, measure, estimatedMaxError, maxError?, meanError?, baselineMaxError?, verdict? }], differences: [{ key, values }], inputDifferences }. Each run also has its scaled errors, under names such as maxScaledError.',
    VERDICT,
  ],
  export: [
    "All forms are made from one program. The command runs it on random questions, and prints how far it is from the model. Past 0.1 % of a quantity's change it warns, and past 5 % it writes nothing. It does not run Python, an ONNX runtime or the FMU's binary. A model of over 2 GB gets no ONNX graph.",
    'Where the cases differ in shape, an output that depends on the shape is interpolated between shapes. One that is missed by over 2 % of its change, or whose place leaves some shapes, is left out with a warning.',
    'An FMU holds no mesh, so on a large one two kinds of output are approximate, which the check measures. An extreme is taken over the nodes near which it was found in random trials, which reach a quarter beyond the ranges. A mean of a magnitude is a weighted sum over groups of nodes.',
  ],
  report: [
    "The page loads nothing, and prints on A4. It has the verdict, the ranges in which the model holds, each field's and output's errors, parity plots of up to 24 cases, the worst case, the baseline's errors, the cases that were used or set aside, and the versions, settings and hashes that reproduce the model.",
    'The plots read the test cases and the kept solves, and never run your solver. With neither, they use the training cases, and say so. The page warns if the data have changed since training, or cannot be read.',
  ],
};
