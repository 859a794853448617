// Each display, with its windows' rectangles to scale and the latest touches.

/** How long a pointer's event stays on the stage, in milliseconds. */
const TRAIL = 600;

/**
 * @param {string} tag
 * @param {Fields} attributes
 * @param {(string | Node)[]} content
 */
function shape(tag, attributes, ...content) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...content);
  return made;
}

/** @param {number[]} edges */
function box([left, top, right, bottom]) {
  return { x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0) };
}

/**
 * The label lies in a viewport of its own, which cuts it off at the frame.
 * @param {Fields} window
 * @param {number} unit
 * @param {number} line
 */
function windowShapes(window, unit, line) {
  const [frame, marks] = [box(window.frame), `${window.focused ? "focused" : ""} ${window.visible ? "" : "hidden"}`];
  const y = frame.height < unit * 6 ? frame.height / 2 + unit * 0.35 : unit * (3.4 + line * 1.3);

  return [
    shape("rect", { ...frame, class: `window ${marks}`, "data-key": keyOf(window) }, shape("title", {}, nameOf(window))),
    shape("svg", frame, shape("text", { x: unit / 2, y, "font-size": unit }, nameOf(window))),
  ];
}

/**
 * @param {Fields} display
 * @param {number} time
 * @param {number} unit
 */
function touchShapes(display, time, unit) {
  const recent = recording.inputs.slice(countUpTo(recording.inputs, time - TRAIL), countUpTo(recording.inputs, time));
  return recent
    .filter((input) => input.display === display.id && input.position)
    .map(({ position: [cx, cy], outcome, time_ms }) =>
      shape("circle", { cx, cy, r: unit / 2, class: outcome, opacity: 1 - (time - time_ms) / TRAIL }),
    );
}

/**
 * @param {Fields} display
 * @param {State} state
 * @param {View} view
 */
function displayFigure(display, state, view) {
  const [width, height] = display.size;
  const unit = Math.max(width, height) / 42;
  const container = family(state.tree).find((node) => node.kind === "DisplayContent" && node.id === display.id) ?? {};

  const all = windowsOf(state).filter((window) => window.display === display.id);
  const shown = all.filter((window) => window.visible || view.showsEverything);
  const sharing = (/** @type {Fields} */ window, /** @type {number} */ index) =>
    shown.slice(0, index).filter((other) => other.frame[0] === window.frame[0] && other.frame[3] === window.frame[3]).length;
  const windows = shown.map((window, index) => windowShapes(window, unit, sharing(window, index))).reverse();

  const layers = state.layers.filter((root) => recording.nodes[root].id === container.surface_control);
  const chosen = [...(container.children ?? []), ...layers].flatMap(family).find((node) => keyOf(node) === view.chosen);
  const area = chosen?.frame ?? chosen?.bounds;

  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}` }, shape("rect", { width, height, class: "display" }));
  picture.append(...windows.flat(), ...(area ? [shape("rect", { ...box(area), class: "chosen" })] : []));
  picture.append(...touchShapes(display, view.time, unit));

  const focus = all.find((window) => window.id === display.focus);
  const keys = element("bdi", focus ? "good" : "", focus ? nameOf(focus) : "none");
  const caption = element("figcaption", "", `${display.name}, ${width}×${height}. Focus: `, keys, `, as ${display.focus_reason}.`);
  return element("figure", "", picture, caption);
}

/**
 * @param {State} state
 * @param {View} view
 */
function drawStage(state, view) {
  byId("stage").replaceChildren(...state.displays.map((place) => displayFigure(recording.nodes[place], state, view)));
}
