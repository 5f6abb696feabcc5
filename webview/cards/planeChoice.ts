import { Dropdown } from '../controls';

/** Which parameters run across and up a chart. With two or fewer there is nothing to choose. */
export class PlaneChoice {
  private readonly choices: Dropdown[];

  constructor(onChange: () => void) {
    this.choices = ['Across', 'Up'].map((label) => new Dropdown(label, onChange, `axis ${label}`));
  }

  get roots(): HTMLElement[] {
    return this.choices.map(({ root }) => root);
  }

  /** Returns the one or two that are chosen. */
  offer(names: string[]): string[] {
    const options = (list: string[]): [string, string][] => list.map((name) => [name, name]);
    const across = this.choices[0].offer(options(names.length > 2 ? names : names.slice(0, 1)));
    const up = this.choices[1].offer(options(names.filter((name) => name !== across)));
    return up ? [across, up] : [across];
  }
}
