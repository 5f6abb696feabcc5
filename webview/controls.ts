// The only file that knows the UI toolkit, which its makers have deprecated.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  type Checkbox as ToolkitCheckbox,
  type Dropdown as ToolkitDropdown,
} from '@vscode/webview-ui-toolkit';
import { element } from './dom';
import { save, saved } from './host';

provideVSCodeDesignSystem().register(vsCodeButton(), vsCodeCheckbox(), vsCodeDropdown(), vsCodeOption());

export function button(
  text: string,
  appearance: 'primary' | 'secondary' | 'icon',
  onClick: () => void,
  description: string = text,
): HTMLElement {
  const node = document.createElement('vscode-button');
  node.setAttribute('appearance', appearance);
  // The toolkit would name an icon "Icon Button".
  if (description !== text || appearance === 'icon') node.setAttribute('aria-label', description);
  if (description !== text) node.title = description;
  node.textContent = text;
  node.addEventListener('click', onClick);
  return node;
}

function remember(key: string | undefined, value: string | number): void {
  if (key) save({ controls: { ...saved.controls, [key]: value } });
}

/** A labelled list. With a `key`, its choice survives a reload. */
export class Dropdown {
  readonly root: HTMLElement;
  private readonly caption: HTMLElement;
  private options: [value: string, text: string][] = [];
  private wanted?: string;
  private drawn = '';

  constructor(
    private readonly label: string,
    private readonly onChange: (value: string) => void,
    private readonly key?: string,
  ) {
    this.caption = element('span', 'caption', label);
    this.root = element('div', 'control', this.caption);
    this.wanted = key && (saved.controls[key] as string | undefined);
  }

  /** The user's choice if it is on offer, and otherwise the first option. */
  get value(): string {
    return (this.options.find(([value]) => value === this.wanted) ?? this.options.at(0))?.[0] ?? '';
  }

  /** What the user chose, even if it is not on offer now. */
  get choice(): string | undefined {
    return this.wanted;
  }

  /** Hidden when there is nothing to choose. */
  offer(options: [value: string, text: string][], chosen?: string): string {
    this.options = options;
    this.wanted = chosen ?? this.wanted;
    this.root.hidden = options.length < 2;
    if (this.drawn !== this.appearance()) this.redraw();
    return this.value;
  }

  private appearance(): string {
    return JSON.stringify([this.options, this.value]);
  }

  // The toolkit's list loses its value when options change in place, so it is replaced instead.
  private redraw(): void {
    const hadFocus = this.root.contains(document.activeElement);
    const list = document.createElement('vscode-dropdown') as ToolkitDropdown;
    list.setAttribute('aria-label', this.label);
    for (const [value, text] of this.options) {
      const option = document.createElement('vscode-option');
      option.setAttribute('value', value);
      option.toggleAttribute('selected', value === this.value);
      option.textContent = text;
      list.append(option);
    }
    list.addEventListener('change', () => {
      if (list.value === this.value) return;
      this.wanted = list.value;
      this.drawn = this.appearance();
      remember(this.key, list.value);
      this.onChange(list.value);
    });
    this.root.replaceChildren(this.caption, list);
    this.drawn = this.appearance();
    if (hadFocus) list.focus();
  }
}

/** A labelled box to tick. With a `key`, it survives a reload. */
export class Checkbox {
  readonly root = document.createElement('vscode-checkbox') as ToolkitCheckbox;

  constructor(label: string, onChange: () => void, key?: string, isUsuallyChecked: boolean = false) {
    this.root.textContent = label;
    this.root.checked = key && key in saved.controls ? saved.controls[key] === 1 : isUsuallyChecked;
    this.root.addEventListener('change', () => {
      remember(key, Number(this.isChecked));
      onChange();
    });
  }

  get isChecked(): boolean {
    return this.root.checked;
  }
}

/** A labelled slider over whole positions from zero, with a read-out. With a `key`, its position survives a reload. */
export class Slider {
  readonly root: HTMLElement;
  /** Undefined until it is moved. */
  position?: number;
  private readonly input = element('input', '');
  private readOut: HTMLOutputElement | HTMLInputElement = element('output', '');
  private text = '';

  constructor(
    private readonly label: string,
    private readonly onMove: (position: number) => void,
    private readonly key?: string,
  ) {
    this.position = key ? (saved.controls[key] as number | undefined) : undefined;
    this.input.type = 'range';
    this.input.setAttribute('aria-label', label);
    this.input.addEventListener('input', () => this.moveTo(this.input.valueAsNumber));
    this.root = element('div', 'slider', element('span', 'caption', label), this.input, this.readOut);
    this.root.title = label;
  }

  /** Makes the read-out a box to type a number in. `take` uses the number, or says why it cannot. */
  allowTyping(take: (value: number) => string | undefined): void {
    const box = element('input', 'typed');
    box.setAttribute('aria-label', `Value of ${this.label}`);
    box.addEventListener('focus', () => box.select());
    box.addEventListener('input', () => box.setCustomValidity(''));
    const restore = (): void => {
      box.setCustomValidity('');
      box.value = this.text;
    };
    box.addEventListener('keydown', ({ key }) => key === 'Escape' && restore());
    box.addEventListener('blur', restore);
    box.addEventListener('change', () => {
      const value = Number(box.value.replace('−', '-').trim() || NaN);
      const complaint = Number.isFinite(value) ? take(value) : 'Type a number, such as 1.5 or 2e-3.';
      box.setCustomValidity(complaint ?? '');
      if (complaint) box.reportValidity();
      else this.text = box.value;
    });
    this.readOut.replaceWith(box);
    this.readOut = box;
  }

  set isLocked(isLocked: boolean) {
    for (const node of [this.input, this.readOut]) node.toggleAttribute('disabled', isLocked);
  }

  moveTo(position: number): void {
    this.position = position;
    remember(this.key, position);
    this.onMove(position);
  }

  show(position: number, last: number, text: string): void {
    this.input.max = String(last);
    this.input.valueAsNumber = position;
    this.input.setAttribute('aria-valuetext', text);
    // What is being typed stays, unless the value has moved.
    if (text !== this.text) this.readOut.value = this.text = text;
  }
}
