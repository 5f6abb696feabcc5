/** Names every test that was skipped, which the default reporter only counts. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const lines = modules.flatMap((module) =>
      [...module.children.allTests('skipped')].map((test) => `  ${module.task.name} > ${test.fullName}`),
    );
    if (lines.length > 0)
      console.warn(['', 'Skipped (docs/contributing.md says what these tests need):', ...lines].join('\n'));
  }
}
