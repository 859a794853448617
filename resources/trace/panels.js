// The two trees, the input around now, and the fields of what is selected.

/** How many input events are listed before now, and after. */
const INPUTS_AROUND = [60, 4];

/**
 * @param {string} key
 * @param {string} className
 * @param {View} view
 * @param {[string, unknown][]} parts
 */
function row(key, className, view, ...parts) {
  const spans = parts.filter(([, text]) => text).map(([style, text]) => element("span", style, String(text)));
  const made = element("div", `row ${className} ${key === view.chosen ? "chosen" : ""}`, ...spans);
  made.dataset.key = key;
  return made;
}

/**
 * @param {Fields} node
 * @returns {[string, unknown][]}
 */
function describeContainer(node) {
  if (node.kind !== "WindowState") {
    return [["faint", node.kind], ["", node.app_id ?? node.name ?? node.type ?? node.id], ["faint", node.windowing_mode]];
  }
  return [
    ["", nameOf(node)],
    ["faint", `${node.type} ${node.id}`],
    ["good", node.focused && "focused"],
    ["bad", node.not_responding_reason && `not responding: ${node.not_responding_reason}`],
    ["faint", node.hidden_reason && `hidden: ${node.hidden_reason}`],
  ];
}

/**
 * A display area only groups, and most are empty, so unless everything is asked for they give way to what they hold.
 * @param {HTMLElement} panel
 * @param {number[]} roots
 * @param {View} view
 * @param {(node: Fields) => boolean} isTelling
 * @param {(node: Fields) => [string, unknown][]} describe
 */
function drawTree(panel, roots, view, isTelling, describe) {
  /**
   * @param {number} place
   * @param {number} depth
   * @returns {HTMLElement[]}
   */
  const rows = (place, depth) => {
    const node = recording.nodes[place];
    const below = (/** @type {number} */ step) => node.children.flatMap((/** @type {number} */ child) => rows(child, depth + step));
    if (!view.showsEverything && !isTelling(node)) {
      return below(0);
    }

    const own = row(keyOf(node), node.visible === false ? "hidden" : "", view, ...describe(node));
    own.style.paddingLeft = `${4 + depth * 12}px`;
    return [own, ...below(1)];
  };
  panel.replaceChildren(...roots.flatMap((root) => rows(root, 0)));
}

/**
 * @param {State} state
 * @param {View} view
 */
function drawTrees(state, view) {
  const owners = new Map(family(state.tree).map((node) => [node.surface_control, node]));
  const isTelling = (/** @type {Fields | undefined} */ node) => node?.kind !== "DisplayArea";
  const isTellingLayer = (/** @type {Fields} */ layer) =>
    isTelling(owners.get(layer.id)) && (layer.visible || layer.kind !== "container" || owners.get(layer.id)?.kind === "WindowState");

  drawTree(byId("windows"), [state.tree], view, isTelling, describeContainer);
  drawTree(byId("layers"), state.layers, view, isTellingLayer, (layer) => {
    const owner = owners.get(layer.id);
    return [
      ["", owner?.kind === "WindowState" ? nameOf(owner) : (owner?.kind ?? layer.kind)],
      ["faint", `#${layer.id}`],
      ["good", layer.animating && "animating"],
      ["faint", layer.invisible_reason],
    ];
  });
}

/** @param {Fields} input */
function fateOf(input) {
  const windows = windowsOf(stateAt(input.time_ms));
  const name = (/** @type {number} */ id) => nameOf(windows.find((window) => window.id === id) ?? { title: `window ${id}` });

  /** @type {Fields} */
  const fates = { dropped: `dropped, as ${input.reason}`, shortcut: "taken by a shortcut", woke: "woke the screens" };
  return fates[input.outcome] ?? `to ${input.windows.map(name).join(", ")}`;
}

/** @param {View} view */
function drawInput(view) {
  const now = countUpTo(recording.inputs, view.time);
  const first = Math.max(now - INPUTS_AROUND[0], 0);

  const rows = recording.inputs.slice(first, now + INPUTS_AROUND[1]).map((input, index) => {
    /** @type {[string, unknown][]} */
    const parts = [["number faint", seconds(input.time_ms)], ["", input.name], ["faint", input.position?.join(", ")]];
    const made = row(`input-${first + index}`, first + index < now ? "" : "future", view, ...parts, [input.reason ? "bad" : "", fateOf(input)]);
    made.dataset.time = input.time_ms;
    return made;
  });

  byId("input").replaceChildren(...(rows.length ? rows : [element("span", "faint", "There was none.")]));
  byId("input").scrollTop = byId("input").scrollHeight;
}

/**
 * With nothing selected, it is the window that has the keys.
 * @param {State} state
 * @param {View} view
 */
function drawDetails(state, view) {
  const nodes = [state.tree, ...state.layers].flatMap(family);
  const input = view.chosen.startsWith("input-") ? recording.inputs[Number(view.chosen.slice(6))] : undefined;
  const chosen = input ?? nodes.find((node) => (view.chosen ? keyOf(node) === view.chosen : node.focused));

  const fields = Object.entries(chosen ?? {}).filter(([name, value]) => name !== "children" && value !== null);
  const items = fields.flatMap(([name, value]) => [
    element("dt", "", name),
    element("dd", "", typeof value === "string" ? value : JSON.stringify(value)),
  ]);
  const absence = view.chosen ? "It does not exist at this time." : "Click a window, a layer or an event.";
  byId("details").replaceChildren(chosen ? element("dl", "", ...items) : element("span", "faint", absence));
}
