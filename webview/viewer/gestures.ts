// The mouse and the keyboard on one of the viewer's panels. Places are in CSS pixels from the panel's top left.

export interface Gestures {
  /** With Shift, or with any but the first button, `isPan` is set. */
  drag(across: number, down: number, isPan: boolean): void;
  /** Without a place, these two act on the middle. */
  zoom(factor: number, at?: [number, number]): void;
  pick(at?: [number, number]): void;
  reset(): void;
}

/** A press that moves no farther is a click. */
const CLICK_PIXELS = 4;
const [KEY_PIXELS, KEY_ZOOM, ZOOM_PER_WHEEL_PIXEL] = [20, 1.25, 0.002];
const ARROWS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function listenForGestures(canvas: HTMLCanvasElement, gestures: Gestures): void {
  let [last, travelled] = [[0, 0], 0];
  canvas.addEventListener('pointerdown', ({ pointerId, clientX, clientY }) => {
    canvas.setPointerCapture(pointerId);
    [last, travelled] = [[clientX, clientY], 0];
  });
  canvas.addEventListener('pointermove', ({ pointerId, clientX, clientY, shiftKey, buttons }) => {
    if (!canvas.hasPointerCapture(pointerId)) return;
    const [across, down] = [clientX - last[0], clientY - last[1]];
    [last, travelled] = [[clientX, clientY], travelled + Math.hypot(across, down)];
    if (travelled > CLICK_PIXELS) gestures.drag(across, down, shiftKey || buttons !== 1);
  });
  canvas.addEventListener(
    'click',
    ({ offsetX, offsetY }) => travelled <= CLICK_PIXELS && gestures.pick([offsetX, offsetY]),
  );
  canvas.addEventListener('contextmenu', (event) => event.preventDefault());
  canvas.addEventListener('wheel', (event) => {
    // The wheel alone scrolls the page, unless there is nothing to scroll.
    if (!event.ctrlKey && !event.metaKey && document.documentElement.scrollHeight > window.innerHeight)
      return;
    event.preventDefault();
    gestures.zoom(Math.exp(-ZOOM_PER_WHEEL_PIXEL * event.deltaY), [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener('keydown', (event) => {
    const { key, shiftKey } = event;
    const arrow = ARROWS[key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) gestures.drag(KEY_PIXELS * arrow[0], KEY_PIXELS * arrow[1], shiftKey);
    else if (['+', '=', '-'].includes(key)) gestures.zoom(key === '-' ? 1 / KEY_ZOOM : KEY_ZOOM);
    else if (key === '0') gestures.reset();
    else if (key === 'Enter') gestures.pick();
    else return;
    event.preventDefault();
  });
}
