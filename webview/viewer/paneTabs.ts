import { element } from '../dom';
import type { Pane } from './scene';

/** Chooses one pane among several, where there is no room for them all. */
export class PaneTabs {
  readonly root = element('div', 'pane-tabs');
  private readonly buttons: HTMLButtonElement[] = [];
  private chosen = 0;

  constructor(private readonly onChange: () => void) {}

  shownAmong(panes: Pane[], isTight: boolean): Pane[] {
    this.root.hidden = !isTight || panes.length < 2;
    if (this.root.hidden) return panes;
    while (this.buttons.length < panes.length) this.addButton(this.buttons.length);
    const chosen = this.chosen < panes.length ? this.chosen : 0;
    this.buttons.forEach((node, k) => {
      node.hidden = k >= panes.length;
      node.textContent = (k === chosen ? panes[k].title : panes.at(k)?.tab) ?? '';
      node.setAttribute('aria-pressed', String(k === chosen));
    });
    return [panes[chosen]];
  }

  private addButton(index: number): void {
    const node = element('button', '');
    node.addEventListener('click', () => {
      this.chosen = index;
      this.onChange();
    });
    this.buttons.push(this.root.appendChild(node));
  }
}
