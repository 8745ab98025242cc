// The problems that New starts from. Each takes a width and a height, and fills in all but the material.

import { tidy } from "./geometry.js";

const onTwoSupports = (width) => [{ at: [0, 0] }, { at: [width, 0], fix: "y" }];
const lineLoad = (at, points, more) => ({ at, per_length: [0, -5], points, case: "main", ...more });

function roof(width, height) {
  const [left, ridge, right] = [
    [0, tidy(height / 3)],
    [width / 2, height],
    [width, tidy(height / 3)],
  ];
  // Each line has its own copy of its ends, which are moved one by one.
  const rafters = () => [
    [[...left], [...ridge]],
    [[...ridge], [...right]],
  ];
  return {
    domain: { outline: [[0, 0], [width, 0], right, ridge, left], grid: [17, 7] },
    support: onTwoSupports(width),
    load: rafters().map((at) => lineLoad(at, 5, { on_plan: true })),
    restraint: rafters().map((at) => ({ at, points: 5 })),
  };
}

function box(width, height) {
  const count = (side) => 2 * Math.max(2, Math.round((8 * side) / Math.max(width, height))) + 1;
  return { size: [width, height], grid: [count(width), count(height)] };
}

export const TEMPLATES = {
  span: {
    label: "A span on two supports",
    size: [12, 2],
    make: (width, height) => ({
      domain: box(width, height),
      support: onTwoSupports(width),
      load: [lineLoad("top", 9)],
    }),
  },
  roof: { label: "A pitched roof with purlins", size: [16, 3], make: roof },
  cantilever: {
    label: "A cantilever from a wall",
    size: [6, 4],
    make: (width, height) => ({
      domain: box(width, height),
      support: [{ at: "left" }],
      load: [{ at: "right-middle", force: [0, -10], case: "main" }],
    }),
  },
  empty: { label: "An empty rectangle", size: [12, 6], make: (width, height) => ({ domain: box(width, height) }) },
};
