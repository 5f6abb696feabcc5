// A camera without perspective, which every panel of the viewer shares.
import { clamp } from '../../src/protocol/shared';

export type Vector = [x: number, y: number, z: number];

/** The least and the greatest place along each axis. */
export type Box = [low: number, high: number][];

/** What the user has done to the camera. Angles are in radians, and `pan` is along the screen's axes, in the shape's units. */
export interface Pose {
  yaw: number;
  pitch: number;
  zoom: number;
  pan: [number, number];
}

/** Where the camera is for a picture of one size. */
export interface View {
  right: Vector;
  up: Vector;
  /** From the body to the camera. */
  toward: Vector;
  /** The place in the middle of the picture. */
  centre: Vector;
  /** Pixels for each unit of the shape. */
  scale: number;
  width: number;
  height: number;
}

export const FLAT_POSE: Pose = { yaw: 0, pitch: Math.PI / 2, zoom: 1, pan: [0, 0] };
/** With z up, from +x, -y and +z. */
export const SPATIAL_POSE: Pose = { yaw: 0.6, pitch: 0.5, zoom: 1, pan: [0, 0] };
/** Where the light comes from, along the camera's right, up and toward. It is to one side, so that neighbouring faces differ. */
export const LIGHT: Vector = [-0.25, 0.55, 0.8];
/** The share of a colour that shows even in the shade. */
export const AMBIENT = 0.62;
const RADIANS_PER_PIXEL = 0.01;
const [LEAST_ZOOM, MOST_ZOOM] = [0.25, 1000];

export const dot = (a: Vector, b: ArrayLike<number>): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function directions({ yaw, pitch }: Pose): Pick<View, 'right' | 'up' | 'toward'> {
  const [sin, cos, rise, level] = [Math.sin(yaw), Math.cos(yaw), Math.sin(pitch), Math.cos(pitch)];
  return {
    right: [cos, sin, 0],
    up: [-rise * sin, rise * cos, level],
    toward: [level * sin, -level * cos, rise],
  };
}

/** How wide and how high a box appears. */
export function apparentSize(box: Box, pose: Pose): [width: number, height: number] {
  const { right, up } = directions(pose);
  const sides = box.map(([low, high]) => high - low);
  return [right, up].map((direction) => dot(direction.map(Math.abs) as Vector, sides) || 1) as [
    number,
    number,
  ];
}

/** `fit` is the scale at which the whole box shows. */
export function viewOf(pose: Pose, box: Box, fit: number, width: number, height: number): View {
  const { right, up, toward } = directions(pose);
  const centre = box.map(([low, high], k) => (low + high) / 2 + pose.pan[0] * right[k] + pose.pan[1] * up[k]);
  return { right, up, toward, centre: centre as Vector, scale: fit * pose.zoom, width, height };
}

/** [points, 3] as pixels from the picture's top left, and nearness to the camera in the same unit. */
export function project(
  { right, up, toward, centre, scale, width, height }: View,
  points: Float32Array,
): Float32Array {
  const result = new Float32Array(points.length);
  const [left, top, back] = [
    width / 2 - scale * dot(right, centre),
    height / 2 + scale * dot(up, centre),
    -scale * dot(toward, centre),
  ];
  for (let at = 0; at < points.length; at += 3) {
    const x = scale * points[at];
    const y = scale * points[at + 1];
    const z = scale * points[at + 2];
    result[at] = left + right[0] * x + right[1] * y + right[2] * z;
    result[at + 1] = top - up[0] * x - up[1] * y - up[2] * z;
    result[at + 2] = back + toward[0] * x + toward[1] * y + toward[2] * z;
  }
  return result;
}

/** After a drag by so many pixels. */
export function turned(pose: Pose, across: number, down: number): Pose {
  const pitch = clamp(pose.pitch + RADIANS_PER_PIXEL * down, -Math.PI / 2, Math.PI / 2);
  return { ...pose, yaw: pose.yaw - RADIANS_PER_PIXEL * across, pitch };
}

export function panned(pose: Pose, { scale }: View, across: number, down: number): Pose {
  return { ...pose, pan: [pose.pan[0] - across / scale, pose.pan[1] + down / scale] };
}

/** What lies under the pixel stays there. */
export function zoomed(pose: Pose, view: View, factor: number, left: number, top: number): Pose {
  const zoom = clamp(pose.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
  const share = 1 - pose.zoom / zoom;
  return { ...panned(pose, view, share * (view.width / 2 - left), share * (view.height / 2 - top)), zoom };
}
