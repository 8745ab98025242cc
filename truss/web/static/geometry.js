// A problem's shapes, as far as the page must know them to draw and edit it before the server answers.

const SIDES = { left: [0, 0], right: [0, 1], bottom: [1, 0], top: [1, 1] };

export const isSolid = ({ domain }) => (domain.grid ?? domain.nodes[0]).length === 3;
export const isPoint = (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
export const isPath = (value) => Array.isArray(value) && value.length > 1 && value.every(isPoint);
export const tidy = (number) => Number(number.toPrecision(15));
export const same = (a, b) => a[0] === b[0] && a[1] === b[1];

export function casesOf(problem) {
  const names = new Map();
  for (const load of problem.load) names.set(caseKey(load), names.get(caseKey(load)) ?? (load.case || "main"));
  return [...names.values()];
}
export const caseKey = (load) => (load.case || "main").toLowerCase();

export function outlineOf({ domain }) {
  if (domain.nodes) return domain.nodes;
  if (domain.outline)
    return isPath(domain.outline)
      ? domain.outline
      : [
          [0, 0],
          [1, 1],
        ];
  const [w, h] = domain.size.map((side) => (side > 0 ? side : 1));
  return [
    [0, 0],
    [w, 0],
    [w, h],
    [0, h],
  ];
}

export function boxOf(points) {
  const ends = (pick) =>
    points[0].map((_, axis) => points.reduce((end, point) => pick(end, point[axis]), points[0][axis]));
  return [ends(Math.min), ends(Math.max)];
}

export function spacingOf(problem) {
  const [low, high] = boxOf(outlineOf(problem));
  const counts = problem.domain.grid ?? [21, 21];
  return [0, 1].map((axis) => (high[axis] - low[axis] || 1) / (counts[axis] > 1 ? counts[axis] - 1 : 8));
}

// The nearest grid point, or a corner or other given point if that is nearer.
export function snapped(problem, point, others = []) {
  const [[low], step] = [boxOf(outlineOf(problem)), spacingOf(problem)];
  const onGrid = point.map((x, axis) => tidy(low[axis] + Math.round((x - low[axis]) / step[axis]) * step[axis]));
  const options = [...(problem.domain.nodes ? [] : [onGrid]), ...others];
  const distance = (other) => Math.hypot(other[0] - point[0], other[1] - point[1]);
  return options.reduce((best, other) => (distance(other) < distance(best) ? other : best), options[0] ?? onGrid);
}

// A box that bars must keep out of, by its four corners.
export const ringOfBox = ([[x0, y0], [x1, y1]]) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];
export const between = (a, b, share) => a.map((x, axis) => x + share * (b[axis] - x));

// The highest corner, and of several the one furthest right: a place that is sure to be in the domain.
export const topCorner = (problem) => [...outlineOf(problem).toSorted((a, b) => b[1] - a[1] || b[0] - a[0])[0]];

export const cornersOf = (problem) => [outlineOf(problem), ...(problem.domain.holes ?? []).filter(isPath)].flat();

// A support, a load or a restraint has "at", or a point "around" which it takes the rim of a hole.
export const placeKey = (entry) => ("around" in entry ? "around" : "at");
export const placeOf = (entry) => entry[placeKey(entry)];

// A place as one point or a segment's two ends; none if it cannot be read.
export function endsOf(problem, at) {
  if (typeof at !== "string") return isPoint(at) ? [at] : isPath(at) ? at.slice(0, 2) : [];
  const words = at.toLowerCase().split(/[-_\s]+/);
  if (!words.every((word) => Object.hasOwn(SIDES, word) || word === "middle")) return [];
  const corners = outlineOf(problem);
  const box = boxOf(corners);
  const point = [0, 1].map((axis) => (words.includes("middle") ? (box[0][axis] + box[1][axis]) / 2 : null));
  for (const [axis, end] of words.filter((word) => word !== "middle").map((word) => SIDES[word]))
    point[axis] = box[end][axis];
  if (!point.includes(null)) return [point];
  const ends = boxOf(corners.filter((corner) => point.every((x, axis) => x === null || x === corner[axis])));
  return same(...ends) ? [ends[0]] : ends;
}

// Places and polygons in the notation of the command's flags: left, 8,4 or 0,0..8,0.
export const asText = (at) =>
  Array.isArray(at)
    ? at.map((part) => [part].flat().join(",")).join(at.some(Array.isArray) ? " .. " : ",")
    : (at ?? "");
export const asNumber = (text) => (text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text.trim());
export function fromText(text) {
  if (!/[\d,]/.test(text) || /^\s*polygon/i.test(text)) return text.trim();
  const points = text.split("..").map((part) => part.split(",").map(asNumber));
  return points.length === 1 ? points[0] : points;
}

// Stretch everything along one axis, so that the domain gets this extent.
export function resize(problem, axis, extent) {
  const [low, high] = boxOf(outlineOf(problem));
  const { domain } = problem;
  if (domain.size) domain.size[axis] = extent;
  const placed = [...problem.support, ...problem.load, ...(problem.restraint ?? []), ...(problem.mass ?? [])];
  const paths = [
    domain.outline,
    ...(domain.holes ?? []),
    ...(domain.keep_out ?? []),
    ...(problem.build?.chords ?? []),
    ...placed.map(placeOf).map((at) => (isPoint(at) ? [at] : at)),
  ];
  const points = new Set(paths.filter(Array.isArray).flat().filter(isPoint));
  for (const point of points)
    point[axis] = tidy(low[axis] + ((point[axis] - low[axis]) * extent) / (high[axis] - low[axis]));
}
