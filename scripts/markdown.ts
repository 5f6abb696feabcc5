import { readFileSync, writeFileSync } from 'node:fs';

export function markdownTable(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** The page with the text between each <!-- NAME --> and <!-- end --> replaced. */
export function withSections(page: string, sections: Record<string, string>): string {
  return page.replace(/<!-- ([\w-]+) -->\n[^]*?<!-- end -->/g, (whole, name: string) =>
    name in sections ? `<!-- ${name} -->\n\n${sections[name]}\n\n<!-- end -->` : whole,
  );
}

export function fillSections(path: string, sections: Record<string, string>): void {
  writeFileSync(path, withSections(readFileSync(path, 'utf8'), sections));
}
