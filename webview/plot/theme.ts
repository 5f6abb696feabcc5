import { rgb } from 'd3-color';
import { interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';

// Okabe and Ito's colour-blind-safe palette, ordered and shaded for contrast on each background.
const ON_DARK = ['#56b4e9', '#e69f00', '#2ec49b', '#cc79a7', '#f0e442', '#f0703c', '#9a9aff', '#bbbbbb'];
const ON_LIGHT = ['#0072b2', '#d55e00', '#008a63', '#b8538d', '#a87400', '#3a9bd5', '#5b3fb5', '#555555'];

export interface Theme {
  background: string;
  text: string;
  grid: string;
  axis: string;
  font: string;
  series(index: number): string;
}

export function withOpacity(colour: string, opacity: number): string {
  return rgb(colour).copy({ opacity }).formatRgb();
}

export function readTheme(): Theme {
  const style = getComputedStyle(document.body);
  const variable = (name: string): string => style.getPropertyValue(`--vscode-${name}`).trim();
  const kind = document.body.dataset.vscodeThemeKind ?? '';
  const palette = kind.endsWith('light') ? ON_LIGHT : ON_DARK;
  const text = variable('editor-foreground');
  const isHighContrast = kind.includes('high-contrast');
  return {
    background: variable('editor-background'),
    text,
    grid: withOpacity(text, isHighContrast ? 0.3 : 0.1),
    axis: withOpacity(text, isHighContrast ? 1 : 0.45),
    font: variable('font-family'),
    series: (index) => palette[index % palette.length],
  };
}

export function onThemeChange(listener: () => void): void {
  new MutationObserver(listener).observe(document.body, {
    attributeFilter: ['class', 'data-vscode-theme-id', 'data-vscode-theme-name'],
  });
}

/** 256 RGBA entries. */
function lookUpTable(colourAt: (fraction: number) => string): Uint8ClampedArray {
  return Uint8ClampedArray.from(
    Array.from({ length: 256 }, (_, k) => rgb(colourAt(k / 255))).flatMap(({ r, g, b }) => [r, g, b, 255]),
  );
}

/** Both are colour-blind safe. */
export const COLOUR_SCALES = {
  sequential: lookUpTable(interpolateViridis),
  diverging: lookUpTable((fraction) => interpolateRdBu(1 - fraction)),
};
