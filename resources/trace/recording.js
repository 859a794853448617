// The recording, and what is looked up in it. Apps choose their titles, so text only ever enters the page as text.

/** @typedef {{ [field: string]: any }} Fields */
/** @typedef {{ time_ms: number, displays: number[], tree: number, layers: number[] }} State */
/** @typedef {{ nodes: Fields[], states: State[], inputs: Fields[], answers: Fields[], frames: Fields[], gaps: Fields[], end_ms: ?number }} Recording */
/** @typedef {{ time: number, chosen: string, showsEverything: boolean }} View */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(string | Node)[]} content
 */
function element(tag, className, ...content) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
}

/** @type {Recording} */
const recording = JSON.parse(byId("recording").textContent ?? "");
recording.inputs.sort((a, b) => a.time_ms - b.time_ms);

const start = recording.states[0]?.time_ms ?? 0;
const lastTimes = [recording.states, recording.inputs].map((list) => list.at(-1)?.time_ms ?? start);
const end = Math.max(recording.end_ms ?? 0, ...lastTimes, start + 1);

/** @param {number} time */
function seconds(time) {
  return `${(Math.max(time - start, 0) / 1000).toFixed(3)} s`;
}

/**
 * How many of a list, which is in order of time, have happened by then.
 * @param {Fields[]} list
 * @param {number} time
 */
function countUpTo(list, time) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = list[middle].time_ms <= time ? [middle + 1, high] : [low, middle];
  }
  return low;
}

/** @param {number} time */
function stateAt(time) {
  return recording.states[Math.max(countUpTo(recording.states, time) - 1, 0)];
}

/**
 * A node and all under it, the topmost first.
 * @param {number} place
 * @returns {Fields[]}
 */
function family(place) {
  const node = recording.nodes[place];
  return [node, ...(node.children ?? []).flatMap(family)];
}

/** @param {State} state */
function windowsOf(state) {
  return family(state.tree).filter((node) => node.kind === "WindowState");
}

/**
 * The window that has the keys.
 * @param {State} state
 */
function focusOf(state) {
  return state.displays.map((place) => recording.nodes[place]).find((display) => display.has_keys)?.focus;
}

/**
 * What a node is known by from one state to the next.
 * @param {Fields} node
 */
function keyOf(node) {
  return "z" in node ? `layer-${node.id}` : `container-${node.surface_control}`;
}

/** @param {Fields} window */
function nameOf(window) {
  return window.title || window.app_id || window.type;
}
