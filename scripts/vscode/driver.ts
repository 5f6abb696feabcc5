import type { Frame, FrameLocator, Locator, Page } from 'playwright-core';

/** Works VS Code as a user does: by palette, tree, editor and dashboard. */
export class Driver {
  readonly dashboard: FrameLocator;
  readonly quickInput: Locator;

  constructor(readonly page: Page) {
    this.dashboard = page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
    this.quickInput = page.locator('.quick-input-widget input[type=text]');
  }

  async openSidebar(): Promise<void> {
    const icon = this.page.locator('.activitybar a.action-label[aria-label="WgLaSDI"]');
    await icon.waitFor();
    if (!(await this.page.locator('.sidebar .title-label', { hasText: 'WgLaSDI' }).isVisible()))
      await icon.click();
  }

  /** The palette closes if a webview takes the focus, so this tries again, with more patience each time for a busy machine. */
  async command(title: string): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.page.keyboard.press('F1');
        await this.quickInput.fill(`>${title}`, { timeout: 3000 * attempt });
        // A click that timed out might still have run the command, so only the wait for its row is short.
        await this.pickRow(title).waitFor({ timeout: 5000 * attempt });
        return await this.pickRow(title).click({ timeout: 15_000 });
      } catch (error) {
        if (attempt === 5) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
  }

  /** Takes the first quick fix at the cursor. VS Code drops the request if any marks change meanwhile, so this tries again. */
  async quickFix(title: string): Promise<void> {
    const menu = this.page.locator('.action-widget');
    for (let attempt = 1; ; attempt++) {
      await this.command('Quick Fix...');
      try {
        await menu.locator('.monaco-list-row', { hasText: title }).waitFor({ timeout: 5000 * attempt });
        break;
      } catch (error) {
        if (attempt === 5) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
    await this.page.keyboard.press('Enter');
    await menu.waitFor({ state: 'hidden' });
  }

  /** The command waits until the window's state is stored. A browser's own reload may bring back tabs as they were seconds ago. */
  async reload(): Promise<void> {
    // A page's state reaches the window a moment after it changes.
    await this.page.waitForTimeout(1500);
    await Promise.all([this.page.waitForEvent('load'), this.command('Developer: Reload Window')]);
  }

  async setTheme(name: string): Promise<void> {
    await this.command('Preferences: Color Theme');
    await this.pickRow(/Dark|Light/).waitFor();
    await this.quickInput.fill(name);
    await this.pickRow(name).click();
  }

  pickRow(text: string | RegExp): Locator {
    return this.page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first();
  }

  async answer(text: string): Promise<void> {
    await this.quickInput.fill(text);
    await this.quickInput.press('Enter');
  }

  row(name: string | RegExp): Locator {
    return this.page.locator('.sidebar').getByRole('treeitem').filter({ hasText: name });
  }

  /** Clicks a row, or a part of one, by its place: a redraw can hand its element to another row. */
  async clickRow(row: Locator, button: 'left' | 'right' = 'left'): Promise<void> {
    const sidebar = this.page.locator('.part.sidebar');
    await row.waitFor();
    const [box, frame] = [await row.boundingBox(), await sidebar.boundingBox()];
    if (!box || !frame) return this.clickRow(row, button);
    const position = { x: box.x - frame.x + box.width / 2, y: box.y - frame.y + box.height / 2 };
    await sidebar.click({ button, position });
  }

  /** Shows a run's samples. */
  async unfold(run: Locator): Promise<void> {
    if ((await run.getAttribute('aria-expanded')) === 'false')
      await this.clickRow(run.locator('.monaco-tl-twistie'));
  }

  /** VS Code forgets a menu's row when the tree is redrawn, as it is when a run's age changes. The menu is then opened again. */
  async contextMenu(row: Locator, item: string): Promise<void> {
    const rows = (): Promise<string> => this.page.locator('.part.sidebar').innerText();
    for (let isSame = false; !isSame;) {
      await row.waitFor();
      const before = await rows();
      await this.clickRow(row, 'right');
      // A menu ignores a click that comes at once, but not the keyboard.
      await this.page.getByRole('menuitem', { name: item }).hover();
      isSame = (await rows()) === before;
      await this.page.keyboard.press(isSame ? 'Enter' : 'Escape');
    }
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator('.notification-list-item', { hasText: text });
  }

  editorText(text: string): Locator {
    return this.page.locator('.monaco-editor .view-line').getByText(text).first();
  }

  async closeHover(): Promise<void> {
    await this.page.mouse.move(0, 0);
    await this.page.locator('.monaco-hover:visible').waitFor({ state: 'hidden' });
  }

  /** Our part of the hover over some text of the config. A redraw of the editor closes a hover, so this tries again. */
  async hover(text: string): Promise<Locator> {
    // A string would match the "from" of the schema's own hover too.
    const hover = this.page.locator('.monaco-hover:visible .markdown-hover', { hasText: /ROM/ });
    for (let attempt = 1; ; attempt++) {
      await this.closeHover();
      await this.editorText(text).hover({ position: { x: 6, y: 6 } });
      try {
        await hover.waitFor({ timeout: 10_000 });
        return hover;
      } catch (error) {
        if (attempt === 8) throw error;
      }
    }
  }

  /** The text of that hover. */
  async hoverText(text: string): Promise<string> {
    const shown = await (await this.hover(text)).innerText({ timeout: 3000 }).catch(() => '');
    return shown.replace(/\s+/g, ' ');
  }

  /** One of several open pages, where `dashboard` would not know which. */
  async pageOf(kind: string): Promise<Frame> {
    for (let attempt = 0; attempt < 300; attempt++) {
      for (const frame of this.page.frames())
        if (
          await frame
            .locator(`body[data-page=${kind}] main`)
            .count()
            .catch(() => 0)
        )
          return frame;
      await this.page.waitForTimeout(200);
    }
    throw new Error(`No ${kind} has opened.`);
  }

  card(title: string): Locator {
    return this.dashboard.getByRole('region', { name: title, exact: true });
  }

  async choose(card: string, label: string, option: string | RegExp): Promise<void> {
    await this.card(card).getByRole('combobox', { name: label }).click();
    await this.card(card).getByRole('option', { name: option, exact: true }).click();
  }
}
