import type { RunView } from '../../src/protocol/dashboardMessages';
import { formatPoint } from '../../src/protocol/shared';
import { button } from '../controls';
import { element } from '../dom';
import { send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { textCard } from './textCards';

export type Failure = NonNullable<RunView['record']['failures']>[number];

export function logButton({ parameters: point }: Failure): HTMLElement {
  const open = (): void => send({ type: 'action', action: 'showSolveLog', point });
  return button('Open log', 'secondary', open, `Open log of the solve at ${formatPoint(point)}`);
}

/** Each solve that failed, with the end of its log, which the run keeps even where the log is gone. */
export function failuresCard(store: Store): Section {
  const failures = (): Failure[] => store.view?.record.failures ?? [];
  return textCard('Failed solves', failures, () =>
    failures().map((failure, k) =>
      Object.assign(
        element(
          'details',
          'failure',
          element(
            'summary',
            '',
            element('strong', '', formatPoint(failure.parameters)),
            `: the solve ${failure.cause}.`,
          ),
          ...(failure.logEnd.length > 0 ? [element('pre', 'equations', failure.logEnd.join('\n'))] : []),
          element('div', 'buttons', logButton(failure)),
        ),
        { open: k === 0 },
      ),
    ),
  );
}
