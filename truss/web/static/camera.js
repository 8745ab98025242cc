// From the problem's coordinates to the stage's pixels, and in 2D back again.

import { boxOf } from "./geometry.js";

const dot = (a, b) => a.reduce((sum, x, axis) => sum + x * b[axis], 0);

export const ROOM_ABOVE_AND_BELOW = 132; // pixels, for loads and supports

// `beside` is the room to leave at the two sides together.
export function cameraFor(points, { width, height }, beside, { azimuth, elevation }, vertical = "y") {
  const [low, high] = boxOf(points);
  const middle = low.map((x, axis) => (x + high[axis]) / 2);
  const extent = low.map((x, axis) => high[axis] - x);
  const [a, e] = low.length === 3 ? [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180) : [0, 0];
  const stood = ([x, y, z]) => (vertical === "z" ? [x, -z, y] : [x, y, z]);
  const right = stood([Math.cos(a), 0, -Math.sin(a)]);
  const up = stood([-Math.sin(a) * Math.sin(e), Math.cos(e), -Math.cos(a) * Math.sin(e)]);
  const towards = stood([Math.sin(a) * Math.cos(e), Math.sin(e), Math.cos(a) * Math.cos(e)]);
  // In 3D the scale must not change as the view turns.
  const [across, tall] = low.length === 3 ? Array(2).fill(0.85 * Math.hypot(...extent)) : extent;
  const scale = Math.min(Math.max(width - beside, 60) / across, Math.max(height - ROOM_ABOVE_AND_BELOW, 60) / tall);
  const centred = (point) => point.map((x, axis) => x - middle[axis]);
  return {
    scale,
    place: (point) => [width / 2 + scale * dot(centred(point), right), height / 2 - scale * dot(centred(point), up)],
    angle: (vector) => (Math.atan2(-dot(vector, up), dot(vector, right)) * 180) / Math.PI,
    depth: (point) => dot(centred(point), towards),
    pointAt: ([x, y]) => [middle[0] + (x - width / 2) / scale, middle[1] - (y - height / 2) / scale],
  };
}
