// Draws the model in the enclosing figure, and turns it. A depth buffer of our own gives true depth without WebGL.
(() => {
  const figure = document.currentScript.parentElement;
  const model = JSON.parse(figure.querySelector("script[type='application/json']").textContent);
  const canvas = figure.querySelector("canvas");
  const context = canvas.getContext("2d");
  const layer = document.createElement("canvas");
  const KEY_STEP = 5; // degrees
  const ZOOM_STEP = 1.2;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const home = () => ({ azimuth: model.angles[0], elevation: model.angles[1], zoom: 1 });
  const outline = [
    ...model.rods.flatMap((rod) => [rod.slice(0, 3), rod.slice(3, 6)]),
    ...[...model.faces, ...model.lines].flatMap(([, shapes]) => shapes.flat()),
    ...model.labels.flatMap(([, anchors]) => anchors),
  ];
  const radius = outline.reduce((most, point) => Math.max(most, Math.hypot(...point)), 0);
  let view = home();
  let buffers = null;

  // Returns a function from a point to its pixel, its nearness, and the pixels in a unit of length there.
  function projection({ azimuth, elevation }, scale, width, height) {
    const [a, e] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
    const [sinA, cosA, sinE, cosE] = [Math.sin(a), Math.cos(a), Math.sin(e), Math.cos(e)];
    return (x, y, z) => {
      const forward = x * sinA + z * cosA;
      const towards = forward * cosE + y * sinE;
      const size = scale / (1 - towards / model.distance);
      const up = y * cosE - forward * sinE;
      return [width / 2 + size * (x * cosA - z * sinA), height / 2 - size * up, size * towards, size];
    };
  }

  // The half width and half height that the model takes as it turns about its vertical axis.
  const reach = [0, 0];
  for (let azimuth = 0; azimuth < 360; azimuth += 30) {
    const project = projection({ ...view, azimuth }, 1, 0, 0);
    for (const point of outline) {
      const [x, y] = project(...point);
      reach[0] = Math.max(reach[0], Math.abs(x));
      reach[1] = Math.max(reach[1], Math.abs(y), 0.55 * radius);
    }
  }

  // Paints one tube, cone or ball wherever it is nearer than what the buffers hold.
  function paintRod(rod, project, { image, nearest }) {
    const { width, height, data } = image;
    const [x0, y0, z0, size0] = project(rod[0], rod[1], rod[2]);
    const [x1, y1, z1, size1] = project(rod[3], rod[4], rod[5]);
    const [r0, r1] = [Math.max(rod[6] * size0, 0.6), Math.max(rod[7] * size1, 0.6)];
    const [dx, dy, dz, widest] = [x1 - x0, y1 - y0, z1 - z0, Math.max(r0, r1)];
    const length = Math.hypot(dx, dy);
    const isBall = length < 1e-6;
    const [ux, uy] = isBall ? [1, 0] : [dx / length, dy / length];
    const tilt = isBall ? 1 : Math.abs(dz) / Math.hypot(length, dz);
    const [lightX, lightY] = [model.light[0], -model.light[1]];
    const lightAcross = lightY * ux - lightX * uy;
    const bottom = Math.min(Math.max(y0, y1) + widest, height - 1);
    for (let y = Math.max(Math.ceil(Math.min(y0, y1) - widest), 0); y <= bottom; y++) {
      const [middle, half] = Math.abs(uy) > 1e-3 ? [x0 + ((y - y0) * ux) / uy, widest / Math.abs(uy)] : [x0, Infinity];
      const right = Math.min(middle + half, Math.max(x0, x1) + widest, width - 1);
      for (let x = Math.ceil(Math.max(middle - half, Math.min(x0, x1) - widest, 0)); x <= right; x++) {
        const along = (x - x0) * ux + (y - y0) * uy;
        const share = isBall ? 0 : clamp(along / length, 0, 1);
        const r = r0 + share * (r1 - r0);
        const across = ((y - y0) * ux - (x - x0) * uy) / r;
        const beyond = (along - share * length) / (r * tilt + 1e-9);
        const bulge = 1 - across * across - beyond * beyond;
        if (bulge <= 0) continue;
        const z = z0 + share * dz + r * Math.sqrt(bulge);
        const pixel = y * width + x;
        if (z <= nearest[pixel]) continue;
        nearest[pixel] = z;
        const off = isBall ? Math.hypot(beyond - lightX, across - lightY) : Math.abs(across - lightAcross);
        const light = r < 1 ? 0 : Math.max(1 - 1.7 * off, -1);
        const haze = model.haze * clamp(0.5 - z / (size0 * 1.4 * radius), 0, 1);
        const white = 1 - (1 - 0.3 * Math.max(light, 0)) * (1 - haze);
        const kept = (1 - white) * (1 + 0.36 * Math.min(light, 0));
        for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = rod[8 + channel] * kept + 255 * white;
        data[4 * pixel + 3] = 255;
      }
    }
  }

  function paintRods(width, height, scale) {
    if (buffers?.image.width !== width || buffers.image.height !== height) {
      Object.assign(layer, { width, height });
      buffers = { image: new ImageData(width, height), nearest: new Float32Array(width * height) };
    }
    buffers.image.data.fill(0);
    buffers.nearest.fill(-Infinity);
    const project = projection(view, scale, width, height);
    for (const rod of model.rods) paintRod(rod, project, buffers);
    layer.getContext("2d").putImageData(buffers.image, 0, 0);
  }

  function trace(shapes, project) {
    context.beginPath();
    for (const shape of shapes) {
      shape.forEach((point, k) => context[k ? "lineTo" : "moveTo"](...project(...point).slice(0, 2)));
    }
  }

  // A label stands beyond the anchor that is outermost in the picture.
  function paintLabels(project) {
    Object.assign(context, { font: "14px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 4, lineJoin: "round" });
    for (const [text, anchors, outward, colour] of model.labels) {
      const [[x0, y0], [x1, y1]] = [project(0, 0, 0), project(...outward.map((part) => part / 100))];
      const angle = Math.atan2(y1 - y0, x1 - x0);
      const outness = ([x, y]) => x * Math.cos(angle) + y * Math.sin(angle);
      const [x, y] = anchors.map((point) => project(...point)).sort((a, b) => outness(b) - outness(a))[0];
      const at = [x + (context.measureText(text).width / 2 + 6) * Math.cos(angle), y + 12 * Math.sin(angle)];
      context.fillStyle = colour;
      context.strokeText(text, ...at);
      context.fillText(text, ...at);
    }
  }

  // `fineness` is the depth buffer's pixels to one of the page's.
  function draw(fineness) {
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, window.devicePixelRatio];
    if (!width || !height) return;
    Object.assign(canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
    const scale = 0.45 * view.zoom * Math.min(width / reach[0], height / reach[1]);
    const project = projection(view, scale, width, height);
    context.scale(ratio, ratio);
    for (const [colour, shapes] of model.faces) {
      context.fillStyle = colour;
      trace(shapes, project);
      context.fill();
    }
    for (const [colour, shapes] of model.lines) {
      context.strokeStyle = colour;
      trace(shapes, project);
      context.stroke();
    }
    paintRods(Math.round(width * fineness), Math.round(height * fineness), scale * fineness);
    context.imageSmoothingQuality = "high";
    context.drawImage(layer, 0, 0, width, height);
    paintLabels(project);
    figure.querySelector("output").textContent = `--camera=${Math.round(view.azimuth)},${Math.round(view.elevation)}`;
  }

  // A coarse picture follows the hand, and a fine one comes once it rests.
  let frame = 0;
  let timer = 0;
  function move(azimuth, elevation, zoom) {
    view = {
      azimuth: ((((view.azimuth + azimuth + 180) % 360) + 360) % 360) - 180,
      elevation: clamp(view.elevation + elevation, -90, 90),
      zoom: clamp(view.zoom * zoom, 0.5, 8),
    };
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    frame = requestAnimationFrame(() => {
      draw(1);
      timer = setTimeout(draw, 150, 2);
    });
  }

  function reset() {
    view = home();
    move(0, 0, 1);
  }

  const pointers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((each) => each !== event);
    const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
    if (other) move(0, 0, apart(event) / apart(last));
    else move(0.4 * (last.clientX - event.clientX), 0.4 * (event.clientY - last.clientY), 1);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(name, (event) => pointers.delete(event.pointerId));
  }
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return; // a pinch on a touchpad comes with Ctrl; the wheel alone scrolls the page
    event.preventDefault();
    move(0, 0, Math.exp(-clamp(event.deltaY, -20, 20) / 100));
  });
  const KEYS = {
    ArrowLeft: () => move(KEY_STEP, 0, 1),
    ArrowRight: () => move(-KEY_STEP, 0, 1),
    ArrowUp: () => move(0, -KEY_STEP, 1),
    ArrowDown: () => move(0, KEY_STEP, 1),
    "+": () => move(0, 0, ZOOM_STEP),
    "=": () => move(0, 0, ZOOM_STEP),
    "-": () => move(0, 0, 1 / ZOOM_STEP),
    Home: reset,
  };
  canvas.addEventListener("keydown", (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  canvas.addEventListener("dblclick", reset);

  figure.hidden = false;
  new ResizeObserver(() => draw(2)).observe(canvas);
})();
