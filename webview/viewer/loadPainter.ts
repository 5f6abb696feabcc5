import type { Painter } from './painter';

// This is known only while the page's own script first runs.
const ownScript = document.currentScript as HTMLScriptElement;
let loading: Promise<unknown> | undefined;

/** Fetches vtk.js once, and gives a new painter with a WebGL context of its own, or nothing where that fails. */
export async function loadVtkPainter(): Promise<Painter | undefined> {
  loading ??= new Promise((settle) => {
    const script = document.createElement('script');
    const src = new URL('viewer.js', ownScript.src).href;
    document.body.append(
      Object.assign(script, { nonce: ownScript.nonce, src, onload: settle, onerror: settle }),
    );
  });
  await loading;
  return window.createVtkPainter?.();
}
